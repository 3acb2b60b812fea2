import { readFileSync } from 'node:fs';
import { InputError } from '../errors.js';

/** When the process started, which tells it from a later one with its id. Nothing if it has ended. */
function startOf(pid: number): string | undefined {
  try {
    const status = readFileSync(`/proc/${pid}/stat`, 'utf8');
    const fields = status.slice(status.lastIndexOf(')') + 2).split(' ');
    const [state, threads, startTime] = [fields[0], Number(fields[17]), fields[19]];
    // A process whose first thread has ended looks like a zombie while the others run on.
    return state === 'Z' && threads <= 1 ? undefined : startTime;
  } catch {
    return undefined;
  }
}

export function isRunning(pid: number): boolean {
  return startOf(pid) !== undefined;
}

/** A process that someone else started, so that its end can only be polled for. */
export class RunningProcess {
  private readonly start: string | undefined;

  constructor(readonly pid: number) {
    if (process.platform !== 'linux') throw new InputError('Attaching to a running process needs Linux.');
    this.start = startOf(pid);
    if (this.start === undefined) throw new InputError(`Cannot attach to process ${pid}: there is no such process.`);
  }

  get hasEnded(): boolean {
    return startOf(this.pid) !== this.start;
  }
}
