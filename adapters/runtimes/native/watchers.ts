import { ProcessFamily } from './process-family.js';

/** Learns something about the sampled processes that no sample says, by looking at them again and again. */
export interface Watcher {
  /** The mean pause between two looks. */
  readonly milliseconds: number;
  look(processes: readonly number[]): void;
  close(): void;
}

const familyMilliseconds = 100;
/** Each watcher takes at most a tenth of a core. */
const restPerWork = 10;

/** Runs watchers until it is stopped. One that fails is left out from then on. */
export class Watchers {
  private readonly family: ProcessFamily;
  private readonly timers = new Map<Watcher, NodeJS.Timeout | undefined>();
  private members: number[] = [];
  private membersAt = -Infinity;

  constructor(
    root: number,
    watchers: readonly Watcher[],
    private readonly warn: (message: string) => void,
  ) {
    this.family = new ProcessFamily(root);
    for (const watcher of watchers) this.run(watcher);
  }

  /** Call it before samples are taken, so that what they need is there. */
  lookNow(): void {
    for (const watcher of [...this.timers.keys()]) this.run(watcher);
  }

  stop(): void {
    this.lookNow();
    for (const watcher of [...this.timers.keys()]) this.end(watcher);
  }

  private run(watcher: Watcher, workBefore = 0): void {
    const start = performance.now();
    clearTimeout(this.timers.get(watcher));
    try {
      if (start > this.membersAt + familyMilliseconds) [this.members, this.membersAt] = [this.family.members(), start];
      watcher.look(this.members);
    } catch (error) {
      this.warn(`Part of the recording has stopped early: ${(error as Error).message}`);
      return this.end(watcher);
    }
    const work = performance.now() - start;
    // A fixed beat could lock step with the program. One slow look, as at a new library, is no reason to rest.
    const pause = Math.max(watcher.milliseconds * (0.5 + Math.random()), restPerWork * Math.min(work, workBefore));
    this.timers.set(watcher, setTimeout(() => this.run(watcher, work), pause).unref());
  }

  private end(watcher: Watcher): void {
    clearTimeout(this.timers.get(watcher));
    this.timers.delete(watcher);
    watcher.close();
  }
}
