const ticks = [10e6, 4e6, 10e6 / 3, 1e6];
const fewestGaps = 50;

/** Finds out whether a timer on CPU time fired only on the kernel's tick, and so less often than was asked. */
export class TickFinder {
  private readonly lastTimes = new Map<unknown, number>();
  private readonly near = ticks.map(() => 0);
  private readonly shorter = ticks.map(() => 0);
  private gaps = 0;

  see(thread: unknown, time: number): void {
    const gap = time - (this.lastTimes.get(thread) ?? NaN);
    this.lastTimes.set(thread, time);
    if (!(gap > 0)) return;
    this.gaps++;
    ticks.forEach((tick, index) => {
      if (Math.abs(gap - tick * Math.max(1, Math.round(gap / tick))) < 0.08 * tick) this.near[index]++;
      if (gap < 0.5 * tick) this.shorter[index]++;
    });
  }

  /** The tick, if most samples of a thread are whole ticks apart and almost none are closer. */
  above(period: number): number | undefined {
    const { gaps, near, shorter } = this;
    const fits = (tick: number, index: number): boolean =>
      tick > period && near[index] > gaps / 2 && shorter[index] < gaps / 20;
    return gaps < fewestGaps ? undefined : ticks.find(fits);
  }
}
