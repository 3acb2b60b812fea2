import type { Analysis } from '../attribution/analysis.js';
import type { AttributedBatch, ProfileLevel } from '../attribution/levels.js';
import { formatShare } from '../text/numbers.js';

const mostNamed = 3;
const verdict = { unattributed: 1, owned: 2 } as const;

/** Nearly all rows are owned, so they pass through a loop of their own. Returns the first that may not be. */
function skipOwned(verdicts: Uint8Array, keys: Int32Array, row: number, end: number): number {
  while (row < end && keys[row] < verdicts.length && verdicts[keys[row]] === verdict.owned) row++;
  return row;
}

/** Sums the unattributed samples of a level by their place, to say afterwards what code they were in. */
export class UnownedCode {
  /** By the level's key. It is 0 while that is not known. */
  private verdicts = new Uint8Array(256);
  /** By event, then by location. */
  private readonly weights: Map<number, number>[] = [];

  constructor(
    private readonly analysis: Analysis,
    private readonly level: ProfileLevel,
  ) {}

  add(batch: AttributedBatch): void {
    const keys = this.level.keys(batch);
    const { length, event, location, period } = batch;
    for (let row = 0; (row = skipOwned(this.verdicts, keys, row, length)) < length; row++) {
      if ((this.verdicts[keys[row]] || this.judge(keys[row])) === verdict.owned) continue;
      const weights = (this.weights[event[row]] ??= new Map());
      weights.set(location[row], (weights.get(location[row]) ?? 0) + (period[row] || 1));
    }
  }

  /** Such as "62.0% in inflate (libz.so.1), 20.0% in code without a name". Absent if there is none. */
  describe(event: number): string | undefined {
    const byName = new Map<string, number>();
    let total = 0;
    for (const [location, weight] of this.weights[event] ?? []) {
      const { symbol, module } = this.analysis.profile.tables.locations[location];
      const file = module?.replace(/^\/.*\//, '');
      const name = symbol === undefined ? (file ?? 'code without a name') : file ? `${symbol} (${file})` : symbol;
      byName.set(name, (byName.get(name) ?? 0) + weight);
      total += weight;
    }
    const largest = [...byName].sort(([, a], [, b]) => b - a).slice(0, mostNamed);
    return largest.map(([name, weight]) => `${formatShare(weight / total)} in ${name}`).join(', ') || undefined;
  }

  private judge(key: number): number {
    if (key >= this.verdicts.length) {
      const larger = new Uint8Array(2 * key);
      larger.set(this.verdicts);
      this.verdicts = larger;
    }
    return (this.verdicts[key] =
      this.level.outcome(key).shares[0].owner === 'unattributed' ? verdict.unattributed : verdict.owned);
  }
}
