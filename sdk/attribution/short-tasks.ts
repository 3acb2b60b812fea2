import type { SampleBatch } from '../samples/profile.js';
import { formatShare } from '../text/numbers.js';

/** Of two tasks that take turns between readings, the smaller is seen at most twice in a row on average. */
const longestBriefRun = 2.5;
/** A brief task that is seen less often than this cannot have lost much, even if it lost nearly all its time. */
const leastBriefShare = 0.001;
/** A neighbour is one that comes after this part of a brief task's runs. */
const leastNeighbourShare = 0.05;
const leastTurns = 10;
/** In a loop that the poller can follow, the tasks have an order. In a faster one, b follows a as often as a follows b. */
const mostImbalance = 2;
/** No part of a smaller group can be wrong by more than the group's share. */
const leastGroupShare = 0.05;

interface Sightings {
  readings: number;
  /** How often each other origin was read next. */
  followers: Map<number, number>;
}

/**
 * Finds the tasks of a polled profile that cannot be told apart. A processor often never shows another core a value
 * that a word holds for under about 20 cycles, so that time goes to the next task. The poller cannot measure such
 * times. But it does see which tasks take turns faster than it reads, and only their sum is sure.
 */
export class ShortTasks {
  private readonly byOrigin: Sightings[] = [];
  private readings = 0;

  see({ length, thread }: SampleBatch, origin: Int32Array): void {
    this.readings += length;
    for (let row = 0; row < length; row++) {
      (this.byOrigin[origin[row]] ??= { readings: 0, followers: new Map() }).readings++;
      if (row === 0 || origin[row] === origin[row - 1] || thread[row] !== thread[row - 1]) continue;
      const { followers } = this.byOrigin[origin[row - 1]];
      followers.set(origin[row], (followers.get(origin[row]) ?? 0) + 1);
    }
  }

  /** Each group's origins. Ask once the batches are through. */
  groups(): number[][] {
    const groupOf = new Map<number, number[]>();
    this.byOrigin.forEach((_, origin) => groupOf.set(origin, [origin]));
    this.byOrigin.forEach((_, origin) => {
      for (const neighbour of this.neighboursIfBrief(origin)) {
        const [own, other] = [groupOf.get(origin)!, groupOf.get(neighbour)!];
        if (own === other) continue;
        own.push(...other);
        for (const member of other) groupOf.set(member, own);
      }
    });
    return [...new Set(groupOf.values())].filter((group) => group.length > 1 && this.shareOf(group) > leastGroupShare);
  }

  get warnings(): string[] {
    const share = this.shareOf(this.groups().flat());
    if (!(share > 0)) return [];
    return [
      `${formatShare(share)} of the samples are of tasks that take turns too quickly for polling to tell apart. ` +
        'The table and the plan join them, and any other split of them can be off by tens of points. ' +
        'Another sampler can divide them.',
    ];
  }

  private shareOf(origins: readonly number[]): number {
    return origins.reduce((sum, origin) => sum + this.byOrigin[origin].readings, 0) / this.readings;
  }

  private neighboursIfBrief(origin: number): number[] {
    const { readings, followers } = this.byOrigin[origin];
    const runs = [...followers.values()].reduce((sum, count) => sum + count, 0);
    if (readings > longestBriefRun * runs || readings < leastBriefShare * this.readings) return [];
    return [...followers].flatMap(([neighbour, forth]) => {
      const back = this.byOrigin[neighbour].followers.get(origin) ?? 0;
      const isFrequent = forth >= Math.max(leastTurns, leastNeighbourShare * runs);
      return isFrequent && Math.max(forth, back) <= mostImbalance * Math.min(forth, back) ? [neighbour] : [];
    });
  }
}
