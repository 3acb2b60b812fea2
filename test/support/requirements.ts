import { spawnSync } from 'node:child_process';

/** Skips a test or suite that lacks an extra, and says why. With TAILORPROF_NO_SKIPS set, it fails instead. */
export function requires(context: Mocha.Context, present: unknown, reason: string) {
  if (!present && process.env.TAILORPROF_NO_SKIPS) throw new Error(`Skips are forbidden: ${reason}`);
  requiresHardware(context, present, reason);
}

/** Skips for something that no installation can supply, such as hardware counters. */
export function requiresHardware(context: Mocha.Context, present: unknown, reason: string) {
  if (present) return;
  console.log(`      skipped: ${reason}`);
  context.skip();
}

export function hasCommand(name: string) {
  return spawnSync('sh', ['-c', 'command -v "$0"', name]).status === 0;
}

/** The folder of public recordings, which no installation supplies either. */
export function requiresCorpus(context: Mocha.Context) {
  requiresHardware(
    context,
    process.env.TAILORPROF_CORPUS,
    'TAILORPROF_CORPUS does not name the folder of public recordings',
  );
  return process.env.TAILORPROF_CORPUS;
}
