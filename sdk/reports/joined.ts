import type { Analysis } from '../attribution/analysis.js';
import { formatEstimate } from '../text/numbers.js';
import { dictionaryLabel, ownerNamer } from './component-names.js';
import { addAmount, sumOf, type Amount, type Joined, type Portion, type Totals } from './tally.js';

/** Components whose samples are sure only as a sum, since polling could not tell them apart. */
export interface JoinedShare extends Portion {
  name: string;
  dictionary?: string;
  /** What each of them was billed of it. */
  parts: { id: string; samples: number; weight: number }[];
}

export function describeJoined(analysis: Analysis, totals: Totals, joined: Joined): JoinedShare {
  const { components } = totals.level;
  const members = [...joined].sort(([, a], [, b]) => b.weight - a.weight);
  const nameOf = ownerNamer(totals.level, true);
  return {
    name: members.map(([index]) => nameOf(index)).join(' + '),
    dictionary: dictionaryLabel(analysis, components[members[0][0]].dictionary),
    ...totals.portion(sumOf(joined.values())),
    parts: members.map(([index, amount]) => ({ id: components[index].id, ...amount })),
  };
}

export function joinedText(group: JoinedShare): string {
  return `Only as a sum are these sure, at ${formatEstimate(group)}: ${group.name}.`;
}

/** What is sure of a component: the groups that it is in, by their places, and its amount outside them. */
export function apartFromJoined(
  groups: readonly JoinedShare[],
  { id, dictionary, samples, weight }: Amount & { id: string; dictionary?: string },
): { places: number[]; rest: Amount } {
  const rest = { samples, weight };
  const places = groups.flatMap((group, place) => {
    const part = group.dictionary === dictionary ? group.parts.find((each) => each.id === id) : undefined;
    if (part) addAmount(rest, part, -1);
    return part ? [place] : [];
  });
  return { places, rest };
}
