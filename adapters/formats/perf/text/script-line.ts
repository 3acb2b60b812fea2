/** The columns of a sample's first line in `perf script` output. Any of them may have been left out. */
export interface SampleLine {
  name?: string;
  pid?: number;
  tid?: number;
  /** Whole seconds and nanoseconds, apart so that no digit is lost. */
  seconds?: number;
  nanoseconds?: number;
  period?: number;
  event?: string;
  /** In hex. */
  dataAddress?: string;
  weight?: number;
  /** The address, symbol and module, unless a call chain follows. */
  frame?: string;
}

/** Columns have no labels, so a few questions can be settled only by looking at many lines. */
export interface ScriptStyle {
  /** If not, a number at the end of the first columns belongs to the thread's name. */
  hasIds: boolean;
  hasCallChains: boolean;
  /** If not, what looks like that column is part of a name. Absent while that is not known. */
  hasTimes?: boolean;
  hasEvents?: boolean;
}

const timeColumn = /(?:^|\s)(\d+)\.(\d{1,9}):(?=\s|$)/;
const eventColumn = /(?:^|\s)(\S*[a-z]\S*):(?=\s|$)/i;
const periodAndEvent = /^(\s+\d+(?=\s|$))?(?:\s+(\S*[a-z]\S*):(?=\s|$))?/i;
const timeOfDay = / \d{4}-\d\d-\d\d \d\d:\d\d:\d\d\.\d+\s*$/;
const threadColumns = /(?:^|\s)(-?\d+)(?:\/(-?\d+))?(?:\s+\[-?\d+\])?(?:\s+[KUHGgMESp]{1,3})?\s*$/;
const cpuColumn = /(?:^|\s)\[-?\d+\](?:\s+[KUHGgMESp]{1,3})?\s*$/;
const registerColumns = /(?:^|\s)(?:[A-Z]\w{0,5}:0x[\da-f]+(?: +|$))+$/i;
/** The first of the columns that follow the frame and that we do not read: branches, the instruction, its IPC. */
const laterColumns = / (?:0x[\da-f]+\/0x[\da-f]+\/|ilen: \d|insn:(?: |$)|IPC: \d)/;
/** A physical address and page sizes, which can be told from a frame only where they follow its module. */
const memoryColumns = /(?<=\))(?: *[\da-f]{1,16})?(?: (?:\d+[KMG]|N\/A)){0,2}$/;

/** perf pads addresses to 16 columns and periods to 10, which tells them from each other and from thread ids. */
const addressWidth = 16;
const periodWidth = 10;
const space = 32;

export const frameStart = /^\s*[\da-f]{1,16}(?:\s|$)/;

/** Splits off the registers, which end a sample's last line. */
export function splitRegisters(line: string): [rest: string, registers: string | undefined] {
  if (!line.includes(':0x') && !line.includes('ABI:')) return [line, undefined];
  const start = line.search(/(?:^| )ABI:\d /);
  if (start >= 0) return [line.slice(0, start), line.slice(start)];
  // Older versions print no ABI. Only the tail is searched, since the pattern is slow on a long line.
  const from = Math.max(0, line.length - 4096);
  const match = registerColumns.exec(line.slice(from));
  return match ? [line.slice(0, from + match.index), match[0]] : [line, undefined];
}

/** Splits off the module: the last balanced group in parentheses, if a space precedes it. */
export function splitModule(text: string): [rest: string, module: string | undefined] {
  if (!text.endsWith(')')) return [text, undefined];
  for (let index = text.length - 1, depth = 0; index > 0; index--) {
    if (text[index] === ')') depth++;
    else if (text[index] === '(' && --depth === 0) {
      return /\s/.test(text[index - 1])
        ? [text.slice(0, index).trimEnd(), text.slice(index + 1, -1)]
        : [text, undefined];
    }
  }
  return [text, undefined];
}

interface HexColumn {
  /** Where its padding starts, and where its digits do. */
  from: number;
  start: number;
  digits: string;
}

function wideColumns(text: string): HexColumn[] {
  const columns: HexColumn[] = [];
  for (let from = 0, start = 0, end = 0; end < text.length; from = start = end) {
    while (text.charCodeAt(start) <= space) start++;
    for (end = start; text.charCodeAt(end) > space;) end++;
    if (end - from < addressWidth || end - start > addressWidth) continue;
    const digits = text.slice(start, end);
    if (/^[\da-f]+$/.test(digits)) columns.push({ from, start, digits });
  }
  return columns;
}

