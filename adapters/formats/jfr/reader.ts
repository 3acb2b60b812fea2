import {
  allocateBatch,
  InputError,
  labelDictionaries,
  TableBuilder,
  type Dictionary,
  type InputFile,
  type Profile,
  type RunFacts,
  type SampleBatch,
} from '../../../sdk/index.js';
import { jvmDrift } from './drift.js';
import { ChunkTables } from './chunk-tables.js';
import { EventWalker, readChunkHeader, type ChunkHeader } from './chunk.js';
import { Constants, type Entry } from './constants.js';
import { JfrDamage, type Long } from './cursor.js';
import { checkpointEvent, metadataEvent, readEvent, typesOf } from './events.js';
import { JvmFacts } from './jvm-facts.js';
import { TickFinder } from './kernel-tick.js';
import type { JfrType } from './metadata.js';
import { sampleEvents, weightedEvents } from './sample-kinds.js';
import { spanEvent, TaggedSpans } from './tagged-spans.js';

const cpuEvent = 'jdk.ExecutionSample';
const wallEvent = 'profiler.WallClockSample';
const lostEvent = 'jdk.CPUTimeSamplesLost';

interface OpenChunk {
  header: ChunkHeader;
  walker: EventWalker;
  types: Map<Long, JfrType>;
  constants: Constants;
  /** The kinds of sample that it holds. */
  sampled: Set<JfrType>;
}

interface SampleKind {
  type: JfrType;
  event: number;
  /** Absent if each sample carries its own. */
  period?: number;
  /** The field that has the weight of an event that is no timer's. */
  weightField?: string;
}

/** A JFR file, from the JDK or from async-profiler. Memory follows one chunk's constants, not the file's size. */
export class JfrProfile implements Profile {
  readonly format = 'jfr';
  readonly facts: RunFacts = { origin: 0n, clock: 'other', lost: 0, sampler: 'jfr', warnings: [] };
  /** Since 1970. The origin in the facts may be moved to the clock of a dictionary's spans. */
  private startNanos = 0n;
  readonly tables = new TableBuilder();
  readonly dictionaries: readonly Dictionary[];
  private readonly spans = new TaggedSpans();
  private readonly chunks: ChunkHeader[] = [];
  private readonly jvm = new JvmFacts();
  private tick?: number;
  private readonly skipped = new Map<string, number>();
  private readonly periods = new Map<string, number>();

  constructor(private readonly input: InputFile) {
    let offset = 0;
    try {
      for (let chunk; offset < input.size && (chunk = readChunkHeader(input, offset)); offset = chunk.end) {
        if (offset === 0 || chunk.startNanos < this.startNanos) this.facts.origin = this.startNanos = chunk.startNanos;
        this.chunks.push(chunk);
      }
    } catch (error) {
      throw this.located(error, offset);
    }
    const cut = `${input.name}: at byte ${offset}: the chunk is cut short or was never finished.`;
    if (this.chunks.length === 0) throw new InputError(`${cut} Without its metadata, none of it can be read.`);
    if (offset < input.size) this.facts.warnings.push(`${cut} Read the chunks before it.`);
    for (const header of this.chunks) {
      try {
        this.spans.read(input, header, Number(header.startNanos - this.startNanos));
      } catch (error) {
        // Reading the samples meets the same damage, and says where it is.
        if (!(error instanceof JfrDamage)) throw error;
      }
    }
    if (this.spans.warning) this.facts.warnings.push(`${input.name}: ${this.spans.warning}`);
    this.dictionaries = labelDictionaries(this.spans.labels, 'jfr');
  }

  *batches(): Generator<SampleBatch> {
    const batch = allocateBatch({ time: true, stack: true, count: true, labels: this.dictionaries.length > 0 });
    for (const header of this.chunks) {
      const walker = new EventWalker(this.input, header);
      try {
        yield* this.readSamples(this.openChunk(header, walker), batch);
      } catch (error) {
        throw this.located(error, walker.offset);
      }
    }
    if (batch.length > 0) yield batch;
    this.facts.command = this.jvm.command;
    if (this.skipped.size > 0) this.facts.skipped = Array.from(this.skipped, ([name, count]) => ({ name, count }));
    const timers = this.tables.events.filter(({ name }) => !weightedEvents.has(name));
    const [period, ...others] = new Set(timers.map(({ name }) => this.periods.get(name)));
    if (period && others.length === 0) this.facts.frequency = Math.round(1e9 / period);
    const warning = this.jvm.lineWarning();
    if (warning && this.tables.events.length > 0) this.facts.warnings.push(`${this.input.name} ${warning}`);
  }

  advise(): string {
    return 'JFR has no registers, and its times count from 1970: name code by file and lines, and give spans a "clockZero".';
  }

  private located(error: unknown, offset: number): unknown {
    return error instanceof JfrDamage
      ? new InputError(`${this.input.name}: at byte ${offset}: ${error.message}.`)
      : error;
  }

