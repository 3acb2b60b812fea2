import { allocateBatch, type SampleBatch } from '../../sdk/index.js';

/** One row of a batch, for a reader that need not be fast. */
export interface Row {
  event: number;
  thread: number;
  location: number;
  stack: number;
  period: number;
  count: number;
  time: number;
}

export function* inBatches(rows: Iterable<Row>, hasTimes: boolean): Generator<SampleBatch> {
  const batch = allocateBatch({ time: hasTimes, stack: true, count: true });
  for (const { event, thread, location, stack, period, count, time } of rows) {
    const row = batch.length++;
    batch.event[row] = event;
    batch.thread[row] = thread;
    batch.location[row] = location;
    batch.stack![row] = stack;
    batch.period[row] = period;
    batch.count![row] = count;
    if (batch.time) batch.time[row] = time;
    if (batch.length < batch.event.length) continue;
    yield batch;
    batch.length = 0;
  }
  if (batch.length > 0) yield batch;
}
