import {
  accessSync,
  closeSync,
  constants,
  openSync,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
  writeSync,
} from 'node:fs';
import { fileError } from './system-errors.js';

let opened = 0;

/** A file that takes its name only when it is complete, so that a failure leaves an earlier one intact. */
export class OutputFile {
  private descriptor: number | undefined;
  private target: string;
  /** Where the bytes are until then. Absent for a device or a pipe, which must not be replaced. */
  private partial: string | undefined;
  private readonly isNew: boolean;
  /** How many have been written. */
  bytes = 0;

  constructor(
    readonly path: string,
    mostPermissions = 0o777,
  ) {
    this.target = path;
    try {
      const existing = statSync(path, { throwIfNoEntry: false });
      this.isNew = existing === undefined;
      if (existing && !existing.isFile()) {
        this.descriptor = openSync(path, 'w');
        return;
      }
      if (existing) {
        accessSync(path, constants.W_OK);
        this.target = realpathSync(path);
      }
      this.partial = `${this.target}.${process.pid}-${++opened}.partial`;
      this.descriptor = openSync(this.partial, 'wx', (existing?.mode ?? 0o666) & mostPermissions);
    } catch (error) {
      throw fileError(error, path, 'write');
    }
  }

  /** Where the bytes written so far are. */
  get currentPath(): string {
    return this.partial ?? this.path;
  }

  write(content: Uint8Array | string): void {
    const bytes = typeof content === 'string' ? Buffer.from(content) : content;
    this.attempt(() => {
      for (let done = 0; done < bytes.length;) done += writeSync(this.descriptor!, bytes, done);
    });
    this.bytes += bytes.length;
  }

  /** Takes the final name now, if there is no earlier file to protect. */
  publishIfNew(): void {
    if (this.isNew) this.attempt(() => this.publish());
  }

  commit(): void {
    this.attempt(() => {
      this.close();
      this.publish();
    });
  }

  /** Removes what was written, unless it has its final name. Does nothing after `commit`. */
  discard(): void {
    this.close();
    if (this.partial !== undefined) rmSync(this.partial, { force: true });
  }

  /** Leaves what was written at `currentPath`. */
  close(): void {
    const { descriptor } = this;
    this.descriptor = undefined;
    if (descriptor !== undefined) closeSync(descriptor);
  }

  private publish(): void {
    if (this.partial !== undefined) renameSync(this.partial, this.target);
    this.partial = undefined;
  }

  private attempt(action: () => void): void {
    try {
      action();
    } catch (error) {
      throw fileError(error, this.path, 'write');
    }
  }
}

export function writeWholeFile(path: string, content: Uint8Array | string): void {
  const file = new OutputFile(path);
  try {
    file.write(content);
    file.commit();
  } finally {
    file.discard();
  }
}
