import { existsSync, lstatSync, readdirSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import type { Dictionary } from '../dictionary/dictionary.js';
import { loadDictionary } from '../dictionary/files.js';
import { InputError } from '../errors.js';

interface Entry {
  /** Changes whenever the file does. */
  stamp: string;
  wasValid: boolean;
  warnings: string[];
}

/** The folder that a recorded command writes its dictionaries to. */
export class DictionaryFolder {
  private readonly entries = new Map<string, Entry>();

  constructor(readonly path: string) {}

  /** Reads the files that are new or changed, and returns the valid ones by file name. */
  async refresh(): Promise<Map<string, Dictionary>> {
    const fresh = new Map<string, Dictionary>();
    for (const name of existsSync(this.path) ? readdirSync(this.path).sort() : []) {
      const path = join(this.path, name);
      // Another user's link could lead to what only this one may read.
      const entryStatus = lstatSync(path, { throwIfNoEntry: false });
      if (entryStatus?.isSymbolicLink() && entryStatus.uid !== process.geteuid?.()) continue;
      const status = statSync(path, { bigint: true, throwIfNoEntry: false });
      if (!status?.isFile() || /\.(tmp|partial)$/.test(name)) continue;
      const stamp = `${status.ino} ${status.size} ${status.mtimeNs}`;
      if (this.entries.get(name)?.stamp === stamp) continue;
      const entry: Entry = { stamp, wasValid: this.entries.get(name)?.wasValid ?? false, warnings: [] };
      this.entries.set(name, entry);
      try {
        fresh.set(name, await loadDictionary(path, (warning) => entry.warnings.push(warning.replace(path, name))));
        entry.wasValid = true;
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
        const outcome = entry.wasValid ? 'its previous version was kept' : 'was left out';
        entry.warnings = [`A dictionary is not valid, and ${outcome}: ${error.message.replaceAll(path, name)}`];
      }
    }
    return fresh;
  }

  /** Deletes a file that has been stored for good, so that the folder of a long recording stays small. */
  remove(name: string): void {
    rmSync(join(this.path, name), { force: true });
    this.entries.delete(name);
  }

  get warnings(): string[] {
    return [...this.entries.values()].flatMap(({ warnings }) => warnings);
  }
}
