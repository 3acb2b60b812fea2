import type { Attributes, ComponentRef, Dictionary, Log } from '../dictionary/dictionary.js';
import { ownersIn } from '../dictionary/links.js';
import type { CountedComponent } from '../plans/merged-level.js';

/** Where a sample is counted when no component owns it. */
export type OtherKind = 'kernel' | 'ambiguous' | 'unattributed';

export const otherKinds: readonly OtherKind[] = ['kernel', 'ambiguous', 'unattributed'];

/** A part of a sample. The parts of one sample add up to 1. */
export interface Share {
  /** An index into the level's components. */
  owner: number | OtherKind;
  fraction: number;
}

/** A component as reports see it: each level lists those of all dictionaries. */
export interface ProfileComponent {
  id: string;
  name: string;
  kind?: string;
  /** An index into the same level's components. */
  parent?: number;
  attributes?: Attributes;
  /** An index into the profile's dictionaries. Absent on a built-in level. */
  dictionary?: number;
  /** Where runs are merged: how many of them have it. */
  runs?: number;
}

/** A component of one dictionary. */
export interface Claim extends ComponentRef {
  dictionary: number;
}

export type Owner = Share['owner'];

export function wholeShare(owner: Owner): Share[] {
  return [{ owner, fraction: 1 }];
}

/** Adds up weighted lists of shares. */
export function mixShares(parts: Iterable<readonly [readonly Share[], number]>): Share[] {
  const sums = new Map<Owner, number>();
  for (const [shares, weight] of parts) {
    for (const { owner, fraction } of shares) sums.set(owner, (sums.get(owner) ?? 0) + fraction * weight);
  }
  return Array.from(sums, ([owner, fraction]) => ({ owner, fraction }));
}

const noPath = wholeShare('unattributed');

/** What claims can be counted as. */
export interface Target {
  /** Whether a dictionary has a say here. */
  isIn(dictionary: number): boolean;
  distance(dictionary: number, level: string): number;
  lift(claim: Claim): readonly Share[] | undefined;
}

/** Counts each claim for its dictionary as a whole. */
export const wholeDictionaries: Target = {
  isIn: () => true,
  distance: () => 0,
  lift: ({ dictionary }) => wholeShare(dictionary),
};

/** One level across all dictionaries, and the way up to it through their logs. */
export class LevelGraph implements Target {
  readonly components: ProfileComponent[] = [];
  private readonly indices: Map<string, number>[];
  /** For each dictionary and level, the logs that lead here, shortest way first. */
  private readonly routes: Map<string, Log[]>[];
  private readonly distances: Map<string, number>[];
  private readonly lifted = new Map<string, Share[] | undefined>();

  constructor(
    readonly id: string,
    dictionaries: readonly Dictionary[],
  ) {
    this.indices = dictionaries.map((dictionary, index) => this.list(dictionary, index));
    this.distances = dictionaries.map((dictionary) => distancesTo(id, dictionary));
    this.routes = dictionaries.map(({ logs = [] }, index) => {
      const distances = this.distances[index];
      const useful = logs.filter((log) => distances.has(log.to));
      useful.sort((a, b) => distances.get(a.to)! - distances.get(b.to)!);
      return new Map([...distances.keys()].map((level) => [level, useful.filter((log) => log.from === level)]));
    });
  }

  /** Whether a dictionary has this level at all. */
  isIn(dictionary: number): boolean {
    return this.distances[dictionary].size > 0;
  }

  /** How many logs lie between a level of a dictionary and this one. Infinite if there is no way. */
  distance(dictionary: number, level: string): number {
    return this.distances[dictionary].get(level) ?? Infinity;
  }

  /** What a component counts as on this level, split equally at each step. Absent if no link leads here. */
  lift({ dictionary, level, component }: Claim): readonly Share[] | undefined {
    if (level === this.id) {
      const index = this.indices[dictionary].get(component);
      return index === undefined ? undefined : wholeShare(index);
    }
    const logs = this.routes[dictionary].get(level);
    if (!logs) return undefined;
    const key = `${dictionary}\0${level}\0${component}`;
    if (!this.lifted.has(key)) this.lifted.set(key, this.follow(dictionary, logs, component));
    return this.lifted.get(key);
  }

  private follow(dictionary: number, logs: Log[], component: string): Share[] | undefined {
    for (const log of logs) {
      const owners = [...new Set(ownersIn(log, component))];
      const parts = owners.map((owner) => this.lift({ dictionary, level: log.to, component: owner }));
      if (parts.some(Boolean)) return mixShares(parts.map((shares) => [shares ?? noPath, 1 / parts.length]));
    }
    return undefined;
  }

  private list({ levels }: Dictionary, dictionary: number): Map<string, number> {
    const own = levels.find((level) => level.id === this.id)?.components ?? [];
    const indices = new Map<string, number>();
    own.forEach(({ id }, index) => indices.set(id, this.components.length + index));
    for (const { id, name, kind, parent, attributes, runs } of own as CountedComponent[]) {
      const parentIndex = parent === undefined ? undefined : indices.get(parent);
      this.components.push({ id, name, kind, parent: parentIndex, attributes, dictionary, ...(runs && { runs }) });
    }
    return indices;
  }
}

function distancesTo(target: string, { levels, logs = [] }: Dictionary): Map<string, number> {
  const distances = new Map<string, number>(levels.some((level) => level.id === target) ? [[target, 0]] : []);
  for (const [level, distance] of distances) {
    for (const log of logs) if (log.to === level && !distances.has(log.from)) distances.set(log.from, distance + 1);
  }
  return distances;
}
