import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { InputError } from '../../../sdk/errors.js';

let found: string | undefined;

function search(): string | undefined {
  const { JAVA_HOME: home } = process.env;
  if (home && existsSync(join(home, 'bin', 'javac'))) return home;
  const settings = spawnSync('javac', ['-J-XshowSettings:properties', '-J-version'], { encoding: 'utf8' }).stderr;
  return /^\s*java\.home = (.*?)(\/jre)?$/m.exec(settings ?? '')?.[1];
}

export function hasJdk(): boolean {
  return (found ??= search()) !== undefined;
}

/** The JDK that an engine's launcher would choose: JAVA_HOME, or else the one on the PATH. */
export function findJdk(): string {
  if (hasJdk()) return found!;
  throw new InputError('Building the jar needs a JDK, and no javac was found. Install one or set JAVA_HOME.');
}
