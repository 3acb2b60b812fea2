/** What was at an address, and the times `from <= time < until` for which that answer holds. */
export interface Tenancy<Value> {
  value: Value | undefined;
  from: number;
  until: number;
}

interface Entry<Value> {
  start: bigint;
  end: bigint;
  time: number;
  value: Value | undefined;
}

const lastAddress = 2n ** 64n - 1n;

/** How many of the first `length` indices pass a test that holds for a prefix of them. */
export function countWhile(length: number, passes: (index: number) => boolean): number {
  let low = 0;
  for (let high = length; low < high;) {
    const middle = (low + high) >>> 1;
    if (passes(middle)) low = middle + 1;
    else high = middle;
  }
  return low;
}

/**
 * Address ranges that replace one another over time. It is a segment tree whose nodes list their entries by time,
 * so that a lookup stays quick when a JIT has reused an address thousands of times.
 */
export class RangeHistory<Value> {
  private readonly entries: Entry<Value>[] = [];
  private index?: { bounds: bigint[]; nodes: (number[] | undefined)[] };

  /** Of two entries with equal times, the one added later wins. A value of `undefined` frees the range. */
  add(start: bigint, size: bigint, time: number, value: Value | undefined): void {
    const end = start + size;
    this.entries.push({ start, end: end < lastAddress ? end : lastAddress, time, value });
    this.index = undefined;
  }

  find(address: bigint, time: number): Tenancy<Value> {
    const { entries } = this;
    const { bounds, nodes } = (this.index ??= this.buildIndex());
    const leaf = countWhile(bounds.length, (index) => bounds[index] <= address) - 1;
    let latest = -1;
    let until = Infinity;
    for (let node = leaf < 0 ? 0 : bounds.length + leaf; node > 0; node >>>= 1) {
      const listed = nodes[node];
      if (!listed) continue;
      const past = countWhile(listed.length, (index) => entries[listed[index]].time <= time);
      if (past > 0) latest = Math.max(latest, listed[past - 1]);
      if (past < listed.length) until = Math.min(until, entries[listed[past]].time);
    }
    if (latest < 0) return { value: undefined, from: -Infinity, until };
    return { value: entries[latest].value, from: entries[latest].time, until };
  }

  private buildIndex(): NonNullable<typeof this.index> {
    const entries = this.entries.sort((a, b) => a.time - b.time);
    const sorted = new BigUint64Array(entries.flatMap(({ start, end }) => [start, end])).sort();
    // Each read of a typed array would make a new BigInt.
    const bounds = Array.from(sorted).filter((bound, index, all) => index === 0 || bound !== all[index - 1]);
    const nodes = new Array<number[] | undefined>(2 * bounds.length);
    const leafOf = (bound: bigint): number => bounds.length + countWhile(bounds.length, (at) => bounds[at] < bound);
    entries.forEach(({ start, end }, entry) => {
      for (let left = leafOf(start), right = leafOf(end); left < right; left >>>= 1, right >>>= 1) {
        if (left & 1) (nodes[left++] ??= []).push(entry);
        if (right & 1) (nodes[--right] ??= []).push(entry);
      }
    });
    return { bounds, nodes };
  }
}
