import { appendTo } from '../collections/append-to.js';
import type { CodeEntry, ComponentRef, Dictionary, Log } from '../dictionary/dictionary.js';
import { ancestry, refKey } from '../dictionary/links.js';
import { addWide, parseWide, type Wide } from '../dictionary/uint64.js';
import { deadEndChecker } from './dead-ends.js';
import type { Declarations } from './levels.js';
import { checkBounds, lifetimeBounds } from './lifetimes.js';
import { findConflicts, type Box } from './overlaps.js';
import { quote, type ProblemList } from './problems.js';
import type { Shape } from './shape.js';

interface CodeBox extends Box {
  entry: CodeEntry;
  index: number;
}

const locators = ['address', 'file', 'symbol', 'symbolPrefix'] as const;

const everywhere = [0, Infinity];

/** An axis on which each name has an interval of its own, and an entry without a name covers them all. */
function namedAxis(): (name: string | undefined) => number[] {
  const positions = new Map<string, number>();
  return (name) => {
    if (name === undefined) return everywhere;
    if (!positions.has(name)) positions.set(name, positions.size);
    return [positions.get(name)!, positions.get(name)! + 1];
  };
}

export function checkCode(
  dictionary: Dictionary,
  shape: Shape,
  declared: Declarations,
  logs: readonly Log[],
  problems: ProblemList,
): void {
  const spaces = new Map<string, CodeBox[]>();
  const [conditions, hosts, threads] = [namedAxis(), namedAxis(), namedAxis()];
  const checkPath = deadEndChecker(dictionary, logs, problems);
  shape.each(dictionary, 'code', (entry, index) => {
    const pointer = (): string => `/code/${index}`;
    const isOwned = checkOwner(entry, declared, pointer, problems);
    const isPlaced = checkPlace(entry, pointer, problems) && checkBounds(entry, pointer, problems);
    if (entry.during) declared.checkReference(entry.during.level, entry.during.component, () => `${pointer()}/during`);
    if (isOwned && !entry.shared) checkPath(entry as ComponentRef, index);
    if (!isOwned || !isPlaced) return;

    const [space, start, end] = extent(entry);
    const [pid, pidEnd, from, until] = lifetimeBounds(entry);
    if (start >= end || from >= until) return;
    const bounds = [
      ...[start, end, pid, pidEnd, from, until],
      ...conditions(entry.during && refKey(entry.during)),
      ...hosts(entry.host),
      ...threads(entry.thread),
      ...(entry.tid === undefined ? everywhere : [entry.tid, entry.tid + 1]),
    ];
    appendTo(spaces, space, { entry, index, bounds });
  });

  const conflicts = [...spaces.values()].flatMap((boxes) =>
    boxes.length < 2 ? [] : [...findConflicts(boxes, (a, b) => !agree(a.entry, b.entry, logs))],
  );
  const pairs = conflicts.map((pair) => pair.sort((a, b) => b.index - a.index));
  for (const [later, earlier] of pairs.sort((a, b) => a[0].index - b[0].index)) {
    problems.error(
      `/code/${later.index}`,
      `${describe(later.entry)} overlaps /code/${earlier.index}, ${describe(earlier.entry)}, at the same time. ` +
        'Correct the ranges, bound them with "from", "until" or "pid", or give one component both owners.',
    );
  }
}

function checkOwner(entry: CodeEntry, declared: Declarations, pointer: () => string, problems: ProblemList): boolean {
  if (entry.level !== undefined && !entry.shared)
    return declared.checkReference(entry.level, entry.component!, pointer);
  if (entry.level === undefined && entry.shared) return true;
  const problem = entry.shared
    ? `This code is shared and also owned by ${quote(entry.component)}. Remove one of the two.`
    : 'This code has no owner. Add "level" and "component", or "shared": true.';
  problems.error(pointer(), problem);
  return false;
}

function checkPlace(entry: CodeEntry, pointer: () => string, problems: ProblemList): boolean {
  const used = locators.filter((name) => entry[name] !== undefined);
  if (used.length !== 1) {
    const found = used.length === 0 ? 'no location' : used.map(quote).join(' and ');
    problems.error(pointer(), `This code has ${found}. Give exactly one of ${locators.map(quote).join(', ')}.`);
    return false;
  }
  if (entry.lines && entry.lines[1] < entry.lines[0]) {
    problems.error(
      `${pointer()}/lines`,
      `Last line ${entry.lines[1]} is before first line ${entry.lines[0]}. Swap them.`,
    );
    return false;
  }
  return true;
}

/** The space of addresses, lines or names that an entry lies in, and its interval there. */
function extent({ address, size, file, lines, symbol, symbolPrefix }: CodeEntry): [string, Wide, Wide] {
  if (lines) return [`file ${file}`, lines[0], lines[1] + 1];
  if (address === undefined) return [symbol === undefined ? `prefix ${symbolPrefix}` : `symbol ${symbol}`, 0, 1];
  const start = parseWide(address);
  return ['address', start, addWide(start, size!)];
}

/** A function owned by a pipeline may hold instructions that lead to that pipeline. */
function agree(a: CodeEntry, b: CodeEntry, logs: readonly Log[]): boolean {
  if (a.level === b.level || a.shared || b.shared) return a.level === b.level && a.component === b.component;
  const [first, second] = [a, b] as ComponentRef[];
  return ancestry(logs, first).has(refKey(second)) || ancestry(logs, second).has(refKey(first));
}

function describe({ address, size, file, lines, symbol, symbolPrefix, shared, component }: CodeEntry): string {
  const range = lines ? `${quote(file)} lines ${lines[0]} to ${lines[1]}` : `${address} + ${size}`;
  const place = lines || address !== undefined ? range : quote(symbol ?? symbolPrefix);
  return `${place} (${shared ? 'shared' : `owned by ${quote(component)}`})`;
}
