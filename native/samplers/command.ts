import { accessSync, chmodSync, constants, copyFileSync, symlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { buildLibrary } from '../toolchain.js';
import { addon, type NativeChild } from './addon.js';
import type { Choice } from './choice.js';

/** The path by which a command can load our library. */
function preloadable(library: string, folder: string): string {
  const copy = join(folder, 'tailorprof-agent.so');
  if (process.geteuid!() === 0) {
    // A server that has dropped its privileges may not reach the package.
    copyFileSync(library, copy);
    chmodSync(copy, 0o755);
    try {
      accessSync(copy, constants.X_OK);
      return copy;
    } catch {
      // The temporary folder is mounted with noexec.
    }
  }
  // LD_PRELOAD cannot quote the spaces or colons that the package's path may have.
  if (!/[\s:]/.test(library)) return library;
  symlinkSync(library, `${copy}.link`);
  return `${copy}.link`;
}

function agentEnvironment({ sampler, settings }: Choice, spool: string): NodeJS.ProcessEnv {
  const library = buildLibrary({
    name: 'tailorprof-agent.so',
    folder: 'native/samplers/agent',
    includes: ['native/samplers/core'],
    // The command may bring a C++ library of its own, which ours must not displace.
    flags: ['-static-libstdc++', '-static-libgcc', '-Wl,--exclude-libs,ALL', '-ldl', '-lrt'],
  });
  const { frequency, registers, stacks, stackBytes = 0, tagWord = false } = settings;
  return {
    LD_PRELOAD: [process.env.LD_PRELOAD, preloadable(library, dirname(spool))].filter(Boolean).join(':'),
    TAILORPROF_AGENT: [sampler, frequency, registers, Number(stacks), stackBytes, Number(tagWord), spool].join(' '),
  };
}

/**
 * Starts a command on this process's standard streams, sampling all its threads and children into a spool, which is an
 * empty file. Throws a `SystemCallError` if the command or the sampling cannot start.
 */
export function startCommand(
  command: readonly string[],
  choice: Choice,
  spool: string,
  variables: NodeJS.ProcessEnv,
): NativeChild {
  const agent = choice.sampler === 'perf-event' ? {} : agentEnvironment(choice, spool);
  const environment = Object.entries({ ...process.env, ...variables, ...agent }).map((pair) => pair.join('='));
  return new (addon().Child)(command, environment, spool, choice.settings, choice.attributes);
}
