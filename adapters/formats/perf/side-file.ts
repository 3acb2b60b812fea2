import { closeSync, openSync, readSync, statSync } from 'node:fs';
import { dirname } from 'node:path';
import type { InputFile } from '../../../sdk/index.js';

export interface SideFile extends InputFile {
  close(): void;
}

/** Opens a file that a recording names. Only regular files count, since reading a pipe or a device could block. */
export function openSideFile(path: string): SideFile | undefined {
  try {
    const status = statSync(path);
    if (!status.isFile()) return undefined;
    const descriptor = openSync(path, 'r');
    return {
      name: path,
      folder: dirname(path),
      size: status.size,
      read: (target, position) => readSync(descriptor, target, 0, target.length, position),
      close: () => closeSync(descriptor),
    };
  } catch {
    return undefined;
  }
}

/** Reads the first of the files that can be opened. */
export function readFirst<Result>(paths: readonly string[], read: (file: InputFile) => Result): Result | undefined {
  for (const path of paths) {
    const file = openSideFile(path);
    if (!file) continue;
    try {
      return read(file);
    } finally {
      file.close();
    }
  }
  return undefined;
}
