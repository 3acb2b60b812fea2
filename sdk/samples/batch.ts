import type { SampleBatch } from './profile.js';

/** The optional columns of a batch. */
export interface BatchColumns {
  time?: boolean;
  stack?: boolean;
  labels?: boolean;
  count?: boolean;
  registers?: readonly string[];
  hasRegisters?: boolean;
  dataAddress?: boolean;
  weight?: boolean;
}

/** Handing a batch on and warming attribution's caches for it takes as long as a thousand rows do. */
export const batchCapacity = 32_768;

/** An empty batch. Fill row `batch.length++` of each column, hand it out when full, and set `length` to 0 to reuse it. */
export function allocateBatch(columns: BatchColumns, capacity: number = batchCapacity): SampleBatch {
  const registers = columns.registers ?? [];
  return {
    length: 0,
    event: new Uint16Array(capacity),
    thread: new Int32Array(capacity),
    location: new Int32Array(capacity),
    period: new Float64Array(capacity),
    time: columns.time ? new Float64Array(capacity) : undefined,
    stack: columns.stack ? new Int32Array(capacity) : undefined,
    labels: columns.labels ? new Int32Array(capacity) : undefined,
    count: columns.count ? new Float64Array(capacity) : undefined,
    registers:
      registers.length > 0 ? new Map(registers.map((name) => [name, new Uint32Array(2 * capacity)])) : undefined,
    hasRegisters: columns.hasRegisters ? new Uint8Array(capacity) : undefined,
    dataAddress: columns.dataAddress ? new Uint32Array(2 * capacity) : undefined,
    weight: columns.weight ? new Float64Array(capacity) : undefined,
  };
}

type Column = Uint8Array | Uint16Array | Int32Array | Uint32Array | Float64Array;

/** The given rows of a column that has `width` elements per row. */
export function gather<Values extends Column>(column: Values, rows: Int32Array, width = 1): Values {
  const result = new (column.constructor as new (length: number) => Values)(rows.length * width);
  for (let part = 0; part < width; part++) {
    for (let index = 0; index < rows.length; index++) result[index * width + part] = column[rows[index] * width + part];
  }
  return result;
}

/** A new batch with the given rows. */
export function selectRows(batch: SampleBatch, rows: Int32Array): SampleBatch {
  return {
    length: rows.length,
    event: gather(batch.event, rows),
    thread: gather(batch.thread, rows),
    location: gather(batch.location, rows),
    period: gather(batch.period, rows),
    time: batch.time && gather(batch.time, rows),
    stack: batch.stack && gather(batch.stack, rows),
    labels: batch.labels && gather(batch.labels, rows),
    count: batch.count && gather(batch.count, rows),
    registers: batch.registers && new Map([...batch.registers].map(([name, words]) => [name, gather(words, rows, 2)])),
    hasRegisters: batch.hasRegisters && gather(batch.hasRegisters, rows),
    dataAddress: batch.dataAddress && gather(batch.dataAddress, rows, 2),
    weight: batch.weight && gather(batch.weight, rows),
  };
}
