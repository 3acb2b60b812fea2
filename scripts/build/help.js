import { filesUnder, isOutdated, replace } from './files.js';

/** Stores each help text, so that `--help` answers without loading the command line. */
export async function storeHelp() {
  const output = 'dist/prepared/help.json';
  // The help lists the adapters' engines and samplers.
  const plugins = filesUnder('dist/adapters').filter((path) => path.endsWith('plugin.js'));
  if (!isOutdated(output, ['package.json', ...filesUnder('dist/cli'), ...plugins])) return;
  const { defineProgram } = await import('../../dist/cli/program.js');
  const program = await defineProgram();
  const texts = {};
  for (const command of [program, ...program.commands]) {
    const key = command === program ? '--help' : `${command.name()} --help`;
    texts[key] = '';
    command.configureOutput({ writeOut: (text) => (texts[key] += text), getOutHelpWidth: () => 80 }).outputHelp();
  }
  replace(output, JSON.stringify(texts));
}
