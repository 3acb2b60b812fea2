/** Remembers the location of each address in each space, for as long as it holds. It allocates nothing on a hit. */
export class LocationCache {
  /** The time of the sample being read. A field, because a fractional argument would be boxed. */
  time = 0.5;
  /** Four words a slot: low, high, space, and the location plus one. At most half of the slots are in use. */
  private keys = new Int32Array(4 * 1024);
  /** Two times a slot: from and until. */
  private spans = new Float64Array(2 * 1024);
  private used = 0;

  /** The location, or -1. */
  get(low: number, high: number, space: number): number {
    const slot = find(this.keys, low, high, space);
    const { spans, time } = this;
    return time >= spans[2 * slot] && time < spans[2 * slot + 1] ? this.keys[4 * slot + 3] - 1 : -1;
  }

  /** Fills `locations` from `first` on for addresses of two words each, and returns the first row that is not known. */
  getAll(
    addresses: Uint32Array,
    spaces: Int32Array,
    times: Float64Array,
    locations: Int32Array,
    first: number,
  ): number {
    const { keys, spans } = this;
    const { length } = locations;
    let row = first;
    for (; row < length; row++) {
      const time = times[row];
      const slot = find(keys, addresses[2 * row] | 0, addresses[2 * row + 1] | 0, spaces[row]);
      if (!(time >= spans[2 * slot] && time < spans[2 * slot + 1])) break;
      locations[row] = keys[4 * slot + 3] - 1;
    }
    return row;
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

/** The slot that has a key, or the empty one where it belongs. */
function find(keys: Int32Array, low: number, high: number, space: number): number {
  const mask = (keys.length >> 2) - 1;
  const hash = Math.imul(low ^ Math.imul(high ^ Math.imul(space, 0xc2b2ae35), 0x85ebca6b), 0x9e3779b1);
  for (let slot = (hash ^ (hash >>> 15)) & mask; ; slot = (slot + 1) & mask) {
    const at = 4 * slot;
    if ((keys[at] === low && keys[at + 1] === high && keys[at + 2] === space) || keys[at + 3] === 0) return slot;
  }
}
