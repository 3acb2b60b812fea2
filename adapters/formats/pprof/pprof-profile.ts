import {
  allocateBatch,
  labelDictionaries,
  TableBuilder,
  type Dictionary,
  type InputFile,
  type Profile,
  type RunFacts,
  type SampleBatch,
} from '../../../sdk/index.js';
import { batchCapacity } from '../../../sdk/samples/batch.js';
import { Grain, periodsWarning } from '../weights.js';
import { LabelKeys, threadOf } from './labels.js';
import { damage, keyOf, type Long } from './messages.js';
import { PprofTables } from './pprof-tables.js';

const maxSampleTypes = 256;

const nanosecondsIn: [unit: RegExp, nanoseconds: number][] = [
  [/^(ns|nanoseconds?)$/, 1],
  [/^([uµμ]s|microseconds?)$/, 1e3],
  [/^(ms|milliseconds?)$/, 1e6],
  [/^(s|sec|seconds?)$/, 1e9],
];

/** One of the values that each record has. */
interface Measure {
  event: number;
  column: number;
  /** Times are made nanoseconds. */
  scale: number;
  /** The column that says how many samples a record stands for. */
  countColumn?: number;
  /** Failing that, the value of one sample. */
  period?: number;
}

function isPlainCount(type: { name: string; counts: boolean } | undefined): boolean {
  return type !== undefined && type.counts && /(^|[ _])samples?$/.test(type.name);
}

/** A pprof file. Each sample type is an event, and each label key a level. */
export class PprofProfile implements Profile {
  readonly format = 'pprof';
  readonly facts: RunFacts = { origin: 0n, lost: 0, warnings: [] };
  readonly tables = new TableBuilder();
  readonly dictionaries: Dictionary[];
  private readonly file: PprofTables;
  private readonly labels = new LabelKeys();
  private readonly measures: Measure[];
  private readonly locationIds = new Map<number | bigint, number>();

  constructor(private readonly input: InputFile) {
    const file = (this.file = new PprofTables(input));
    if (file.sampleTypes.length === 0 || file.sampleTypes.length > maxSampleTypes) {
      throw damage(
        input,
        file.end,
        `a profile needs 1 to ${maxSampleTypes} sample types, and has ${file.sampleTypes.length} up to here`,
      );
    }
    if (file.isCut) {
      const cause = 'the file is cut short. The whole samples were read, and some names may be missing';
      this.facts.warnings.push(damage(input, file.end, cause).message);
    }
    this.measures = this.readMeasures();
    for (const [sample, offset] of file.samples()) this.labels.see(file.labelsOf(sample, offset));
    this.dictionaries = labelDictionaries(this.labels.all(), 'pprof');
    if (this.labels.warning) this.facts.warnings.push(this.labels.warning);
  }

  *batches(): Generator<SampleBatch> {
    const { input, file, tables, measures } = this;
    const batch = allocateBatch({ stack: true, count: true, labels: this.dictionaries.length > 0 });
    const grains = measures.map(() => new Grain());
    for (const [sample, offset] of file.samples()) {
      const values = sample.value.map((value) => value.toNumber());
      if (values.length !== file.sampleTypes.length) {
        throw damage(input, offset, `a sample has ${values.length} values for ${file.sampleTypes.length} sample types`);
      }
      if (values.some((value) => value < 0)) {
        throw damage(
          input,
          offset,
          'a negative value, as in a difference of profiles. Use `tailorprof diff` on the two',
        );
      }
      const labels = file.labelsOf(sample, offset);
      const thread = tables.thread(threadOf(labels));
      const labelSet = tables.labels(this.labels.keep(labels));
      const [location = tables.location({}), ...callers] = sample.locationId.map((id) => this.locate(id, offset));
      const stack = callers.reduceRight((outer, caller) => tables.stack(outer, caller), -1);

      for (const { event, column, scale, countColumn, period } of measures) {
        const counted = countColumn === undefined ? 0 : values[countColumn];
        if (values[column] === 0 && (counted === 0 || event > 0)) continue;
        const row = batch.length++;
        batch.event[row] = event;
        batch.thread[row] = thread;
        batch.location[row] = location;
        batch.stack![row] = stack;
        batch.period[row] = scale * values[column];
        batch.count![row] = counted || Math.max(1, period && period > 1 ? Math.round(values[column] / period) : 1);
        grains[event].see(batch.count![row]);
        if (batch.labels) batch.labels[row] = labelSet;
      }
      if (batch.length + measures.length > batchCapacity) {
        yield batch;
        batch.length = 0;
      }
    }
    for (const [event, { value }] of grains.entries()) {
      if (value === undefined || tables.events[event].unit !== undefined) continue;
      tables.events[event].grain = value;
      this.facts.warnings.push(periodsWarning(input.name, value));
    }
    if (batch.length > 0) yield batch;
  }

  advise(): string {
    return 'pprof files hold no registers or times: name components by labels, lines or symbols.';
  }

  private locate(id: Long, offset: number): number {
    let location = this.locationIds.get(keyOf(id));
    if (location === undefined)
      this.locationIds.set(keyOf(id), (location = this.tables.location(this.file.location(id, offset))));
    return location;
  }

  /** Types come in pairs such as `samples/count` and `cpu/nanoseconds`, where the first counts what the second weighs. */
  private readMeasures(): Measure[] {
    const { file, tables } = this;
    const text = (index: Long | undefined): string => (index ? file.text(index, 0) : '');
    const types = file.sampleTypes.map(({ type, unit }, column) => ({
      column,
      name: text(type) || `value ${column + 1}`,
      unit: text(unit),
      counts: text(unit) === 'count',
    }));
    const measures = types.flatMap((type) => {
      const before = types[type.column - 1];
      if (isPlainCount(type) && type.column + 1 < types.length && !isPlainCount(types[type.column + 1])) return [];
      const counters = isPlainCount(before) && !isPlainCount(type) ? [before] : [type, before];
      const countColumn = counters.find((counter) => counter?.counts)?.column;
      const period =
        text(file.periodType?.type) === type.name && text(file.periodType?.unit) === type.unit ? file.period : 0;
      return [{ ...type, countColumn, period }];
    });
    // Reports open on the first event, and pprof on the last type unless the file names another.
    const preferred = measures.find(({ name }) => name === text(file.defaultSampleType)) ?? measures.at(-1)!;
    return [preferred, ...measures.filter((measure) => measure !== preferred)].map((measure) => {
      const name = tables.events.some((event) => event.name === measure.name)
        ? `${measure.name} #${measure.column + 1}`
        : measure.name;
      const scale = nanosecondsIn.find(([unit]) => unit.test(measure.unit.toLowerCase()))?.[1];
      const unit = scale ? 'nanoseconds' : measure.unit;
      return {
        ...measure,
        scale: scale ?? 1,
        event: tables.event(measure.counts || !unit ? { name } : { name, unit }),
      };
    });
  }
}
