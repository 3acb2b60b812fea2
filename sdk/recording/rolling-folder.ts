import { mkdirSync, readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { UsageError } from '../errors.js';
import { fileError } from '../files/system-errors.js';

/** When to begin a new file. With both limits, the first that is reached counts. */
export interface Rolling {
  /** About how many bytes a file may have. */
  size?: number;
  /** How many seconds a file covers. */
  seconds?: number;
  /** How many finished files to keep. Older ones of this recording are deleted. */
  keep?: number;
}

const numberedFile = /^(\d{6,})\.tprof$/;

/** Names the files of a rolling recording, and deletes the old ones. */
export class RollingFolder {
  private lastNumber = 0;

  constructor(
    private readonly path: string,
    readonly limits: Rolling,
  ) {
    try {
      mkdirSync(path, { recursive: true });
      // Files of an earlier recording are neither replaced nor deleted.
      for (const name of readdirSync(path)) {
        this.lastNumber = Math.max(this.lastNumber, Number(numberedFile.exec(name)?.[1] ?? 0));
      }
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== 'EEXIST') throw fileError(error, path, 'write');
      throw new UsageError(`${path} is a file, and rolling files need a folder.`);
    }
  }

  nextPath(): string {
    return join(this.path, `${String(++this.lastNumber).padStart(6, '0')}.tprof`);
  }

  /** Deletes all but the newest of these finished files, and returns those that are left. */
  prune(finished: readonly string[]): string[] {
    const surplus = Math.max(0, finished.length - (this.limits.keep ?? Infinity));
    for (const path of finished.slice(0, surplus)) rmSync(path, { force: true });
    return finished.slice(surplus);
  }
}
