import { appendTo } from '../collections/append-to.js';
import { toWide, type Wide } from '../dictionary/uint64.js';
import type { Location, SourceFrame } from '../samples/profile.js';
import type { Cast } from './cast.js';
import type { CodeIndex, IndexedCode } from './code-index.js';
import type { Claim } from './components.js';
import { ConditionFilter } from './condition-filter.js';
import type { FlowIndex } from './flow-index.js';
import type { Moment } from './moment.js';
import { none, type Origins } from './origins.js';

/** What the dictionaries say of one location. */
export interface LocationAnswer {
  /** The origin that its own code has, or `none`. */
  own: number;
  /** For shared code, the origin of the frames that it was inlined into. */
  inlinedInto: number;
  shared: boolean;
}

/** Matches locations against code entries. No answer is cached here. */
export class LocationOwners {
  private readonly filter: ConditionFilter;
  private readonly origins: Origins;

  constructor(
    private readonly code: CodeIndex,
    private readonly flow: FlowIndex,
    private readonly cast: Cast,
    private readonly moment: Moment,
  ) {
    this.origins = cast.origins;
    this.filter = new ConditionFilter(moment);
  }

  /** With `skid`, the sample is billed to the instruction before it, as far as the control flow tells which that is. */
  answer(location: Location, skid: boolean): LocationAnswer {
    const address =
      location.address === undefined ? undefined : toWide(location.address - (location.returnAddress ? 1n : 0n));
    const inner = [...(address === undefined ? [] : [this.atAddress(address)]), ...this.atFrame(location)];
    const outer = (location.inlinedInto ?? []).flatMap((frame) => this.atFrame(frame));
    const isShared = inner.some((group) => group.some(({ entry }) => entry.shared));
    const own = this.originOf(isShared ? inner : [...inner, ...outer]);
    const before =
      skid && address !== undefined && !location.returnAddress && this.flow.predecessors(address, this.moment);
    const predecessors = before ? before.map((point) => this.originOf([this.atAddress(point)])) : undefined;
    return {
      own: predecessors ? this.origins.ofSkid(predecessors, own) : own,
      inlinedInto: isShared ? this.originOf(outer) : none,
      shared: isShared,
    };
  }

  private atAddress(address: Wide): IndexedCode[] {
    return this.holding(this.code.atAddress(address));
  }

  private atFrame(frame: SourceFrame): IndexedCode[][] {
    const groups = [this.holding(this.code.atLine(frame))];
    for (const candidates of this.code.bySymbol(frame)) {
      const group = this.holding(candidates);
      if (group.length > 0) return [...groups, group];
    }
    return groups;
  }

  private holding(candidates: IndexedCode[]): IndexedCode[] {
    const found = this.filter
      .narrow(candidates)
      .filter(({ entry, condition }) => this.moment.match(entry, condition) !== 'no');
    for (const { dictionary } of found) this.cast.noteMatch(dictionary);
    return found;
  }

  /** Each group holds the entries that one way of locating found, the most exact way first. */
  private originOf(groups: IndexedCode[][]): number {
    const first = groups.find((group) => group.some(({ entry }) => !entry.shared));
    if (!first) return none;
    if (!isContested(first)) return this.cast.originOf(groups.filter((group) => !isContested(group)).flatMap(claimsOf));
    // A valid dictionary has contested code only where the recording lacks the time or the process to tell.
    const rivals = first.map((code) =>
      code.entry.shared ? this.origins.ambiguous : this.cast.originOf(claimsOf([code])),
    );
    return this.origins.ofRivals(rivals);
  }
}

function claimsOf(group: IndexedCode[]): Claim[] {
  const owned = group.filter(({ entry }) => !entry.shared);
  return owned.map(({ entry, dictionary }) => ({ dictionary, level: entry.level!, component: entry.component! }));
}

/** Whether the entries of one dictionary cannot all be true of one sample. */
function isContested(group: IndexedCode[]): boolean {
  if (group.length < 2) return false;
  const contradicts = (a: IndexedCode, b: IndexedCode): boolean =>
    a.entry.level === b.entry.level
      ? a.entry.component !== b.entry.component
      : Boolean(a.entry.shared || b.entry.shared);
  const byDictionary = new Map<number, IndexedCode[]>();
  for (const code of group) appendTo(byDictionary, code.dictionary, code);
  return [...byDictionary.values()].some((own) => own.some((a) => own.some((b) => contradicts(a, b))));
}
