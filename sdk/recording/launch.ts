import { spawn } from 'node:child_process';
import { accessSync, constants as access, existsSync, statSync } from 'node:fs';
import { constants } from 'node:os';
import { delimiter, join } from 'node:path';
import { getSystemErrorMap } from 'node:util';
import { RecordingError, type Ending, type Target } from './target.js';

function isRunnable(path: string): boolean {
  try {
    accessSync(path, access.X_OK);
    return statSync(path).isFile();
  } catch {
    return false;
  }
}

/** Refuses a program that a shell would refuse, before a recorder spends time on preparing it. */
export function checkProgram(program: string, advice = ''): void {
  if (process.platform === 'win32') return;
  const folders = (process.env.PATH ?? '/usr/bin:/bin').split(delimiter);
  const candidates = program.includes('/') ? [program] : folders.map((folder) => join(folder, program));
  if (candidates.some(isRunnable)) return;
  const exists = program !== '' && candidates.some((path) => existsSync(path));
  const cause = exists ? 'cannot be run: permission denied' : 'no such command';
  throw new RecordingError(`${program}: ${cause}. ${advice}`.trim(), exists ? 126 : 127);
}

/** For a program that looked runnable and was not, such as a script whose interpreter is missing. */
export function launchError(program: string, errno: number): RecordingError {
  const cause = getSystemErrorMap().get(-Math.abs(errno))?.[1] ?? `error ${errno}`;
  return new RecordingError(
    `${program}: cannot be run: ${cause}.`,
    Math.abs(errno) === constants.errno.ENOENT ? 127 : 126,
  );
}

/** Starts a command on this process's standard streams. */
export async function launch([program, ...args]: readonly string[], environment: NodeJS.ProcessEnv): Promise<Target> {
  try {
    const child = spawn(program, args, { env: environment, stdio: 'inherit' });
    const ended = new Promise<Ending>((resolve) => {
      child.on('exit', (code, signal) =>
        resolve(signal === null ? { status: code! } : { status: 128 + constants.signals[signal], signal }),
      );
    });
    await new Promise((resolve, reject) => child.on('spawn', resolve).on('error', reject));
    return { ended, signal: (signal) => void child.kill(signal) };
  } catch (error) {
    const { errno } = error as NodeJS.ErrnoException;
    throw errno === undefined ? error : launchError(program, errno);
  }
}
