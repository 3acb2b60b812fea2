import { decodeText, InputError, mergeProfiles, type InputFile, type Needs, type Profile } from '../../../sdk/index.js';
import { deriveProfile } from '../../../sdk/samples/derived-profile.js';
import { CallTree } from './call-tree.js';
import { CpuProfile } from './cpu-profile.js';
import { readMembers } from './json-members.js';

interface TraceEvent {
  name?: unknown;
  id?: unknown;
  pid?: unknown;
  tid?: unknown;
  args?: { name?: unknown; data?: { cpuProfile?: object; startTime?: unknown; timeDeltas?: unknown } };
}

/** The members of one thread's profile, which comes in chunks. */
interface Chunks {
  pid?: number;
  tid?: number;
  members: [string, unknown][];
}

const idOf = (value: unknown): number | undefined =>
  Number.isSafeInteger(value) && (value as number) >= 0 ? (value as number) : undefined;

function isBareArray(input: InputFile): boolean {
  const head = new Uint8Array(1024);
  return decodeText(head.subarray(0, input.read(head, 0)))
    .trimStart()
    .startsWith('[');
}

/** Streams a trace, and keeps only its profiles and the names of its threads. */
export function openTrace(input: InputFile, { lines }: Needs): Profile {
  const profiles = new Map<string, Chunks>();
  const names = new Map<string, string>();
  for (const [member, events] of readMembers(input, isBareArray(input) ? 'traceEvents' : undefined)) {
    if (member !== 'traceEvents' || !Array.isArray(events)) continue;
    for (const event of events as (TraceEvent | null)[]) {
      const { name, id, args } = event ?? {};
      const [pid, tid] = [idOf(event?.pid), idOf(event?.tid)];
      if (typeof args?.name === 'string' && name === 'thread_name') names.set(`${pid} ${tid}`, args.name);
      if (typeof args?.name === 'string' && name === 'process_name') names.set(`${pid}`, args.name);
      if (name !== 'Profile' && name !== 'ProfileChunk' && name !== 'CpuProfile') continue;
      const key = JSON.stringify(name === 'CpuProfile' ? profiles.size : [pid, id]);
      const chunks = profiles.get(key) ?? profiles.set(key, { pid, members: [] }).get(key)!;
      // Chunks are written by the sampler's thread.
      if (name !== 'ProfileChunk') chunks.tid = tid;
      const { cpuProfile, startTime, timeDeltas } = args?.data ?? {};
      chunks.members.push(...Object.entries({ startTime, timeDeltas, ...cpuProfile }));
    }
  }
  const sampled = [...profiles.values()].filter(({ members }) =>
    members.some(([name]) => name === 'nodes' || name === 'head'),
  );
  if (sampled.length === 0) {
    throw new InputError(
      `${input.name}: this trace has no CPU profile. Record it in the Performance panel with JavaScript samples on, ` +
        'or with the category disabled-by-default-v8.cpu_profiler.',
    );
  }
  const threads = sampled.map(({ pid, tid, members }) => {
    const thread = { pid, tid, name: names.get(`${pid} ${tid}`), process: names.get(`${pid}`) };
    return new CpuProfile(new CallTree(input.name, members), { lines, thread });
  });
  return deriveProfile(mergeProfiles(threads), { format: 'chrome-trace' });
}