/** Reads what follows the event: a tracepoint's text, the data address, the weight and the sampled frame. */
function readTail(tail: string, style: ScriptStyle, sample: SampleLine): void {
  const later = tail.search(laterColumns);
  const wanted = (later < 0 ? tail : tail.slice(0, later)).trimEnd();
  const text = wanted.endsWith(')') ? wanted : wanted.replace(memoryColumns, '');
  if (text === '') return;
  const columns = wideColumns(text);
  const last = columns.at(-1);
  if (!last) {
    // Other tools imitate the format without its padding.
    const [rest, module] = splitModule(text);
    const start = rest.search(/(?<=^|\s)[\da-f]{4,16}(?:\s|$)/);
    if (start >= 0 && (module !== undefined || rest.slice(0, start).trim() === '')) sample.frame = text.slice(start);
    return;
  }
  const isBare = last.start + last.digits.length === text.length;
  if (!style.hasCallChains || !isBare) sample.frame = text.slice(columns.pop()!.start);
  const looksLikeWeight = (column: HexColumn): boolean => /^\d{1,6}$/.test(column.digits);
  if (columns.length > 0 && columns[0].from === 0 && (columns[0].digits === '0' || !looksLikeWeight(columns[0]))) {
    sample.dataAddress = columns.shift()!.digits;
  }
  const weight = columns.at(-1);
  if (weight && looksLikeWeight(weight) && (weight.from > 0 || weight.digits !== '0'))
    sample.weight = Number(weight.digits);
}

function readThread(head: string, style: ScriptStyle, sample: SampleLine): void {
  const text = head.length > 28 ? head.replace(timeOfDay, '') : head;
  const ids = style.hasIds ? threadColumns.exec(text) : null;
  if (ids?.[2] !== undefined) [sample.pid, sample.tid] = [Number(ids[1]), Number(ids[2])];
  else if (ids) sample.tid = Number(ids[1]);
  const name = (ids ? text.slice(0, ids.index) : text.replace(cpuColumn, '')).trim();
  if (name !== '') sample.name = name;
}

/** Without a time column, the period follows the thread's columns directly. */
function readThreadAndPeriod(head: string, style: ScriptStyle, sample: SampleLine): void {
  const text = head.trimEnd();
  const digits = /(?<=^|\s)\d{1,20}$/.exec(text)?.[0];
  const before = digits === undefined ? text : text.slice(0, -digits.length).trimEnd();
  const width = text.length - before.length;
  const isPadded = before === '' ? width >= periodWidth && width !== addressWidth : width > periodWidth;
  if (digits !== undefined && (isPadded || /(?:\[-?\d{2,}\]|\d\/\d+|\s\d{3,})$/.test(before))) {
    sample.period = Number(digits);
    readThread(before, style, sample);
  } else {
    readThread(text, style, sample);
  }
}

const longestThreadName = 15;
const idColumns = /(?:\s+-?\d+(?:\/-?\d+)?)?(?:\s+\[-?\d+\])?(?:\s+\d+)?\s*$/;

/** A thread's name may look like a time or an event. So the last match counts that has only a name and ids before it. */
function findColumn(column: RegExp, head: string): RegExpExecArray | null {
  const first = column.exec(head);
  if (!first || head.slice(0, first.index + first[0].length).trim().length > longestThreadName) return first;
  const later = [...head.matchAll(new RegExp(column, `g${column.flags}`))].findLast(({ index }) => {
    const before = head.slice(0, index);
    const name = before.replace(idColumns, '');
    // Without ids in between, only perf's padding tells a name.
    return (
      name.trim().length <= longestThreadName && (name.length < before.trimEnd().length || name.length === addressWidth)
    );
  });
  return (later as RegExpExecArray | undefined) ?? first;
}

/** No line that perf prints has more before its address. Patterns that look for columns stop here. */
const maxHeadLength = 256;

/** Finds the time, the event or the address first. The thread's name, which can be anything, is what precedes them. */
export function parseSampleLine(line: string, style: ScriptStyle): SampleLine {
  const sample: SampleLine = {};
  const head = line.slice(0, maxHeadLength);
  const time = findColumn(timeColumn, head);
  if (time && !(style.hasTimes === false && time.index < addressWidth)) {
    readThread(line.slice(0, time.index), style, sample);
    sample.seconds = Number(time[1]);
    sample.nanoseconds = Number(time[2]) * 10 ** (9 - time[2].length);
    const rest = line.slice(time.index + time[0].length);
    const [columns, period, event] = periodAndEvent.exec(rest.slice(0, maxHeadLength))!;
    const isAddress = event === undefined && period !== undefined && period.length >= addressWidth;
    if (period !== undefined && !isAddress) sample.period = Number(period);
    sample.event = event;
    readTail(isAddress ? rest : rest.slice(columns.length), style, sample);
    return sample;
  }

  // A thread's name is padded to 16 columns as well, and may be a word such as "cc1".
  const address = wideColumns(head).find(
    ({ start, digits }) => start + digits.length > addressWidth || /^(0|.{8,})$/.test(digits),
  );
  const event =
    style.hasEvents === false ? null : findColumn(eventColumn, address ? head.slice(0, address.from) : head);
  const split = event?.index ?? address?.from ?? Math.max(0, head.search(/(?<=^|\s)[\da-f]{4,16} .*\(.*\)$|$/) - 1);
  const hasTail = event !== null || address !== undefined || head.endsWith(')');
  readThreadAndPeriod(hasTail ? head.slice(0, split) : head, style, sample);
  sample.event = event?.[1];
  if (hasTail)
    readTail(`${event || split > 0 ? '' : ' '}${line.slice(split + (event?.[0].length ?? 0))}`, style, sample);
  return sample;
}
