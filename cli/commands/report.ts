import type { Command } from 'commander';
import { addAnalysisOptions, formatByEnding, inputFiles, percentage, runsFor, type AnalysisFlags } from '../options.js';
import { checkResultPath } from '../output-paths.js';
import { terminal, warn, writeResult } from '../output.js';

interface ReportFlags extends AnalysisFlags {
  view?: string;
  format?: string;
  output?: string;
  minShare?: number;
  all?: boolean;
}

async function report(input: string, flags: ReportFlags): Promise<void> {
  checkResultPath(flags.output, [input, ...inputFiles(flags)]);
  const [{ findReport, renderReport }, { openAnalysis }, { loadPlugins }] = await Promise.all([
    import('../../sdk/reports/render.js'),
    import('../inputs.js'),
    import('../plugins.js'),
  ]);
  const format = flags.format ?? formatByEnding(flags.output);
  const options = { ...flags, format, plugins: await loadPlugins(flags.plugin), terminal: terminal(flags.output) };
  const runs = flags.view === 'overview' ? 'merged' : runsFor(flags, format);
  const analysis = await openAnalysis(input, { ...flags, runs }, (await findReport(options)).needs);
  const given = (['dictionary', 'plugin'] as const).flatMap((flag) =>
    (flags[flag] ?? []).flatMap((path) => [`--${flag}`, path]),
  );
  await writeResult(await renderReport(analysis, { ...options, input: [input, ...given] }), flags.output);
  analysis.warnings.forEach(warn);
}

export function define(command: Command): void {
  command
    .description('Show where the samples of a recording went, at any level')
    .argument(
      '<input>',
      'a .tprof, a folder of rolling files, any recording that an adapter reads, or - for standard input',
    )
    .option(
      '--view <view>',
      'overview (the default for several plans), table, plan, code, timeline, memory, or page (as HTML)',
    )
    .option('--format <format>', "text, json, csv or html (default: by the output's ending, else text)")
    .option(
      '--min-share <percent>',
      'in the table and code views as text, hide colder rows',
      (text) => percentage(text) / 100,
    )
    .option('--all', 'in the overview and the plan as text, fold nothing')
    .option('-o, --output <file>', 'write to a file');
  addAnalysisOptions(command)
    .addHelpText(
      'after',
      `
Examples:
  tailorprof report run.tprof
  tailorprof report run.tprof --view plan
  tailorprof report run.tprof --view code --component join1
  tailorprof report perf.data --dictionary d.json --level operator
  tailorprof report run.tprof -o report.html`,
    )
    .action(report);
}
