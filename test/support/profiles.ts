import { highWord, lowWord } from '../../sdk/dictionary/uint64.js';
import { allocateBatch, Analysis, reportLevel, TableBuilder, type Dictionary, type Profile } from '../../sdk/index.js';

/** The dictionary of the manual's example: two operators, fused code, shared code and a tag. */
export function exampleDictionary(changes = {}): Dictionary {
  return {
    format: 'tailorprof-dictionary',
    version: 1,
    engine: 'example',
    levels: [
      {
        id: 'operator',
        components: [
          { id: 'join1', name: 'HashJoin', kind: 'join' },
          { id: 'scan1', name: 'Scan orders', kind: 'scan', parent: 'join1', attributes: { rows: 1500 } },
        ],
      },
      { id: 'pipeline', components: [{ id: 'p1', name: 'orders → build' }] },
      {
        id: 'task',
        components: [
          { id: 'read', name: 'Read' },
          { id: 'build', name: 'Build' },
        ],
      },
      {
        id: 'ir',
        components: [
          { id: '5', name: '%5 = load i32 %4' },
          { id: '6', name: '%6 = crc32 %5' },
        ],
      },
    ],
    logs: [
      { from: 'task', to: 'operator', links: { read: ['scan1'], build: ['join1'] } },
      { from: 'task', to: 'pipeline', links: { read: ['p1'], build: ['p1'] } },
      { from: 'ir', to: 'task', links: { 5: ['read'], 6: ['read', 'build'] } },
    ],
    code: [
      { address: '0x7f0000001000', size: 4, level: 'ir', component: '5', from: '1000', until: '9000' },
      { file: 'query1.c', lines: [12, 14], level: 'ir', component: '6' },
      { symbol: 'scan_next', level: 'task', component: 'read' },
      { symbol: 'hash_insert', shared: true },
    ],
    tags: [
      {
        level: 'task',
        register: 'r15',
        shift: 0,
        bits: 16,
        guard: { mask: '0xffff000000000000', value: '0xa55a000000000000' },
        values: { 1: 'read', 2: 'build' },
      },
    ],
    ...changes,
  };
}

/** A dictionary with the one level `operator`, whose components are named like their ids. */
export function flatDictionary(ids: string[], sections = {}): Dictionary {
  const components = ids.map((id) => ({ id, name: id }));
  return { format: 'tailorprof-dictionary', version: 1, levels: [{ id: 'operator', components }], ...sections };
}

function toLocation(place) {
  if (typeof place === 'string') return { symbol: place };
  return typeof place === 'object' ? { ...place } : { address: BigInt(place) };
}

/**
 * A hand-built profile. A sample is `{ at, callers, time, registers, host, pid, tid, thread, process, event, period, count }`, where a place
 * is a symbol, an address or a location, and callers run from the innermost.
 */
export function profileOf(
  samples,
  dictionaries: Dictionary[] = [],
  { step = 5, ...facts }: Record<string, unknown> = {},
): Profile {
  const tables = new TableBuilder();
  const registers = [...new Set<string>(samples.flatMap((sample) => Object.keys(sample.registers ?? {})))];
  const has = (field) => samples.some((sample) => sample[field] !== undefined);
  const columns = { time: has('time'), stack: has('callers'), count: has('count'), registers, hasRegisters: true };

  function* batches() {
    for (let first = 0; first < samples.length; first += Number(step)) {
      const batch = allocateBatch(columns, Number(step) + 1);
      for (const sample of samples.slice(first, first + Number(step))) {
        const row = batch.length++;
        const event = sample.event ?? 'cpu-clock';
        batch.event[row] = tables.event(typeof event === 'string' ? { name: event } : event);
        batch.thread[row] = tables.thread({
          pid: 'pid' in sample ? sample.pid : 1,
          tid: sample.tid ?? 1,
          name: sample.thread,
          process: sample.process,
          host: sample.host,
        });
        batch.location[row] = tables.location(toLocation(sample.at));
        batch.period[row] = sample.period ?? sample.count ?? 1;
        batch.hasRegisters[row] = sample.registers ? 1 : 0;
        if (batch.time) batch.time[row] = sample.time ?? 0;
        if (batch.count) batch.count[row] = sample.count ?? 1;
        const push = (stack, place) =>
          tables.stack(stack, tables.location({ returnAddress: true, ...toLocation(place) }));
        if (batch.stack) batch.stack[row] = (sample.callers ?? []).reduceRight(push, -1);
        for (const [name, value] of Object.entries<bigint>(sample.registers ?? {})) {
          batch.registers.get(name).set([lowWord(value), highWord(value)], 2 * row);
        }
      }
      yield batch;
    }
  }
  return {
    format: 'test',
    facts: { origin: 0n, clock: 'monotonic', lost: 0, warnings: [], ...facts },
    tables,
    dictionaries,
    batches,
  };
}

/** Samples by component id, and by kind for those that have no component. */
export async function samplesBy(profile: Profile, level = 'operator', options = {}) {
  const { components, other } = await reportLevel(new Analysis(profile, options), level);
  const entries = [...components.map(({ id, samples }) => [id, samples]), ...Object.entries(other)];
  return Object.fromEntries(entries.filter(([, samples]) => Number(samples) > 0));
}
