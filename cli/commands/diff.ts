import { basename } from 'node:path';
import { Option, type Command } from 'commander';
import type { DiffRequest } from '../../sdk/diff/diff.js';
import { UsageError } from '../../sdk/errors.js';
import {
  addAnalysisOptions,
  collect,
  formatByEnding,
  inputFiles,
  percentage,
  runsFor,
  type AnalysisFlags,
} from '../options.js';
import { checkResultPath } from '../output-paths.js';
import { note, terminal, warn, writeResult } from '../output.js';

interface DiffFlags extends AnalysisFlags {
  format?: DiffRequest['format'];
  output?: string;
  failAbove?: number;
  beforeDictionary?: string[];
  afterDictionary?: string[];
}

async function diff(before: string, after: string, flags: DiffFlags): Promise<void> {
  if (before === '-' && after === '-') throw new UsageError('Only one of the runs can come from standard input.');
  const { beforeDictionary = [], afterDictionary = [] } = flags;
  checkResultPath(flags.output, [
    before,
    after,
    ...inputFiles(flags),
    ...inputFiles({ dictionary: [...beforeDictionary, ...afterDictionary] }),
  ]);
  const [{ diffRuns }, { changeText }, { openAnalysis }] = await Promise.all([
    import('../../sdk/diff/diff.js'),
    import('../../sdk/diff/text.js'),
    import('../inputs.js'),
  ]);
  const format = flags.format ?? formatByEnding(flags.output) ?? 'text';
  const open = async (path: string, own: string[]): Promise<Parameters<typeof diffRuns>[0][0]> => ({
    name: path === '-' ? 'standard input' : basename(before) === basename(after) ? path : basename(path),
    analysis: await openAnalysis(
      path,
      { ...flags, runs: runsFor(flags, format), dictionary: [...(flags.dictionary ?? []), ...own] },
      { symbols: true },
    ),
  });
  const { comparison, regressions, text } = await diffRuns(
    [await open(before, beforeDictionary), await open(after, afterDictionary)],
    { ...flags, format, terminal: terminal(flags.output) },
  );
  // Set first, so that a reader who closes the pipe early cannot turn a regression into a pass.
  if (regressions.length > 0) process.exitCode = 1;
  await writeResult(text, flags.output);
  comparison.warnings.forEach(warn);
  for (const { label = 'the total', change } of regressions) {
    note(
      `Regression above ${flags.failAbove}%: ${label.replaceAll('\n', ' ')} grew by ${changeText(change, comparison)}.`,
    );
  }
}

export function define(command: Command): void {
  command
    .description('Compare two recordings at one level')
    .argument('<before>', 'the earlier recording')
    .argument('<after>', 'the later recording')
    .addOption(
      new Option('--format <format>', "the form of the output (default: by the output's ending, else text)").choices([
        'text',
        'json',
        'csv',
        'html',
      ]),
    )
    .option('-o, --output <file>', 'write to a file')
    .option('--fail-above <percent>', 'exit with 1 if the total or a component grew by more, beyond noise', percentage)
    .option('--before-dictionary <file>', 'a dictionary for the earlier recording alone (repeatable)', collect)
    .option('--after-dictionary <file>', 'a dictionary for the later recording alone (repeatable)', collect);
  addAnalysisOptions(command)
    .addHelpText(
      'after',
      `
Examples:
  tailorprof diff before.tprof after.tprof
  tailorprof diff before.tprof after.tprof -o diff.html
  tailorprof diff main.tprof branch.tprof --fail-above 10`,
    )
    .action(diff);
}
