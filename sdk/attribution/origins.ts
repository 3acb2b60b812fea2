import { wholeShare, type Claim, type OtherKind, type Share, type Target } from './components.js';

/** The id of no origin: this step of attribution has no answer. */
export const none = -1;

/** What is known of where a sample came from, whatever level is asked for later. Numbers are ids of other origins. */
export type Origin =
  /** Owners on several levels of one dictionary. The first that has a path to a level answers for it. */
  | { kind: 'claims'; claims: Claim[]; nearestFirst: boolean }
  | { kind: 'other'; other: OtherKind }
  /** The sample came from one of these. They answer for a level on which they all agree. */
  | { kind: 'rivals'; rivals: number[] }
  /** A timer sample at `own`, whose cost arose in the instruction before: one of `predecessors`. */
  | { kind: 'skid'; predecessors: number[]; own: number }
  | { kind: 'fallback'; first: number; second: number }
  /** Spans answer for the levels that the code does not reach. */
  | { kind: 'spanned'; code: number; spans: number };

/** What an origin counts as on one level. */
export interface Outcome {
  shares: readonly Share[];
  /** @internal Skid correction gave it to another owner, or could not tell whose it is and left it. */
  skid?: 'moved' | 'uncertain';
}

/**
 * Numbers the origins, so that a sample needs one integer for all levels. Attribution never asks for a level: it notes
 * what it has found as an origin, and `project` works out later what that means on the level that a report wants.
 */
export class Origins {
  readonly all: Origin[] = [];
  /** The locations without a symbol that a dictionary's code has owned. */
  readonly ownedNameless = new Set<number>();
  /** For each origin, whether it answers for every level, so that later steps of attribution need not be tried. */
  private readonly decisive: boolean[] = [];
  /** For each origin, whether being undecided means that it has rival owners, rather than none. */
  private readonly contested: boolean[] = [];
  private readonly ids = new Map<string, number>();
  private readonly pairs: Record<'fallback' | 'spanned' | 'joined', Map<number, number>[]> = {
    fallback: [],
    spanned: [],
    joined: [],
  };

  readonly kernel: number = this.intern({ kind: 'other', other: 'kernel' });
  readonly ambiguous: number = this.intern({ kind: 'other', other: 'ambiguous' });
  readonly unattributed: number = this.intern({ kind: 'other', other: 'unattributed' });

  /** `complete` says for each dictionary whether it has all the levels that any has. */
  constructor(private readonly complete: readonly boolean[]) {}

  /** Claims of different dictionaries are rivals. */
  ofClaims(claims: readonly Claim[], nearestFirst = false): number {
    const dictionaries = [...new Set(claims.map((claim) => claim.dictionary))];
    return this.ofRivals(
      dictionaries.map((dictionary) =>
        this.intern({
          kind: 'claims',
          claims: claims.filter((claim) => claim.dictionary === dictionary),
          nearestFirst,
        }),
      ),
    );
  }

  ofRivals(ids: readonly number[]): number {
    const rivals = [...new Set(ids)].sort((a, b) => a - b);
    return rivals.length > 1 ? this.intern({ kind: 'rivals', rivals }) : (rivals[0] ?? none);
  }

  ofSkid(candidates: readonly number[], own: number): number {
    const predecessors = [...new Set(candidates)];
    if (predecessors.length === 1 && predecessors[0] === own) return own;
    return this.intern({ kind: 'skid', predecessors, own });
  }

  isDecisive(id: number): boolean {
    return id !== none && this.decisive[id];
  }

  isContested(id: number): boolean {
    return id !== none && this.contested[id];
  }

  orElse(first: number, second: number): number {
    if (first === none || second === none) return first === none ? second : first;
    if (this.decisive[first]) return first;
    return (
      this.known('fallback', first, second) ?? this.pair('fallback', first, second, { kind: 'fallback', first, second })
    );
  }

  within(code: number, spans: number): number {
    if (spans === none) return code;
    return this.known('spanned', code, spans) ?? this.pair('spanned', code, spans, { kind: 'spanned', code, spans });
  }

