/** Remembers the location of each address in each space, for as long as it holds. It allocates nothing on a hit. */
export class LocationCache {
  /** The time of the sample being read. A field, because a fractional argument would be boxed. */
  time = 0.5;
  /** Four words a slot: low, high, space, and the location plus one. At most half of the slots are in use. */
  private keys = new Int32Array(4 * 8192);
  /** Two times a slot: from and until. */
  private spans = new Float64Array(2 * 8192);
  private used = 0;

  /** The location, or -1. */
  get(low: number, high: number, space: number): number {
    const slot = find(this.keys, low, high, space);
    const { spans, time } = this;
    return time >= spans[2 * slot] && time < spans[2 * slot + 1] ? this.keys[4 * slot + 3] - 1 : -1;
  }

  /** Like `get` without a loop: it also gives -1 for a key whose first slot another has taken. */
  peek(low: number, high: number, space: number, time: number): number {
    const { keys, spans } = this;
    const slot = firstSlot(keys, low, high, space);
    const at = slot << 2;
    const differences = (keys[at] ^ low) | (keys[at | 1] ^ high) | (keys[at | 2] ^ space);
    const location = keys[at | 3] - 1;
    const from = spans[slot << 1];
    const until = spans[(slot << 1) | 1];
    return differences === 0 && time >= from && time < until ? location : -1;
  }

  set(low: number, high: number, space: number, location: number, from: number, until: number): void {
    const slot = find(this.keys, low, high, space);
    const { keys, spans } = this;
    if (keys[4 * slot + 3] === 0) this.used++;
    keys[4 * slot] = low;
    keys[4 * slot + 1] = high;
    keys[4 * slot + 2] = space;
    keys[4 * slot + 3] = location + 1;
    spans[2 * slot] = from;
    spans[2 * slot + 1] = until;
    if (8 * this.used > keys.length) this.grow();
  }

  private grow(): void {
    const { keys, spans } = this;
    this.keys = new Int32Array(2 * keys.length);
    this.spans = new Float64Array(2 * spans.length);
    this.used = 0;
    for (let at = 0; at < keys.length; at += 4) {
      if (keys[at + 3] === 0) continue;
      this.set(keys[at], keys[at + 1], keys[at + 2], keys[at + 3] - 1, spans[at / 2], spans[at / 2 + 1]);
    }
  }
}

function firstSlot(keys: Int32Array, low: number, high: number, space: number): number {
  const hash = Math.imul(low ^ Math.imul(high ^ Math.imul(space, 0xc2b2ae35), 0x85ebca6b), 0x9e3779b1);
  return (hash ^ (hash >>> 15)) & ((keys.length >> 2) - 1);
}

/** The slot that has a key, or the empty one where it belongs. */
function find(keys: Int32Array, low: number, high: number, space: number): number {
  const mask = (keys.length >> 2) - 1;
  for (let slot = firstSlot(keys, low, high, space); ; slot = (slot + 1) & mask) {
    const at = 4 * slot;
    if ((keys[at] === low && keys[at + 1] === high && keys[at + 2] === space) || keys[at + 3] === 0) return slot;
  }
}
