import {
  TableBuilder,
  type InputFile,
  type Profile,
  type RunFacts,
  type SampleBatch,
  type SampleEvent,
} from '../../../sdk/index.js';
import { JsonValue } from '../json-document.js';
import { Binaries } from '../perf/symbols/binaries.js';
import { inBatches, type Row } from '../rows.js';
import { StackTables, type Segments } from './stack-tables.js';

const [oldestVersion, newestVersion] = [41, 75];
const nanosecondsIn = new Map(Object.entries({ ns: 1, µs: 1e3, μs: 1e3, ms: 1e6 }));
const millisecond = 1e6;

const cpuClock: SampleEvent = { name: 'cpu-clock', unit: 'nanoseconds' };
const wallClock: SampleEvent = { name: 'wall-clock', kind: 'wall-time', unit: 'nanoseconds' };
const bytes: SampleEvent = { name: 'bytes', unit: 'bytes' };

/** An id may be text such as "3828.1", for the second process with that id. */
const idOf = (id: JsonValue): number | undefined =>
  id.natural ?? (Number(/^\d{1,9}(?!\d)/.exec(id.text ?? '')?.[0]) || undefined);

/** Threads are sampled running or not. Where a sample has its thread's CPU time, that is an event too. */
export class FirefoxProfile implements Profile {
  readonly format = 'firefox';
  readonly facts: RunFacts = { origin: 0n, clock: 'other', lost: 0, warnings: [] };
  readonly tables = new TableBuilder();
  readonly dictionaries = [];
  private readonly document: JsonValue;
  private readonly threads: JsonValue[];
  private readonly interval: number;
  private readonly cpuScale: number | undefined;
  private readonly segments: Segments;

  constructor(input: InputFile) {
    const document = (this.document = JsonValue.of(input, 'a Firefox profile'));
    const meta = document.at('meta');
    const version = meta.at('preprocessedProfileVersion');
    if (!((version.natural ?? 0) >= oldestVersion)) {
      throw version.problem(
        "this is Gecko's own or an old format. Open it in the Firefox Profiler, and save it from there",
      );
    }
    if (version.number > newestVersion) {
      this.facts.warnings.push(
        `${input.name}: its version ${version.number} is newer than ${newestVersion}, so names may be wrong.`,
      );
    }
    this.threads = [...document.at('threads').elements()];
    this.interval = millisecond * meta.at('interval').amount;
    this.facts.frequency = this.interval >= 1 ? Math.round(1e9 / this.interval) || undefined : undefined;
    this.facts.command = meta.at('product').text;
    const hasCpu = this.threads.some((thread) =>
      (thread.at('samples').at('threadCPUDelta').value as unknown[] | undefined)?.some?.(Boolean),
    );
    this.cpuScale = hasCpu ? nanosecondsIn.get(meta.at('sampleUnits').at('threadCPUDelta').text ?? '') : undefined;
    if (this.cpuScale) this.tables.event(cpuClock);
    for (const thread of this.threads) this.eventOf(thread.at('samples'));
    this.segments = new Binaries(
      input.folder,
      (message) => this.facts.warnings.push(message),
      ({ loaded }) => loaded,
    );
  }

  batches(): Iterable<SampleBatch> {
    return inBatches(this.rows(), true);
  }

  advise(): string {
    return 'Firefox profiles hold no registers: name components by lines or symbols.';
  }

  private eventOf(samples: JsonValue): number {
    return this.tables.event(samples.at('weightType').text === 'bytes' ? bytes : wallClock);
  }

  private *rows(): Generator<Row> {
    const { document, tables, segments, cpuScale } = this;
    let shared: StackTables | undefined;
    for (const each of this.threads) {
      const stacks = each.at('stackTable').isPresent
        ? new StackTables(document, each, tables, segments)
        : (shared ??= new StackTables(document, each, tables, segments));
      const [name, process] = [each.at('name').text, each.at('processName').text];
      const thread = tables.thread({ pid: idOf(each.at('pid')), tid: idOf(each.at('tid')), name, process });
      const samples = each.at('samples');
      const event = this.eventOf(samples);
      const weighs = samples.at('weightType').text ?? 'samples';
      const scale = weighs === 'samples' ? this.interval : weighs === 'bytes' ? 1 : millisecond;
      for (let index = 0, time = 0; index < samples.at('stack').length; index++) {
        const cell = (column: string): JsonValue => samples.at(column).at(index);
        time = cell('time').isPresent
          ? millisecond * cell('time').number
          : time + millisecond * cell('timeDeltas').number;
        if (!(Math.abs(time) < 2 ** 53)) throw cell('time').problem('this time is out of range');
        const row = { thread, time: Math.round(time), ...stacks.placeOf(cell('stack')) };
        const weight = cell('weight').isPresent ? cell('weight').amount : 1;
        if (weight > 0) yield { ...row, event, period: scale * weight, count: weighs === 'samples' ? weight : 1 };
        const cpu = cpuScale && cell('threadCPUDelta').isPresent ? cpuScale * cell('threadCPUDelta').number : 0;
        if (cpu > 0) yield { ...row, event: 0, period: cpu, count: 1 };
      }
    }
  }
}
