import { ByteWriter, ParquetWriter, schemaFromColumnData, type BasicType } from 'hyparquet-writer';
import type { Analysis } from '../attribution/analysis.js';
import type { Owner } from '../attribution/components.js';
import type { AttributedBatch, ProfileLevel } from '../attribution/levels.js';
import { InputError } from '../errors.js';
import type { ExportRequest, ExportSink } from '../plugins/outputs.js';
import { SampleSplitter, type SamplePart } from '../reports/breakdown/sample-parts.js';
import { eventSoFar } from './chosen-event.js';
import { Dealer } from './whole-samples.js';

const rowsInGroup = 131_072;

/** Whole samples of one row of a batch, with one owner on each level. */
interface Entry {
  batch: AttributedBatch;
  row: number;
  part: SamplePart;
  samples: number;
}

interface Column {
  name: string;
  type: BasicType;
  value(entry: Entry): string | number | bigint | undefined;
}

function sampleColumns(analysis: Analysis): Column[] {
  const { tables } = analysis.profile;
  const { regions } = analysis;
  const address = ({ batch: { dataAddress: words }, row }: Entry): bigint | undefined =>
    (words && BigInt.asIntN(64, (BigInt(words[2 * row + 1]) << 32n) | BigInt(words[2 * row]))) || undefined;
  const int64 = (what: string, value: number): bigint => {
    if (Math.abs(value) < 2 ** 63) return BigInt(Math.round(value));
    const { name = 'The profile' } = analysis.profile;
    throw new InputError(`${name}: a ${what} of ${value} does not fit in Parquet's 64 bits.`);
  };
  return [
    { name: 'time_ns', type: 'INT64', value: ({ batch, row }) => batch.time && int64('time', batch.time[row]) },
    {
      name: 'event',
      type: 'STRING',
      value: ({ batch, row }) => tables.events[(batch.recordedEvent ?? batch.event)[row]].name,
    },
    { name: 'samples', type: 'INT64', value: ({ samples }) => int64('sample count', samples) },
    {
      name: 'period',
      type: 'DOUBLE',
      value: ({ batch, row, samples }) => batch.period[row] * (samples / (batch.count?.[row] ?? 1)),
    },
    {
      name: 'dictionary',
      type: 'STRING',
      value: ({ part }) => (part.dictionary < 0 ? undefined : analysis.dictionaryName(part.dictionary)),
    },
    { name: 'data_address', type: 'INT64', value: address },
    { name: 'region', type: 'STRING', value: ({ batch, row }) => regions.regions[regions.at(batch, row)]?.name },
  ];
}

function hostColumn({ profile: { tables, facts } }: Analysis): Column {
  return {
    name: 'host',
    type: 'STRING',
    value: ({ batch, row }) => tables.threads[batch.thread[row]].host ?? facts.host,
  };
}

function levelColumns(analysis: Analysis, splitter: SampleSplitter, level: ProfileLevel): Column[] {
  const index = splitter.levels.indexOf(level);
  const ownerOf = ({ batch, row, part }: Entry): Owner =>
    index >= 0 ? part.owners[index] : level.outcome(level.keys(batch)[row]).shares[0].owner;
  const column = (name: string, field: 'id' | 'name'): Column => ({
    name,
    type: 'STRING',
    value(entry) {
      const owner = ownerOf(entry);
      return typeof owner === 'number' ? level.components[owner][field] : field === 'name' ? `(${owner})` : undefined;
    },
  });
  const hasIds = !analysis.isBuiltIn(level.id) || level.id === 'thread' || level.id === 'process';
  return hasIds ? [column(level.id, 'name'), column(`${level.id}_id`, 'id')] : [column(level.id, 'name')];
}

/** A level may be called anything, but SQL takes names that differ only in case for the same. */
function withDistinctNames(columns: Column[]): Column[] {
  const taken = new Set<string>();
  return columns.map((column) => {
    let { name } = column;
    while (taken.has(name.toLowerCase())) name += '_';
    taken.add(name.toLowerCase());
    return { ...column, name };
  });
}

export async function writeParquet(analysis: Analysis, sink: ExportSink, { level }: ExportRequest): Promise<void> {
  const splitter = new SampleSplitter(analysis);
  const levels = (level === undefined ? analysis.levelIds : [level]).map((id) => analysis.level(id));
  const columns = withDistinctNames([
    ...sampleColumns(analysis),
    ...levels.flatMap((each) => levelColumns(analysis, splitter, each)),
    ...(level === undefined ? [hostColumn(analysis)] : []),
  ]);
  let values = columns.map((): unknown[] => []);
  const columnData = (): { name: string; type: BasicType; data: unknown[] }[] =>
    columns.map(({ name, type }, index) => ({ name, type, data: values[index] }));

  const bytes = new ByteWriter();
  const file = new ParquetWriter({ writer: bytes, schema: schemaFromColumnData({ columnData: columnData() }) });
  const drain = async (): Promise<void> => {
    await sink.write(bytes.getBytes().slice());
    bytes.index = 0;
  };
  const writeGroup = async (): Promise<void> => {
    await file.write({ columnData: columnData(), rowGroupSize: values[0].length });
    values = columns.map(() => []);
    await drain();
  };

  // Each event has its own dealer, so that each one's sums come out right.
  const dealers: Dealer[] = [];
  const isChosen = analysis.options.event !== undefined;
  for await (const batch of analysis.batches()) {
    const event = isChosen ? eventSoFar(analysis) : undefined;
    for (let row = 0; row < batch.length; row++) {
      if (isChosen && batch.event[row] !== event) continue;
      (dealers[batch.event[row]] ??= new Dealer()).deal(
        splitter.of(batch.origin[row]),
        batch.count?.[row] ?? 1,
        (part, samples) => {
          const entry = { batch, row, part, samples };
          for (let index = 0; index < columns.length; index++) values[index].push(columns[index].value(entry) ?? null);
        },
      );
      if (values[0].length >= rowsInGroup) await writeGroup();
    }
  }
  if (analysis.event < 0 || dealers.length === 0) analysis.warn('There are no samples to export.');
  if (values[0].length > 0) await writeGroup();
  await file.finish();
  await drain();
}
