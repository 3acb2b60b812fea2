import { Command } from 'commander';
import { existsSync, readFileSync } from 'node:fs';
import { packageFile } from '../sdk/files/package-files.js';

/** The order in `--help`: making a profile, reading one, checking the set-up. */
const commands = [
  'demo',
  'query',
  'record',
  'spark',
  'import',
  'info',
  'report',
  'diff',
  'export',
  'validate',
  'object-code',
  'cross-check',
  'doctor',
];

/** The command line. If `wanted` names a command, the others are not loaded. */
export async function defineProgram(wanted = ''): Promise<Command> {
  const { version, description } = JSON.parse(readFileSync(packageFile('package.json'), 'utf8'));
  const program = new Command('tailorprof')
    .description(description)
    .version(version)
    .enablePositionalOptions()
    .exitOverride()
    .showHelpAfterError('Add --help for the usage and an example.')
    .addHelpText(
      'after',
      '\nExample:\n  tailorprof query --tpch 3 -o q3.tprof\n  tailorprof report q3.tprof --view plan',
    );
  if (!commands.includes(wanted) && wanted.includes('.') && existsSync(wanted)) {
    program.showHelpAfterError(`To read this file: tailorprof report ${wanted}`);
  }
  const names = commands.includes(wanted) ? [wanted] : commands;
  const modules = await Promise.all(names.map((name) => import(`./commands/${name}.js`)));
  names.forEach((name, index) => modules[index].define(program.command(name)));
  return program;
}
