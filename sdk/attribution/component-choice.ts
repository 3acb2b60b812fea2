import { InputError } from '../errors.js';
import { didYouMean } from '../text/near-matches.js';
import { PartialName } from '../text/partial-name.js';
import type { Analysis } from './analysis.js';
import { mixShares, otherKinds, type Owner, type ProfileComponent, type Share } from './components.js';
import type { AttributedBatch, ProfileLevel } from './levels.js';
import type { Outcome } from './origins.js';

function namesOf({ id, name, attributes }: ProfileComponent): string[] {
  return attributes?.number === undefined ? [id, name] : [id, name, `${name} (${attributes.number})`];
}

/** The components that a filter names on one level, and the part of each sample that is theirs. */
export class ComponentChoice {
  readonly level: ProfileLevel;
  /** Present on a built-in level, whose components turn up with their samples. */
  readonly openName: PartialName | undefined;
  private wanted: string;
  private fractions: number[] = [];
  private componentsSeen = 0;

  /** `text` is an id, a name or a part of one, alone or after `LEVEL:`. `wholeLevel` gives a level before any narrowing. */
  constructor(
    private readonly analysis: Analysis,
    text: string,
    wholeLevel: (id: string) => ProfileLevel,
  ) {
    const named = analysis.levelIds.find((id) => text.startsWith(`${id}:`));
    this.wanted = named === undefined ? text : text.slice(named.length + 1);
    const isOpen = named !== undefined && analysis.isBuiltIn(named);
    this.level = isOpen ? wholeLevel(named) : this.find(named, wholeLevel);
    if (isOpen && !otherKinds.some((kind) => kind === this.wanted)) this.openName = new PartialName(this.wanted, named);
  }

  /** Looks for the open name among the components that a batch brings. */
  see(batch: AttributedBatch): void {
    const { openName, level } = this;
    if (!openName || openName.isSettled) return;
    for (const key of new Set(level.keys(batch).subarray(0, batch.length))) level.outcome(key);
    for (const { id, name } of level.components.slice(this.componentsSeen)) {
      openName.see(id === openName.text ? id : name);
    }
    this.componentsSeen = level.components.length;
    const meaning = openName.meaning ?? openName.text;
    if (meaning !== this.wanted) [this.wanted, this.fractions] = [meaning, []];
  }

  get chosen(): number[] {
    return [...this.level.components.keys()].filter((component) => this.includes(component));
  }

  fraction(key: number): number {
    return (this.fractions[key] ??= this.partOf(this.level.outcome(key).shares));
  }

  /** The chosen part of a fused sample must not be split again among owners that were not chosen. */
  narrow(level: ProfileLevel): ProfileLevel {
    const { analysis } = this;
    const chosen = this.level.id;
    if (this.level === analysis.planLevel || analysis.isBuiltIn(level.id) || analysis.isBuiltIn(chosen)) return level;
    const chosenPart = ({ owner }: Share): number =>
      typeof owner === 'number' ? this.partOf(analysis.ownersOf(level.id, owner, chosen)) : 0;
    const [isBelow, isAbove] = [analysis.leadsTo(level.id, chosen), analysis.leadsTo(chosen, level.id)];
    const narrowed = (key: number): Share[] => {
      if (isBelow)
        return level.outcome(key).shares.map((share) => ({ ...share, fraction: share.fraction * chosenPart(share) }));
      const parts = this.level.outcome(key).shares.filter(({ owner }) => isAbove && this.includes(owner));
      return mixShares(
        parts.map(({ owner, fraction }) => [analysis.ownersOf(chosen, Number(owner), level.id), fraction]),
      );
    };
    const outcomes: Outcome[] = [];
    const outcomeOf = (key: number): Outcome => {
      const shares = narrowed(key).filter((share) => share.fraction > 0);
      const total = shares.reduce((sum, share) => sum + share.fraction, 0);
      return total > 0 ? { ...level.outcome(key), shares: mixShares([[shares, 1 / total]]) } : level.outcome(key);
    };
    return { ...level, outcome: (key) => (outcomes[key] ??= outcomeOf(key)) };
  }

  private includes(owner: Owner): boolean {
    if (typeof owner === 'string') return owner === this.wanted;
    return namesOf(this.level.components[owner]).includes(this.wanted);
  }

  private partOf(shares: readonly Share[]): number {
    return shares.reduce((sum, { owner, fraction }) => sum + (this.includes(owner) ? fraction : 0), 0);
  }

  private find(named: string | undefined, wholeLevel: (id: string) => ProfileLevel): ProfileLevel {
    const { analysis, wanted } = this;
    const ids = named === undefined ? analysis.levelIds.filter((id) => !analysis.isBuiltIn(id)) : [named];
    const levels = ids.map(wholeLevel);
    const plans = named === undefined ? [analysis.planLevel] : [];
    const found =
      levels.find(({ components }) => components.some(({ id }) => id === wanted)) ??
      levels.find(({ components }) => components.some((each) => namesOf(each).includes(wanted))) ??
      plans.find(({ components }) => components.some(({ id, name }) => id === wanted || name === wanted)) ??
      (otherKinds.some((kind) => kind === wanted) ? wholeLevel(named ?? analysis.defaultLevel) : undefined);
    if (found) return found;
    // Instructions and lines contain almost any word, so the level that reports open on is asked first, then the plans.
    const isDefault = ({ id }: ProfileLevel): number => Number(id === analysis.defaultLevel);
    const [first, ...others] = levels.toSorted((a, b) => isDefault(b) - isDefault(a));
    for (const level of first ? [first, ...plans, ...others] : []) {
      const part = new PartialName(wanted, 'component');
      for (const { name } of level.components) part.see(name);
      part.refuseIfAmbiguous();
      if (part.meaning === undefined) continue;
      this.wanted = part.meaning;
      return level;
    }
    const known = new Set(
      [...levels, ...plans].flatMap(({ components }) => components.flatMap(({ id, name }) => [id, name])),
    );
    const advice = didYouMean(wanted, known) || (named ? '' : ` For a function, write symbol:${wanted}.`);
    throw new InputError(`"${wanted}" is not a component${named ? ` of level "${named}"` : ''}.${advice}`);
  }
}
