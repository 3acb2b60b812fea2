import type { Command } from 'commander';
import { jsonText } from '../../sdk/text/terminal.js';
import { formatOption, pluginOption, type InputFlags } from '../options.js';
import { terminal, warn, writeResult } from '../output.js';

async function info(input: string, flags: InputFlags & { format: string }): Promise<void> {
  const [{ contentsOf, contentsText }, { openRecording }] = await Promise.all([
    import('../../sdk/reports/contents.js'),
    import('../inputs.js'),
  ]);
  const needs = { symbols: false, lines: false, stacks: true, registers: ['*'] };
  const contents = await contentsOf(await openRecording(input, flags, [], needs));
  await writeResult(flags.format === 'json' ? jsonText(contents) : contentsText(contents, terminal()));
  contents.warnings.forEach(warn);
}

export function define(command: Command): void {
  command
    .description('Say what a recording holds: events, samples, registers and dictionaries')
    .argument('<input>', 'a .tprof or any recording that an adapter reads, or - for standard input')
    .addOption(formatOption(['text', 'json']))
    .addOption(pluginOption())
    .addHelpText('after', '\nExample:\n  tailorprof info perf.data')
    .action(info);
}