  /** A first walk, since constants and settings may follow the samples that need them. */
  private openChunk(header: ChunkHeader, walker: EventWalker): OpenChunk {
    const types = typesOf(header, walker);
    const chunk = {
      header,
      walker,
      types,
      constants: new Constants(types, header.compressed),
      sampled: new Set<JfrType>(),
    };
    const notes: Entry[] = [];
    for (walker.moveTo(); walker.next();) {
      const type = walker.type === metadataEvent ? undefined : types.get(walker.type);
      if (walker.type === checkpointEvent) chunk.constants.add(walker.body());
      else if (type === undefined || chunk.sampled.has(type)) continue;
      else if (sampleEvents.includes(type.name)) chunk.sampled.add(type);
      else if (JvmFacts.events.includes(type.name)) notes.push(readEvent(walker, type));
      else if (type.name === lostEvent) this.facts.lost += Number(readEvent(walker, type).fields.lostSamples) || 0;
      else if (type.name !== spanEvent) this.skipped.set(type.name, (this.skipped.get(type.name) ?? 0) + 1);
    }
    for (const note of notes) this.jvm.note(note, chunk.constants, types);
    return chunk;
  }

  /** An event keeps the unit that it had at first: nanoseconds if its period was known, else a plain count. */
  private kindOf(type: JfrType, name = type.name): SampleKind {
    const { field, ...weighted } = weightedEvents.get(name) ?? {};
    if (field) return { type, event: this.tables.event({ name, ...weighted }), weightField: field };
    const carriesPeriod = type.fields.some((field) => field.name === 'samplingPeriod');
    const period = this.jvm.period(name) ?? this.periods.get(name);
    const event = this.tables.event(
      carriesPeriod || period ? { name, unit: 'nanoseconds', drift: jvmDrift } : { name },
    );
    if (period) this.periods.set(name, period);
    if (this.tables.events[event].unit === undefined) return { type, event, period: 1 };
    return { type, event, period: carriesPeriod ? undefined : period };
  }

  private isWallSample({ constants }: OpenChunk, sample: Entry): boolean {
    const isMixed = sample.type.name === cpuEvent && this.jvm.mixedWallPeriod !== undefined;
    return isMixed && (constants.text(sample, 'state') ?? 'STATE_DEFAULT') !== 'STATE_DEFAULT';
  }

  /** A timer that the kernel's tick has slowed stands for more time than its settings say. */
  private correctPeriod(chunk: OpenChunk, kind: SampleKind): void {
    const { header, walker } = chunk;
    const finder = new TickFinder();
    for (walker.moveTo(); walker.next();) {
      const sample = walker.type === kind.type.id ? readEvent(walker, kind.type) : undefined;
      if (!sample || this.isWallSample(chunk, sample)) continue;
      finder.see(sample.fields.sampledThread, Number(sample.fields.startTime) * header.nanosPerTick);
    }
    this.tick = finder.above(kind.period!) ?? this.tick;
    if (this.tick) this.periods.set(cpuEvent, (kind.period = this.tick));
  }

  private *readSamples(chunk: OpenChunk, batch: SampleBatch): Generator<SampleBatch> {
    const { header, walker, constants, sampled } = chunk;
    const types = [...sampled].sort((a, b) => sampleEvents.indexOf(a.name) - sampleEvents.indexOf(b.name));
    const kinds = new Map(types.map((type) => [type.id, this.kindOf(type)]));
    const cpu = [...kinds.values()].find(({ type }) => type.name === cpuEvent);
    if (cpu && this.jvm.usesCpuTimer && this.periods.has(cpuEvent)) this.correctPeriod(chunk, cpu);
    const tables = new ChunkTables(this.tables, constants, this.jvm.pid);
    const start = Number(header.startNanos - this.startNanos);
    let wall: SampleKind | undefined;
    for (walker.moveTo(); walker.next();) {
      const recorded = kinds.get(walker.type);
      if (recorded === undefined) continue;
      const sample = readEvent(walker, recorded.type);
      const kind = this.isWallSample(chunk, sample) ? (wall ??= this.kindOf(recorded.type, wallEvent)) : recorded;
      const { startTime, samples, weight, samplingPeriod } = sample.fields;
      const count = kind.weightField ? 1 : Math.max(Number(samples ?? weight) || 1, 1);
      const { location, callers } = tables.stack(sample);
      const row = batch.length++;
      batch.event[row] = kind.event;
      batch.thread[row] = tables.thread(sample);
      batch.location[row] = location;
      batch.stack![row] = callers;
      batch.time![row] = start + Math.round((Number(startTime) - header.startTicks || 0) * header.nanosPerTick);
      if (batch.labels) {
        const { tid } = this.tables.threads[batch.thread[row]];
        batch.labels[row] = this.tables.labels(this.spans.at(tid, batch.time![row]));
      }
      batch.count![row] = count;
      batch.period[row] = kind.weightField
        ? Number(sample.fields[kind.weightField]) * (kind.weightField === 'duration' ? header.nanosPerTick : 1) || 0
        : count * (kind.period ?? (Number(samplingPeriod) * header.nanosPerTick || 0));
      if (batch.length < batch.event.length) continue;
      yield batch;
      batch.length = 0;
    }
  }
}
