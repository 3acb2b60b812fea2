import {
  chownSync,
  closeSync,
  constants,
  fstatSync,
  lstatSync,
  lutimesSync,
  mkdirSync,
  openSync,
  readdirSync,
  readFileSync,
  rmSync,
  unlinkSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import type { Job } from '../../../sdk/index.js';
import { readProc } from './process-family.js';
import type { Watcher } from './watchers.js';

/** tailorprof.h knows these names, and ignores a folder whose heartbeat is a minute old. */
const folderOf = (pid: number): string => `/tmp/tailorprof-${pid}`;
const [heartbeat, question] = ['alive.tmp', 'asked.tmp'];
const staleMilliseconds = 60_000;

/** The folder's owner may have fewer rights than the recorder, so a link in it is never followed. */
function readPlainFile(path: string): Buffer | undefined {
  const descriptor = openSync(path, constants.O_RDONLY | constants.O_NOFOLLOW | constants.O_NONBLOCK);
  try {
    return fstatSync(descriptor).isFile() ? readFileSync(descriptor) : undefined;
  } finally {
    closeSync(descriptor);
  }
}

/** Asks processes that were not started by the recorder for their dictionaries, and moves those to the job's folder. */
export class DictionaryRequests implements Watcher {
  readonly milliseconds = 100;
  /** By process, its folder's inode. Absent if it could not be made. */
  private readonly folders = new Map<number, number | undefined>();

  constructor(private readonly job: Job) {}

  look(processes: readonly number[]): void {
    for (const pid of processes) if (!this.folders.has(pid)) this.folders.set(pid, this.ask(pid));
    for (const pid of [...this.folders.keys()]) {
      if (this.isOurs(pid)) this.collect(folderOf(pid));
      if (!processes.includes(pid)) this.withdraw(pid);
    }
  }

  close(): void {
    for (const pid of [...this.folders.keys()]) this.withdraw(pid);
  }

  private isOurs(pid: number): boolean {
    const status = lstatSync(folderOf(pid), { throwIfNoEntry: false });
    return status?.isDirectory() === true && status.ino === this.folders.get(pid);
  }

  private ask(pid: number): number | undefined {
    const folder = folderOf(pid);
    const user = /^Uid:\s*\d+\s+(\d+)/m.exec(readProc(`${pid}/status`) ?? '')?.[1];
    if (user === undefined) return undefined;
    try {
      const left = lstatSync(folder, { throwIfNoEntry: false });
      const beat = left?.isDirectory() ? lstatSync(join(folder, heartbeat)).mtimeMs : Infinity;
      if (beat < Date.now() - staleMilliseconds) rmSync(folder, { recursive: true });
      mkdirSync(folder, { mode: 0o700 });
      for (const name of [question, heartbeat]) writeFileSync(join(folder, name), '');
      chownSync(folder, Number(user), -1);
      return lstatSync(folder).ino;
    } catch (error) {
      const cause =
        (error as NodeJS.ErrnoException).code === 'EEXIST' ? 'another recorder has asked it' : 'it is not ours';
      this.job.warn(`Process ${pid} was not asked for its dictionaries, as ${cause}: see ${folder}.`);
      return undefined;
    }
  }

  private collect(folder: string): void {
    for (const name of readdirSync(folder)) {
      const path = join(folder, name);
      try {
        if (name === heartbeat) lutimesSync(path, new Date(), new Date());
        if (!name.endsWith('.json')) continue;
        const { ino } = lstatSync(path);
        const content = readPlainFile(path);
        if (content) writeFileSync(join(this.job.dictionaryFolder, name), content);
        // A newer version that has come meanwhile is left for the next look.
        if (lstatSync(path).ino === ino) unlinkSync(path);
      } catch {
        // It has just been replaced, or it is no file.
      }
    }
  }

  private withdraw(pid: number): void {
    if (this.isOurs(pid)) rmSync(folderOf(pid), { recursive: true, force: true, maxRetries: 3 });
    this.folders.delete(pid);
  }
}