  /** What two tag fields of one sample say together. */
  join(first: number, second: number): number {
    if (first === none || second === none) return first === none ? second : first;
    const known = this.known('joined', first, second);
    if (known !== undefined) return known;
    const [a, b] = [this.all[first], this.all[second]];
    const joined =
      a.kind === 'claims' && b.kind === 'claims'
        ? this.ofClaims([...a.claims, ...b.claims], true)
        : this.ofRivals([first, second]);
    return this.pair('joined', first, second, this.all[joined]);
  }

  /** The claims on the sampled instruction itself, given that there are any. Empty if they have rivals. */
  ownClaims(id: number): readonly Claim[] {
    const origin = this.all[id];
    if (origin?.kind === 'skid') return this.ownClaims(origin.own);
    if (origin?.kind === 'fallback') return this.ownClaims(origin.first);
    if (origin?.kind === 'spanned') return this.ownClaims(origin.code);
    return origin?.kind === 'claims' ? origin.claims : [];
  }

  /** Absent if the origin is undecided on this level. */
  project(id: number, level: Target): Outcome | undefined {
    const origin = this.all[id];
    switch (origin?.kind) {
      case undefined:
        return undefined;
      case 'other':
        return { shares: wholeShare(origin.other) };
      case 'claims': {
        if (!this.speaksOf(id, level)) return undefined;
        const distance = (claim: Claim): number => Math.min(level.distance(claim.dictionary, claim.level), 1e9);
        const claims = origin.nearestFirst
          ? origin.claims.toSorted((a, b) => distance(a) - distance(b))
          : origin.claims;
        for (const claim of claims) {
          const shares = level.lift(claim);
          if (shares) return { shares };
        }
        return { shares: wholeShare('unattributed') };
      }
      case 'rivals':
        return this.consensus(
          origin.rivals.filter((rival) => this.speaksOf(rival, level)),
          level,
        );
      case 'skid': {
        const own = this.project(origin.own, level);
        const before = this.consensus(origin.predecessors, level);
        if (!before) return own && { shares: own.shares, skid: 'uncertain' };
        return own && sameShares(own.shares, before.shares) ? own : { shares: before.shares, skid: 'moved' };
      }
      case 'fallback':
        return this.project(origin.first, level) ?? this.project(origin.second, level);
      case 'spanned': {
        const code = this.project(origin.code, level);
        if (code && hasOwner(code)) return code;
        const spans = this.project(origin.spans, level);
        return spans && hasOwner(spans) ? spans : code;
      }
    }
  }

  /** A dictionary that lacks a level has no say there. */
  private speaksOf(id: number, level: Target): boolean {
    const origin = this.all[id];
    return origin.kind !== 'claims' || level.isIn(origin.claims[0].dictionary);
  }

  private consensus(ids: number[], level: Target): Outcome | undefined {
    const [first, ...others] = ids.map((id) => this.project(id, level));
    return first && others.every((other) => other && sameShares(other.shares, first.shares)) ? first : undefined;
  }

  private known(table: keyof Origins['pairs'], first: number, second: number): number | undefined {
    return this.pairs[table][first]?.get(second);
  }

  private pair(table: keyof Origins['pairs'], first: number, second: number, origin: Origin): number {
    const id = this.intern(origin);
    (this.pairs[table][first] ??= new Map()).set(second, id);
    return id;
  }

  private intern(origin: Origin): number {
    const key = JSON.stringify(origin);
    let id = this.ids.get(key);
    if (id === undefined) {
      id = this.all.push(origin) - 1;
      this.ids.set(key, id);
      const parts =
        origin.kind === 'skid' ? [origin.own] : origin.kind === 'fallback' ? [origin.first, origin.second] : undefined;
      const isWhole = origin.kind === 'claims' ? this.complete[origin.claims[0].dictionary] : origin.kind !== 'rivals';
      this.decisive.push(parts?.some((part) => this.isDecisive(part)) ?? isWhole);
      this.contested.push(parts?.some((part) => this.isContested(part)) ?? origin.kind === 'rivals');
    }
    return id;
  }
}

function hasOwner({ shares }: Outcome): boolean {
  return shares.some(({ owner }) => typeof owner === 'number');
}

function sameShares(a: readonly Share[], b: readonly Share[]): boolean {
  const isIn = ({ owner, fraction }: Share): boolean =>
    b.some((other) => other.owner === owner && Math.abs(other.fraction - fraction) < 1e-9);
  return a.length === b.length && a.every(isIn);
}
