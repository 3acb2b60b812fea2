import { frameStart, parseSampleLine, splitRegisters, type SampleLine, type ScriptStyle } from './script-line.js';

/** One sample's lines. */
export interface ScriptSample extends SampleLine {
  /** The number of its first line. */
  line: number;
  /** Innermost first. A frame's source line follows it after a line feed. */
  frames: string[];
  /** Whether the frames came as a call chain and not on the first line. */
  chained: boolean;
  registers?: string;
}

export interface ScriptListener {
  lost?(count: number): void;
}

const sourceLine = /^ {2}(?:\S.*)?(?::(?:\d+|\?)(?: \(discriminator \d+\))?|\[[\da-f]+\])(?: \(inlined\))?$/;
/** A time, or a padded or paired thread id, with no label of a header's before it. */
const sampleColumns = /^[^:]*(?: \d+\.\d+: | {2}\d+[ /]| \d+\/\d+ )/;
/** A frame that has lost its indentation. Its module tells it from a sample of a thread with a name such as "cc1". */
const bareFrame = /^[\da-f]{1,16} (?!\s*\d+[ /]).* \([^()]*(?:\(deleted\))?\)\s*$/;
const sourceCode = /^\|\d+ /;
const timeOrEvent = /\S:(?:\s|$)/;

/** Groups the lines of `perf script` output into samples. */
export function* readSamples(
  lines: Iterable<string>,
  style: ScriptStyle,
  listener: ScriptListener = {},
): Generator<ScriptSample> {
  let sample: ScriptSample | undefined;
  let number = 0;
  for (const whole of lines) {
    number++;
    const [line, registers] = splitRegisters(whole);
    const first = line.charCodeAt(0);
    const isBlank = first <= 32 ? line.trim() === '' : line === '';

    if (!isBlank && isFrame(line, sample)) {
      sample ??= { line: number, frames: [], chained: true };
      if (!sample.chained) {
        // What looked like the sampled frame was the data address, with its symbol.
        if (sample.frames.length > 0) sample.dataAddress ??= sample.frames.pop()!.split(' ', 1)[0];
        sample.chained = true;
      }
      sample.frames.push(line);
    } else if (first === 32 && sample?.frames.length && sourceLine.test(line)) {
      sample.frames[sample.frames.length - 1] += `\n${line.trim()}`;
    } else if (sourceCode.test(line) || (sample?.chained && first === 32 && !isBlank && isTrailer(line))) {
      // Columns that we do not read.
    } else if (isBlank && (registers === undefined || (sample && sample.registers === undefined))) {
      if (sample) yield registers === undefined ? sample : { ...sample, registers };
      sample = undefined;
    } else {
      if (sample) yield sample;
      sample = startSample(line, number, style, listener);
    }
    if (sample && registers !== undefined) sample.registers = registers;
  }
  if (sample) yield sample;
}

/** After a call chain, the columns that follow the frame have a line of their own. */
function isTrailer(line: string): boolean {
  return /^ +(?:0x[\da-f]+\/|ilen: |insn:|(?:[\da-f]+|\d+[KMG]|N\/A)(?: (?:\d+[KMG]|N\/A))*\s*$)/.test(line);
}

/** perf indents frames with a tab, which editors and mail turn into spaces. */
function isFrame(line: string, sample: ScriptSample | undefined): boolean {
  if (line[0] === '\t') return frameStart.test(line) && (sample?.chained === true || !/\d\.\d+:\s/.test(line));
  if (!sample || (sample.seconds === undefined && sample.event === undefined)) return false;
  if (line[0] !== ' ' && !bareFrame.test(line)) return false;
  // Frames that perf itself indented are followed by its other columns, and not by more frames with spaces.
  if (sample.chained ? sample.frames[0][0] === '\t' : sample.frames.length > 0) return false;
  return frameStart.test(line) && (sample.chained ? !/\d\.\d+:\s/.test(line) : !timeOrEvent.test(line));
}

function startSample(
  line: string,
  number: number,
  style: ScriptStyle,
  listener: ScriptListener,
): ScriptSample | undefined {
  // A thread's name may start with "#" too.
  if (/^#(?: |$)/.test(line) && !sampleColumns.test(line.slice(0, 64))) return undefined;
  if (line.includes('PERF_RECORD_')) {
    const lost = /PERF_RECORD_LOST lost (\d+)/.exec(line);
    if (lost) listener.lost?.(Number(lost[1]));
    return undefined;
  }
  const sample = parseSampleLine(line, style) as ScriptSample;
  sample.line = number;
  sample.frames = sample.frame === undefined ? [] : [sample.frame];
  sample.chained = false;
  return sample;
}

/** What most samples at the start of a text have. Lines that lack it are not samples. */
export interface ScriptColumns extends ScriptStyle {
  samples: ScriptSample[];
  hasTimes: boolean;
  hasEvents: boolean;
  hasFrames: boolean;
}

export function surveyColumns(lines: readonly string[]): ScriptColumns {
  const hasCallChains = lines.some((line) => line[0] === '\t' && frameStart.test(line));
  let samples = [...readSamples(lines, { hasIds: true, hasCallChains })];
  const most = (has: (sample: ScriptSample) => boolean): boolean => 2 * samples.filter(has).length > samples.length;
  const hasTimes = most((sample) => sample.seconds !== undefined);
  const hasEvents = most((sample) => sample.event !== undefined);
  // Names that look like a column which the text lacks have hidden their ids so far.
  samples = [...readSamples(lines, { hasIds: true, hasCallChains, hasTimes, hasEvents })];
  const plausible = samples.filter((sample) => (hasTimes ? sample.seconds !== undefined : !hasEvents || sample.event));
  const withIds = plausible.filter((sample) => sample.tid !== undefined).length;
  return {
    samples,
    hasCallChains,
    hasTimes,
    hasEvents,
    hasFrames: most((sample) => sample.frames.length > 0),
    hasIds: withIds >= 0.9 * plausible.length || plausible.some((sample) => sample.pid !== undefined),
  };
}
