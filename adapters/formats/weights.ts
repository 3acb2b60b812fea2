/** No real profile has this many samples in its rarest stack. */
const smallestPeriod = 10_000;

/** Finds out whether counts are really sums of periods, as `stackcollapse-perf.pl` writes them. */
export class Grain {
  private divisor = 0;
  private smallest = Infinity;

  see(count: number): void {
    this.smallest = Math.min(this.smallest, count);
    let [a, b] = [Math.round(count), this.divisor];
    while (b > 0 && this.divisor !== 1) [a, b] = [b, a % b];
    if (this.divisor !== 1) this.divisor = a;
  }

  /** The most that one sample can weigh, so that intervals are not too narrow. Absent if the counts are samples. */
  get value(): number | undefined {
    if (this.smallest < smallestPeriod || this.smallest === Infinity) return undefined;
    return this.divisor >= smallestPeriod ? this.divisor : this.smallest;
  }
}

export function periodsWarning(name: string, grain: number): string {
  return `${name}: its counts seem to be sums of periods. The intervals take ${grain.toLocaleString('en-US')} for one sample.`;
}
