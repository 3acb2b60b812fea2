import type { SampleSource } from '../../../../sdk/index.js';
import { decodeText } from '../../../../sdk/text/decoding.js';
import { perfMapLine } from '../jit/perf-map-line.js';
import { isFoldedComment, splitCount } from './folded-line.js';
import { surveyColumns } from './script-samples.js';

type Verdict = ReturnType<SampleSource['recognise']>;

const headSize = 64 * 1024;

/** The whole lines at the start of a text, or nothing for binary data and JSON. */
function linesOf(head: Uint8Array): string[] {
  const text = decodeText(head);
  // eslint-disable-next-line no-control-regex
  if (/[\0-\x08\x0e-\x1a]|^\s*(\{\s*"|\[\s*[{"[])/.test(text.slice(0, 256))) return [];
  const lines = text.split(/\r\n?|\n/);
  if (head.length >= headSize && lines.length > 1) lines.pop();
  return lines;
}

function share<Item>(items: readonly Item[], passes: (item: Item) => unknown): number {
  return items.length === 0 ? 0 : items.filter(passes).length / items.length;
}

export function recognisePerfMap(head: Uint8Array): Verdict {
  const lines = linesOf(head).filter((line) => line.trim() !== '');
  // `perf script` indents its addresses, and its lines that start with numbers have a time or an event.
  const isEntry = (line: string): boolean =>
    /^\w{5,} \w+ (?!\s|\[\d|\d+\.\d+:|\S+: *$)/.test(line) && perfMapLine.test(line);
  return share(lines, isEntry) > 0.6 ? 'likely' : 'no';
}

export function recogniseScript(head: Uint8Array): Verdict {
  const lines = linesOf(head);
  const { samples, hasTimes, hasEvents, hasFrames, hasCallChains, hasIds } = surveyColumns(lines);
  if (lines[0] === '# ========' || (hasCallChains && hasFrames) || (hasTimes && (hasEvents || hasFrames || hasIds)))
    return 'certain';
  if (recognisePerfMap(head) !== 'no' || recogniseFolded(head) === 'certain') return 'no';
  if (hasTimes || hasFrames || share(samples, (sample) => sample.registers) > 0.5) return 'likely';
  // perf ends each of the leading columns with a space.
  const padded = share(samples, ({ line }) => lines[line - 1].endsWith(' ')) > 0.9;
  return (hasEvents && hasIds) || (padded && (hasEvents || hasIds || /^(.{16}|[ \d]{10}|\[\d+\]) /.test(lines[0])))
    ? 'likely'
    : 'no';
}

export function recogniseFolded(head: Uint8Array): Verdict {
  const lines = linesOf(head).filter((line) => !isFoldedComment(line) && !/^[\s\d]+$/.test(line));
  // A first stack thousands of frames deep has its count beyond the head.
  if (lines.length === 1 && head.length >= headSize) return lines[0].split(';', 101).length > 100 ? 'likely' : 'no';
  const stacks = lines.filter((line) => /^\S/.test(line) && splitCount(line) && !/\d\.\d+: /.test(line));
  if (2 * stacks.length >= lines.length && stacks.some((line) => line.includes(';'))) return 'certain';
  return share(lines, (line) => stacks.length === lines.length && !line.endsWith(' ')) === 1 ? 'likely' : 'no';
}
