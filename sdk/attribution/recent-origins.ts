import type { Moment } from './moment.js';
import type { TagColumn } from './tag-reader.js';

/** What decides a row's origin, besides its time. A missing column is one of zeros. */
export interface DecidingColumns extends TagColumn {
  event: Uint16Array;
  thread: Int32Array;
  location: Int32Array;
  stack: Int32Array;
  time: Float64Array;
}

/** Where the parts of an entry lie in its slot. The length is a power of two, so `|` adds them without a check. */
const slot = { era: 0, location: 1, stack: 2, low: 3, high: 4, kind: 5, origin: 6, length: 8 } as const;
const slotBits = 11;

/**
 * A hot loop gives the same few samples millions of times. This remembers their origins whole, so that a repeat costs
 * one look-up. All entries belong to one era: one thread, and the stretch of time in which every answer that went into
 * them holds. A sample outside it begins the next era, which forgets them all at once.
 */
export class RecentOrigins {
  private readonly slots = new Int32Array(slot.length << slotBits);
  private era = 0;
  private thread = -1;

  constructor(private readonly moment: Moment) {}

  forget(): void {
    this.thread = -1;
  }

  /** Fills in rows for as long as they are known, and returns the first that is not. */
  recall(columns: DecidingColumns, first: number, end: number, result: Int32Array): number {
    const { event, thread, location, stack, time, words, maskLow, maskHigh, hasRegisters } = columns;
    const { slots, era, thread: current } = this;
    const { steadySince, steadyUntil } = this.moment;
    let row = first;
    for (; row < end; row++) {
      const now = time[row];
      const place = location[row];
      const callers = stack[row];
      const low = words[row << 1] & maskLow;
      const high = words[(row << 1) | 1] & maskHigh;
      const at = slotOf(place, callers, low, high);
      const differences =
        (thread[row] ^ current) |
        (slots[at | slot.era] ^ era) |
        (slots[at | slot.location] ^ place) |
        (slots[at | slot.stack] ^ callers) |
        (slots[at | slot.low] ^ low) |
        (slots[at | slot.high] ^ high) |
        (slots[at | slot.kind] ^ kindOf(event[row], hasRegisters[row]));
      // A row that turns out not to be known is worked out afterwards, and overwritten.
      result[row] = slots[at | slot.origin];
      if (differences !== 0 || now < steadySince || now >= steadyUntil) break;
    }
    return row;
  }

  /** Call it before a row's origin is worked out. */
  enter(thread: number): void {
    const { moment } = this;
    if (thread === this.thread && !(moment.time < moment.steadySince || moment.time >= moment.steadyUntil)) return;
    this.era++;
    this.thread = thread;
    moment.steadySince = -Infinity;
    moment.steadyUntil = Infinity;
  }

  note(columns: DecidingColumns, row: number, origin: number): void {
    const { event, location, stack, words, maskLow, maskHigh, hasRegisters } = columns;
    const { slots } = this;
    const low = words[2 * row] & maskLow;
    const high = words[2 * row + 1] & maskHigh;
    const at = slotOf(location[row], stack[row], low, high);
    slots[at + slot.era] = this.era;
    slots[at + slot.location] = location[row];
    slots[at + slot.stack] = stack[row];
    slots[at + slot.low] = low;
    slots[at + slot.high] = high;
    slots[at + slot.kind] = kindOf(event[row], hasRegisters[row]);
    slots[at + slot.origin] = origin;
  }
}

function slotOf(location: number, stack: number, low: number, high: number): number {
  const hash = Math.imul(location ^ (stack << 9) ^ Math.imul(low ^ high, 0x85ebca6b), 0x9e3779b1);
  return slot.length * (hash >>> (32 - slotBits));
}

function kindOf(event: number, hasRegisters: number): number {
  return (event << 8) | hasRegisters;
}
