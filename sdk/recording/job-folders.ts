import { randomBytes } from 'node:crypto';
import { chmodSync, mkdirSync, mkdtempSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { fileError } from '../files/system-errors.js';

export interface JobFolders {
  /** It holds the others. */
  top: string;
  folder: string;
  /** The folder above it is as easy to reach, and only the recorder can add files there. */
  dictionaryFolder: string;
}

function makeFolder(path: string, mode: number): string {
  mkdirSync(path);
  chmodSync(path, mode);
  return path;
}

/**
 * A command of root's may drop its privileges, and must still hand over its dictionaries. So any user may enter their
 * folder, but nobody can list the way to it, and its name is a secret that only the command's environment holds.
 */
export function makeJobFolders(): JobFolders {
  try {
    const top = resolve(mkdtempSync(join(tmpdir(), 'tailorprof-record-')));
    if (process.geteuid?.() !== 0)
      return { top, folder: top, dictionaryFolder: makeFolder(join(top, 'dictionaries'), 0o700) };
    const folder = makeFolder(join(top, 'private'), 0o700);
    const secret = makeFolder(join(top, randomBytes(16).toString('hex')), 0o711);
    chmodSync(top, 0o711);
    return { top, folder, dictionaryFolder: makeFolder(join(secret, 'dictionaries'), 0o1733) };
  } catch (error) {
    throw fileError(error, `a temporary folder in ${tmpdir()}`, 'write');
  }
}
