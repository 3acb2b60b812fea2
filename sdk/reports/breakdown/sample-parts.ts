import type { Analysis } from '../../attribution/analysis.js';
import type { Owner, Share } from '../../attribution/components.js';
import type { ProfileLevel } from '../../attribution/levels.js';

/** A part of a sample that has one owner on each of the engine's levels. */
export interface SamplePart {
  fraction: number;
  owners: Owner[];
  /** -1 if no component owns it. */
  dictionary: number;
}

const negligible = 1e-12;

/**
 * Splits samples across all the engine's levels at once. Summed on any one level, the parts are that level's shares;
 * within that, a part's owners are those that the links connect.
 */
export class SampleSplitter {
  readonly levels: ProfileLevel[];
  /** Indices into `levels`, each before those that it leads to. */
  readonly lowestFirst: number[];
  private readonly nearestBelow: (number | undefined)[] = [];
  private readonly leading: number;
  private readonly known: SamplePart[][] = [];

  constructor(private readonly analysis: Analysis) {
    const ids = analysis.levelIds.filter((id) => !analysis.isBuiltIn(id));
    const reach = ids.map((from) => ids.filter((to) => analysis.leadsTo(from, to)).length);
    this.levels = ids.map((id) => analysis.level(id));
    this.leading = ids.indexOf(analysis.defaultLevel);
    this.lowestFirst = [...ids.keys()].sort((a, b) => reach[b] - reach[a] || b - a);
    this.lowestFirst.forEach((level, position) => {
      const lower = this.lowestFirst.slice(0, position);
      this.nearestBelow[level] = lower.findLast((below) => analysis.leadsTo(ids[below], ids[level]));
    });
  }

  of(origin: number): SamplePart[] {
    return (this.known[origin] ??= this.trace(origin));
  }

  private trace(origin: number): SamplePart[] {
    let parts: SamplePart[] = [{ fraction: 1, owners: [], dictionary: -1 }];
    for (const level of this.lowestFirst) {
      const { shares } = this.levels[level].outcome(origin);
      if (shares.length > 1) parts = this.split(parts, level, shares);
      else for (const part of parts) part.owners[level] = shares[0].owner;
    }
    for (const part of parts) {
      const level = [this.leading, ...this.levels.keys()].find((at) => typeof part.owners[at] === 'number');
      if (level !== undefined) part.dictionary = this.levels[level].components[Number(part.owners[level])].dictionary!;
    }
    return parts;
  }

  private split(parts: SamplePart[], level: number, shares: readonly Share[]): SamplePart[] {
    const open = new Map(shares.map(({ owner, fraction }) => [owner, fraction]));
    const left = parts.map((part) => part.fraction);
    const result: SamplePart[] = [];
    const give = (part: number, owner: Owner, most: number): void => {
      const fraction = Math.min(most, left[part], open.get(owner) ?? 0);
      if (fraction < negligible) return;
      left[part] -= fraction;
      open.set(owner, open.get(owner)! - fraction);
      const owners = [...parts[part].owners];
      owners[level] = owner;
      result.push({ fraction, owners, dictionary: -1 });
    };
    const below = this.nearestBelow[level];
    parts.forEach(({ owners, fraction }, part) => {
      const lower = below === undefined ? undefined : owners[below];
      if (typeof lower !== 'number') return;
      for (const share of this.analysis.ownersOf(this.levels[below!].id, lower, this.levels[level].id)) {
        give(part, share.owner, fraction * share.fraction);
      }
    });
    parts.forEach((_, part) => shares.forEach(({ owner }) => give(part, owner, 1)));
    return result;
  }
}
