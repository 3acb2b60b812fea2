import type { Terminal } from '../plugins/outputs.js';
import { samplesWithSums } from '../samples/event-choice.js';
import { eventKind } from '../samples/event-kind.js';
import type { EventKind, Profile, Thread } from '../samples/profile.js';
import { formatCount, formatDuration } from '../text/numbers.js';
import { fit, printable, wrap } from '../text/terminal.js';

/** What a recording holds. This is `info --format json`. */
export interface Contents {
  format: string;
  /** Of all events. */
  samples: number;
  lost: number;
  events: { name: string; samples: number }[];
  /** By name. An event that others are `partOf` is their sum, and has no samples beside theirs. */
  eventDetails: Record<string, { kind: EventKind; unit?: string; partOf?: string }>;
  /** The kinds of event in the file that were not read as samples. */
  skipped: { name: string; count: number }[];
  sampler?: string;
  frequency?: number;
  host?: string;
  command?: string;
  clock?: string;
  /** Nanoseconds from the first sample to the last. */
  duration?: number;
  threads: number;
  /** Those that threads name, where a recording spans several. */
  hosts: string[];
  /** The keys of the samples' labels. */
  labels: string[];
  stacks: boolean;
  dataAddresses: boolean;
  registers: string[];
  dictionaries: { name?: string; engine?: string; levels: { id: string; components: number }[] }[];
  warnings: string[];
}

/** A thread and its process may be renamed, so names count only where there are no ids. */
function threadIdentity({ host, process, pid, tid, name }: Thread): string {
  return `${host} ${pid ?? process} ${tid ?? name}`;
}

export async function contentsOf(profile: Profile): Promise<Contents> {
  const counts = new Float64Array(2 ** 16);
  const threads: boolean[] = [];
  const registers = new Set<string>();
  let [first, last, stacks, dataAddresses] = [Infinity, -Infinity, false, false];
  for await (const batch of profile.batches()) {
    const { length, event, thread, time, count } = batch;
    for (let row = 0; row < length; row++) {
      counts[event[row]] += count ? count[row] : 1;
      threads[thread[row]] = true;
      if (time && time[row] < first) first = time[row];
      if (time && time[row] > last) last = time[row];
    }
    for (const name of batch.registers?.keys() ?? []) registers.add(name);
    stacks ||= batch.stack?.subarray(0, length).some((stack) => stack >= 0) ?? false;
    dataAddresses ||= batch.dataAddress?.subarray(0, 2 * length).some((word) => word !== 0) ?? false;
  }
  const { lost, sampler, frequency, host, command, clock, skipped = [], warnings } = profile.facts;
  const samples = samplesWithSums(profile.tables.events, (event) => counts[event]);
  const events = profile.tables.events.map(({ name }, index) => ({ name, samples: samples[index] }));
  const eventDetails = Object.fromEntries(
    profile.tables.events.map((event) => [
      event.name,
      { kind: eventKind(event), unit: event.unit, partOf: event.partOf },
    ]),
  );
  const sampled = profile.tables.threads.filter((_, index) => threads[index]);
  return {
    format: profile.format,
    samples: counts.reduce((sum, count, event) => (profile.tables.events[event]?.isReadAlong ? sum : sum + count), 0),
    lost,
    events,
    eventDetails,
    skipped,
    sampler,
    frequency,
    host,
    command,
    clock,
    duration: last >= first ? last - first : undefined,
    threads: new Set(sampled.map(threadIdentity)).size,
    hosts: [...new Set(sampled.flatMap((thread) => thread.host ?? []))],
    labels: [...new Set(profile.tables.labelSets?.flatMap(Object.keys))],
    stacks,
    dataAddresses,
    registers: [...registers],
    dictionaries: profile.dictionaries.map(({ name, engine, levels }) => ({
      name,
      engine,
      levels: levels.map(({ id, components }) => ({ id, components: components.length })),
    })),
    warnings,
  };
}

const mostDictionaries = 20;

const kindWords: Record<EventKind, string> = {
  'cpu-time': 'CPU time',
  'wall-time': 'wall time',
  allocation: 'allocations',
  lock: 'waiting for locks',
  count: 'a count',
};

const labelWidth = 12;

export function contentsText(contents: Contents, terminal: Terminal): string {
  const { format, samples, lost, events, sampler, frequency, duration, registers, dictionaries } = contents;
  const nature = ({ kind, partOf }: Contents['eventDetails'][string]): string =>
    partOf ? `part of ${partOf}` : kindWords[kind];
  const extras = [
    duration !== undefined && `times${contents.clock === 'monotonic' ? ' (CLOCK_MONOTONIC)' : ''}`,
    contents.stacks && 'stacks',
    contents.dataAddresses && 'data addresses',
    contents.labels.length > 0 && `labels (${contents.labels.join(' ')})`,
    registers.length > 0 && `registers (${registers.join(' ')})`,
  ];
  const skipped = contents.skipped
    .toSorted((a, b) => b.count - a.count)
    .map(({ name, count }) => `${name} (${formatCount(count)})`);
  const lines: [string, string | undefined][] = [
    ['format', format],
    ['samples', `${formatCount(samples)} (${formatCount(lost)} lost)`],
    ...events.map((event): [string, string] => [
      'event',
      `${event.name}: ${formatCount(event.samples)} (${nature(contents.eventDetails[event.name])})`,
    ]),
    ['sampler', [sampler, frequency && `${formatCount(frequency)} Hz`].filter(Boolean).join(', ')],
    ['duration', duration === undefined ? undefined : formatDuration(duration)],
    ['threads', formatCount(contents.threads)],
    ['has', extras.filter(Boolean).join(', ')],
    ['host', contents.hosts.join(', ') || contents.host],
    ['command', contents.command],
    ...dictionaries.slice(0, mostDictionaries).map(({ name, engine, levels }): [string, string] => {
      const sizes = levels.map(({ id, components }) => `${id} (${formatCount(components)})`);
      return ['dictionary', `${name ?? engine ?? 'unnamed'}: ${sizes.join(', ')}`];
    }),
    [
      '',
      dictionaries.length > mostDictionaries ? `and ${formatCount(dictionaries.length - mostDictionaries)} more` : '',
    ],
    ...wrap(skipped.join(', '), Math.min(terminal.width, 120) - labelWidth).map((text, index): [string, string] => [
      index === 0 ? 'skipped' : '',
      text,
    ]),
  ];
  return lines
    .map(([label, text]) => (text ? `${fit(label.padEnd(labelWidth) + printable(text), terminal.width)}\n` : ''))
    .join('');
}
