import type { SampleBatch } from '../../../../sdk/index.js';
import { highWord, lowWord } from '../../../../sdk/dictionary/uint64.js';
import { batchCapacity } from '../../../../sdk/samples/batch.js';
import { space, userSpace, type KnownThread, type Resolver } from './resolver.js';
import type { SampleGroup } from './sample-group.js';
import type { SampleLayout } from './sample-layout.js';

/** The space of a sample by the processor mode in its header. 0 stands for its process's own. */
const spaceOfMode = Int32Array.of(0, space.kernel, 0, space.guestKernel, space.guestKernel, space.guestUser, 0, 0);

/** The address space of the sample at `start`, whose process has the space `own`. */
export function spaceAt(view: DataView, start: number, own: number): number {
  return spaceOfMode[view.getUint8(start + 4) & 7] || own;
}

export function isInOwnSpace(view: DataView, start: number): boolean {
  return spaceAt(view, start, 0) === 0;
}

/** -1 if the event's samples do not say. */
export function pidAt(view: DataView, start: number, layout: SampleLayout): number {
  return layout.tid === 0 ? -1 : view.getInt32(start + layout.tid, true);
}

/**
 * Reads when and where samples were taken: their times, threads and locations.
 *
 * Most samples are of the same thread as the one before, at an address that has been seen. V8 checks each array anew
 * in every turn of a loop, and spills registers around each call, so those samples have short loops without calls.
 */
export class SamplePlaces {
  /** For each sample of the group, its time on the recording's clock. */
  readonly times = new Float64Array(batchCapacity);
  private readonly originLow: number;
  private readonly originHigh: number;
  /** Stands in for the time in a recording that has none. */
  private samples = 0;

  constructor(
    private readonly batch: SampleBatch,
    private readonly group: SampleGroup,
    private readonly resolver: Resolver,
    origin: bigint,
  ) {
    this.originLow = lowWord(origin);
    this.originHigh = highWord(origin);
  }

  /** Fills the group's rows, which follow those that the batch has. */
  read(view: DataView, layout: SampleLayout): void {
    const { batch, resolver, times } = this;
    const { starts, count } = this.group;
    if (layout.time !== 0 && batch.time) this.readTimes(view, layout.time, batch.time);
    else this.countInPlaceOfTimes();
    this.samples += count;
    for (let first = 0, end; first < count; first = end) {
      resolver.cache.time = times[first];
      const tid = layout.tid === 0 ? -1 : view.getInt32(starts[first] + layout.tid + 4, true);
      const thread = resolver.thread(pidAt(view, starts[first], layout), tid);
      end = layout.tid === 0 ? first + 1 : this.endOfThread(view, layout.tid, thread, first + 1);
      batch.thread.fill(thread.id, batch.length + first, batch.length + end);
      this.readLocations(view, layout.ip, userSpace(thread.pid), first, end);
    }
  }

  private readTimes(view: DataView, field: number, sinceOrigin: Float64Array): void {
    const { times, originLow, originHigh } = this;
    const { starts, count } = this.group;
    const row = this.batch.length;
    for (let index = 0; index < count; index++) {
      const low = view.getUint32(starts[index] + field, true);
      const high = view.getUint32(starts[index] + field + 4, true);
      times[index] = high * 2 ** 32 + low;
      // By halves, since a double cannot hold a time since 1970 to the nanosecond.
      sinceOrigin[row + index] = (high - originHigh) * 2 ** 32 + (low - originLow);
    }
  }

  private countInPlaceOfTimes(): void {
    const { batch, times } = this;
    const { count } = this.group;
    for (let index = 0; index < count; index++) times[index] = this.samples + index;
    batch.time?.fill(0, batch.length, batch.length + count);
  }

  /** The first sample from `index` on that is of another thread. */
  private endOfThread(view: DataView, field: number, { pid, tid, from, until }: KnownThread, index: number): number {
    const { times } = this;
    const { starts, count } = this.group;
    for (; index < count; index++) {
      const at = starts[index] + field;
      const time = times[index];
      if (view.getInt32(at, true) !== pid || view.getInt32(at + 4, true) !== tid || time < from || time >= until) break;
    }
    return index;
  }

  /** The samples from `index` up to `end` are of one process, whose space is `own`. */
  private readLocations(view: DataView, field: number, own: number, index: number, end: number): void {
    const { batch, resolver } = this;
    for (; index < end; index++) {
      if (field !== 0 && (index = this.readKnownLocations(view, field, own, index, end)) === end) return;
      const start = this.group.starts[index];
      const low = field === 0 ? 0 : view.getInt32(start + field, true);
      const high = field === 0 ? 0 : view.getInt32(start + field + 4, true);
      resolver.cache.time = this.times[index];
      batch.location[batch.length + index] = resolver.location(low, high, spaceAt(view, start, own));
    }
  }

  /** Returns the first sample whose location is not at hand. */
  private readKnownLocations(view: DataView, field: number, own: number, index: number, end: number): number {
    const { times } = this;
    const { starts } = this.group;
    const { cache } = this.resolver;
    const { location, length: row } = this.batch;
    for (; index < end; index++) {
      const start = starts[index];
      const low = view.getInt32(start + field, true);
      const high = view.getInt32(start + field + 4, true);
      const known = cache.peek(low, high, spaceAt(view, start, own), times[index]);
      if (known < 0) break;
      location[row + index] = known;
    }
    return index;
  }
}
