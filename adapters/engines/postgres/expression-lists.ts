import { withoutBrackets } from './sql-text.js';

export interface Member {
  text: string;
  /** The name of an output column. */
  column?: string;
  /** It calls functions, and the module sees when it does. */
  calls: number;
  /** Before its first call, if it has any, it does other work, such as a subplan or building an array. */
  startsUnseen: number;
}

export interface ExpressionList {
  kind: number;
  members: Member[];
}

/** By `ListKind` in module/parts.h. */
const labels = [
  '',
  'Filter',
  'Join Filter',
  'Hash Cond',
  'Hash Key',
  'Recheck Cond',
  'One-Time Filter',
  'Output',
  'Aggregate',
];

function nameOf({ text, column }: Member): string {
  const isChosen = column !== undefined && column !== '?column?' && !text.startsWith(`${column}(`);
  return isChosen ? column : withoutBrackets(text).replace(/(^|, )PARTIAL /g, '$1');
}

/**
 * The members that a sample may belong to, if the last call that began was one of `member`, or -1 for none. Work that
 * starts unseen cannot be told from the member before it.
 */
function membersAround({ members }: ExpressionList, member: number): { first: number; found: Member[] } {
  const startsSeen = (each: Member): boolean => each.calls > 0 && !each.startsUnseen;
  const first = members.findLastIndex((each, index) => index <= member && startsSeen(each));
  const next = members.findIndex((each, index) => index > member && startsSeen(each));
  const between = members.slice(Math.max(first, 0), next < 0 ? undefined : next);
  return { first, found: between.filter(({ calls, startsUnseen }) => calls || startsUnseen) };
}

export function describeExpression(
  list: ExpressionList,
  member: number,
  node: string,
): { id: string; name: string; detail?: string } {
  const label = labels[list.kind];
  const { first, found } = membersAround(list, label === 'Hash Key' ? 0 : member);
  const id = `${list.kind}.${first + 1}`;
  if (found.length === 0) return { id, name: `Reading columns for the ${label} of ${node}` };
  const separator = /Filter|Cond/.test(label) ? ' AND ' : ', ';
  const texts = found.map(({ text }) => text).join(separator);
  if (found.length === 1) return { id, name: nameOf(found[0]), detail: `${label}: ${texts}` };
  return { id, name: `Not split: ${found.map(nameOf).join(separator)}`, detail: `${label}: ${texts}` };
}
