import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { findJdk } from '../../adapters/runtimes/jvm/jdk-home.js';
import { buildJar, trackerSources } from '../../adapters/runtimes/jvm/jdk.js';
import { hasCommand, requires } from '../support/requirements.js';

export function requiresJdk(context: Mocha.Context) {
  requires(context, hasCommand('javac'), 'no JDK is installed');
}

export function jdkTool(tool: string, args: string[], env: object = {}) {
  return execFileSync(join(findJdk(), 'bin', tool), args, {
    encoding: 'utf8',
    maxBuffer: 1 << 30,
    env: { ...process.env, ...env },
  });
}

/** The programs of test/jvm/java, with the tracker. */
export function programsJar() {
  return buildJar({ name: 'programs.jar', sources: [trackerSources, 'test/jvm/java'] });
}
