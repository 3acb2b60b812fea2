import { InvalidArgumentError, Option, type Command } from 'commander';
import { dictionaryFiles } from './dictionary-files.js';

export interface InputFlags {
  dictionary?: string[];
  plugin?: string[];
}

export interface AnalysisFlags extends InputFlags {
  level?: string;
  event?: string;
  from?: number;
  until?: number;
  thread?: string;
  component?: string;
  skid?: boolean;
  runs?: 'merged' | 'separate';
}

/** The files that the flags name for reading. */
export function inputFiles({ dictionary = [], plugin = [] }: InputFlags): string[] {
  return [...dictionary.flatMap(dictionaryFiles), ...plugin];
}

export function collect(value: string, earlier: string[] = []): string[] {
  return [...earlier, value];
}

export function formatOption(choices: readonly string[]): Option {
  return new Option('--format <format>', 'the form of the output').choices(choices).default(choices[0]);
}

export function formatByEnding(output = ''): 'html' | 'json' | 'csv' | undefined {
  if (/\.html?$/i.test(output)) return 'html';
  return (['json', 'csv'] as const).find((format) => output.toLowerCase().endsWith(`.${format}`));
}

/** People read merged runs, and programs the rows that they always have. */
export function runsFor({ runs }: AnalysisFlags, format = 'text'): AnalysisFlags['runs'] {
  return runs ?? (format === 'text' || format === 'html' ? 'merged' : 'separate');
}

export function pluginOption(): Option {
  return new Option('--plugin <module>', 'load a plug-in, by path or package name (repeatable)').argParser(collect);
}

export function positiveNumber(text: string): number {
  if (!(Number(text) > 0 && Number(text) < Infinity)) throw new InvalidArgumentError('Give a number above 0.');
  return Number(text);
}

export function positiveInteger(text: string): number {
  if (!/^\d{1,15}$/.test(text) || Number(text) === 0) throw new InvalidArgumentError('Give a whole number above 0.');
  return Number(text);
}

export function percentage(text: string): number {
  if (!/^(\d+\.?\d*|\.\d+)%?$/.test(text))
    throw new InvalidArgumentError('Give a percentage of 0 or more, such as 10.');
  return parseFloat(text);
}

const nanosecondsIn: Record<string, number> = {
  ns: 1,
  us: 1e3,
  µs: 1e3,
  ms: 1e6,
  s: 1e9,
  m: 60e9,
  min: 60e9,
  h: 3600e9,
  d: 86_400e9,
};

/** In nanoseconds. */
export function duration(text: string): number {
  const [, number, unit] = /^(\d+\.?\d*|\.\d+) *(ns|us|µs|ms|s|m|min|h|d)?$/.exec(text) ?? [];
  if (number === undefined || (unit === undefined && Number(number) !== 0)) {
    throw new InvalidArgumentError('Give a time with its unit (ns, us, ms, s, min, h or d), such as 250ms.');
  }
  return Number(number) * nanosecondsIn[unit ?? 'ns'];
}

/** Adds the flags of `InputFlags`. */
export function addInputOptions(command: Command): Command {
  return command
    .option('-d, --dictionary <file>', 'a dictionary, or a folder of them (repeatable)', collect)
    .addOption(pluginOption());
}

/** Adds the flags of `AnalysisFlags`. */
export function addAnalysisOptions(command: Command): Command {
  return addInputOptions(command)
    .option('-l, --level <level>', 'a level of the dictionary, or symbol, module, line, thread or process')
    .option('-e, --event <event>', 'the event to show, if the recording has several')
    .option('--from <time>', 'only samples from this long after the start, such as 250ms', duration)
    .option('--until <time>', 'only samples before this long after the start', duration)
    .option('--thread <thread>', 'only samples of this thread id, or of a thread or process by a part of its name')
    .option(
      '--component <component>',
      'only samples of this plan, run or component, by [LEVEL:]id or a part of its name',
    )
    .addOption(
      new Option('--runs <runs>', 'whether the runs of a plan add up (default: merged in text and HTML)').choices([
        'merged',
        'separate',
      ]),
    )
    .option('--no-skid', 'leave timer samples on the instruction that they landed on');
}
