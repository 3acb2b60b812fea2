import { CommanderError } from 'commander';
import { setFlagsFromString } from 'node:v8';
import { printFailure } from './output.js';
import { defineProgram } from './program.js';

function exitStatus(error: unknown): number {
  if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : 2;
  printFailure(error);
  return (error as Error | undefined)?.name === 'UsageError' ? 2 : 1;
}

// Left alone, V8 lets garbage grow to four times the data in use before it collects.
setFlagsFromString('--heap-growing-percent=100');

process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  // A reader such as `head` has seen enough.
  if (error.code === 'EPIPE') process.exit();
  process.stderr.write(`standard output: cannot write: ${error.message}.\n`);
  process.exit(1);
});
process.stderr.on('error', () => {});

try {
  await (await defineProgram(process.argv[2])).parseAsync();
} catch (error) {
  process.exitCode = exitStatus(error);
}
