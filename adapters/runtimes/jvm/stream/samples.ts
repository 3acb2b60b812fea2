import {
  allocateBatch,
  type Location,
  type RunFacts,
  type SampleBatch,
  type SampleEvent,
  type TableBuilder,
} from '../../../../sdk/index.js';
import { jvmDrift } from '../../../formats/jfr/drift.js';
import type { AgentApplication, AgentProcess } from './engine-stream.js';
import { clockedThread } from './jvm-services.js';
import { contentOf, damaged, type SamplesRecord, type StoredRecord } from './records.js';

/** What is known of one application of a recording. */
export interface Application {
  readonly meaning: AgentApplication;
  /** In nanoseconds. */
  readonly origin: bigint;
  /** By how much that is later than the origin that `meaning` counts from. */
  readonly delay: number;
  readonly processes: Map<string, AgentProcess>;
}

export interface StoredSamples {
  readonly application: Application;
  readonly record: StoredRecord;
}

/** In the order in which the stream numbers them. */
const events: SampleEvent[] = [
  { name: 'cpu-clock', unit: 'nanoseconds', drift: jvmDrift },
  { name: 'wall-clock', kind: 'wall-time', unit: 'nanoseconds', drift: jvmDrift },
  { name: 'allocation', kind: 'allocation', unit: 'bytes' },
];
const serviceThreads = 0;

/** For each of the record's stacks: its innermost location, and the stack of its callers. */
function internStacks(samples: SamplesRecord, tables: TableBuilder): { leaves: number[]; callers: number[] } {
  const locations = samples.frames.map(([symbol, file, line, module, alias]) => {
    const location: Location = {};
    if (symbol !== null) location.symbol = symbol;
    if (file !== null) location.file = file;
    if (line > 0) location.line = line;
    if (module !== null) location.module = module;
    if (alias !== undefined) location.linkageName = alias;
    return tables.location(location);
  });
  const leaves = samples.stackFrames.map((frame) => locations[frame]);
  const callers: number[] = [];
  for (const parent of samples.stackParents) {
    callers.push(parent < 0 ? -1 : tables.stack(callers[parent], leaves[parent]));
  }
  return { leaves, callers };
}

function internThreads(stored: StoredSamples, samples: SamplesRecord, tables: TableBuilder): Map<number, number> {
  const { meaning, processes } = stored.application;
  const process = processes.get(samples.executor);
  return new Map(
    [...new Set(samples.threads)].map((tid) => {
      if (!process) throw damaged(stored.record, 'samples of an executor that the recording does not name');
      const [name, systemId] = samples.threadFacts?.[tid] ?? [];
      const thread =
        tid === serviceThreads
          ? meaning.threadOf(process, undefined, clockedThread)
          : meaning.threadOf(process, tid, name ?? undefined, systemId ?? undefined);
      return [tid, tables.thread(thread)];
    }),
  );
}

function taggerOf(application: Application, samples: SamplesRecord, leaves: number[], tables: TableBuilder) {
  const { meaning, processes, delay } = application;
  const known = new Map<number, Location[]>();
  return (index: number): bigint => {
    const stack = samples.stacks[index];
    if (!known.has(stack)) {
      const frames: Location[] = [];
      for (let at = stack; at >= 0; at = samples.stackParents[at]) frames.push(tables.locations[leaves[at]]);
      known.set(stack, frames.reverse());
    }
    const process = processes.get(samples.executor)!;
    return meaning.tagOf?.(known.get(stack)!, process, samples.threads[index], samples.times[index] + delay) ?? 0n;
  };
}

function hasCodeWithoutLines(locations: readonly Location[], generatedFile: RegExp): boolean {
  const generated = locations.filter(({ file }) => file !== undefined && generatedFile.test(file));
  const withLines = new Set(generated.filter(({ line }) => line !== undefined).map(({ file }) => file));
  return generated.some(({ file }) => !withLines.has(file));
}

/** Reads records of samples into a profile's tables. */
export function* batchesOf(
  records: readonly StoredSamples[],
  { facts, tables }: { facts: RunFacts; tables: TableBuilder },
  generatedFile?: RegExp,
): Generator<SampleBatch> {
  // The first event is the one that reports open on.
  const eventIndices = [tables.event(events[0])];
  const hasTags = records.some(({ application }) => application.meaning.tagOf);
  const batch = allocateBatch({ time: true, stack: true, count: true, registers: hasTags ? ['r15'] : [] });
  const tags = batch.registers?.get('r15');
  const tagWords = tags && new BigUint64Array(tags.buffer, tags.byteOffset, tags.length / 2);
  for (const stored of records) {
    const samples = contentOf(stored.record, 'S');
    const shift = Number(stored.application.origin - facts.origin);
    const { leaves, callers } = internStacks(samples, tables);
    const threads = internThreads(stored, samples, tables);
    const tagOf = taggerOf(stored.application, samples, leaves, tables);
    facts.lost += samples.lost;
    for (let index = 0; index < samples.stacks.length; index++) {
      const row = batch.length++;
      const event = samples.events?.[index] ?? 0;
      batch.event[row] = eventIndices[event] ??= tables.event(events[event]);
      batch.thread[row] = threads.get(samples.threads[index])!;
      batch.location[row] = leaves[samples.stacks[index]];
      batch.stack![row] = callers[samples.stacks[index]];
      batch.time![row] = samples.times[index] + shift;
      batch.period[row] = samples.periods[index];
      batch.count![row] = samples.counts[index];
      if (tagWords) tagWords[row] = tagOf(index);
      if (batch.length < batch.event.length) continue;
      yield batch;
      batch.length = 0;
    }
  }
  if (batch.length > 0) yield batch;
  if (generatedFile && hasCodeWithoutLines(tables.locations, generatedFile)) {
    facts.warnings.push(
      'Some generated code has no line numbers, so its samples are not split among what it was generated from. ' +
        'Compile it with Janino, and load no Janino class before the profiler starts.',
    );
  }
}
