import { Builder } from 'flatbuffers';
import { CheckedBuffer } from '../binary/checked-buffer.js';
import { Column, Samples } from '../generated/tprof.js';
import type { SampleBatch, SampleTables } from '../samples/profile.js';

export const maxRows = 2 ** 20;
const maxColumns = 128;
const registerPrefix = 'register ';

/** Each column's array type, and its bytes per row. */
const layouts = {
  event: [Uint16Array, 2],
  thread: [Int32Array, 4],
  location: [Int32Array, 4],
  period: [Float64Array, 8],
  time: [Float64Array, 8],
  stack: [Int32Array, 4],
  labels: [Int32Array, 4],
  count: [Float64Array, 8],
  hasRegisters: [Uint8Array, 1],
  dataAddress: [Uint32Array, 8],
  weight: [Float64Array, 8],
} as const;

type ColumnName = keyof typeof layouts;

function packColumn(builder: Builder, name: string, values: ArrayBufferView, width: number, rows: number): number {
  const bytes = new Uint8Array(values.buffer, values.byteOffset, rows * width);
  const planes = new Uint8Array(bytes.length);
  let varying = 0;
  let used = 0;
  for (let plane = 0; plane < width; plane++) {
    let differences = 0;
    for (let row = 0; row < rows; row++) {
      planes[used + row] = bytes[row * width + plane];
      differences |= planes[used + row] ^ bytes[plane];
    }
    if (differences === 0) continue;
    varying |= 1 << plane;
    used += rows;
  }
  const first = builder.createByteVector(bytes.subarray(0, width));
  const stored = builder.createByteVector(planes.subarray(0, used));
  return Column.createColumn(builder, builder.createString(name), first, varying, stored);
}

function unpackColumn(column: Column, width: number, rows: number): ArrayBuffer {
  const first = column.firstArray();
  const planes = column.planesArray() ?? new Uint8Array();
  const varying = [0, 1, 2, 3, 4, 5, 6, 7].filter((plane) => plane < width && column.varying() & (1 << plane));
  if (first?.length !== width || planes.length !== varying.length * rows) {
    throw new RangeError(`column "${column.name()}" has the wrong size`);
  }
  const bytes = new Uint8Array(rows * width);
  Buffer.from(bytes.buffer).fill(first);
  varying.forEach((plane, index) => {
    for (let row = 0; row < rows; row++) bytes[row * width + plane] = planes[index * rows + row];
  });
  return bytes.buffer;
}

export function encodeSamples(batch: SampleBatch): Uint8Array {
  const builder = new Builder(2 ** 16);
  const rows = batch.length;
  const time = batch.time
    ?.subarray(0, rows)
    .map((value, row, times) => Math.round(value) - Math.round(times[row - 1] ?? 0));
  const columns: number[] = [];
  for (const name of Object.keys(layouts) as ColumnName[]) {
    const values = name === 'time' ? time : batch[name];
    if (values) columns.push(packColumn(builder, name, values, layouts[name][1], rows));
  }
  for (const [name, words] of batch.registers ?? [])
    columns.push(packColumn(builder, registerPrefix + name, words, 8, rows));
  builder.finish(Samples.createSamples(builder, rows, Samples.createColumnsVector(builder, columns)));
  return builder.asUint8Array();
}

/** Throws a RangeError if the chunk is malformed or points outside the tables. */
export function decodeSamples(payload: Uint8Array, tables: SampleTables): SampleBatch {
  const samples = Samples.getRootAsSamples(new CheckedBuffer(payload));
  const rows = samples.rows();
  if (rows > maxRows) throw new RangeError(`it has more than ${maxRows} rows`);
  if (samples.columnsLength() > maxColumns) throw new RangeError(`it has more than ${maxColumns} columns`);
  const batch = { length: rows } as SampleBatch;
  for (let index = 0; index < samples.columnsLength(); index++) {
    const column = samples.columns(index)!;
    const name = column.name() ?? '';
    if (name.startsWith(registerPrefix)) {
      batch.registers ??= new Map();
      batch.registers.set(name.slice(registerPrefix.length), new Uint32Array(unpackColumn(column, 8, rows)));
    } else if (Object.hasOwn(layouts, name)) {
      const [Type, width] = layouts[name as ColumnName];
      Object.assign(batch, { [name]: new Type(unpackColumn(column, width, rows)) });
    }
  }
  const { time } = batch;
  if (time) for (let row = 1; row < rows; row++) time[row] += time[row - 1];

  checkRange('event', batch.event, 0, tables.events.length);
  checkRange('thread', batch.thread, 0, tables.threads.length);
  checkRange('location', batch.location, 0, tables.locations.length);
  checkRange('period', batch.period, 0, Infinity);
  if (batch.stack) checkRange('stack', batch.stack, -1, tables.stacks.length);
  if (batch.labels) checkRange('labels', batch.labels, -1, tables.labelSets?.length ?? 0);
  if (batch.count) checkRange('count', batch.count, 0, Infinity);
  if (time) checkRange('time', time, -(2 ** 64), 2 ** 64);
  return batch;
}

function checkRange(name: string, values: ArrayLike<number> | undefined, first: number, end: number): void {
  if (!values) throw new RangeError(`it has no column "${name}"`);
  for (let row = 0; row < values.length; row++) {
    if (!(values[row] >= first && values[row] < end)) throw new RangeError(`row ${row} has the ${name} ${values[row]}`);
  }
}
