import type { Dictionary, Lifetime } from '../dictionary/dictionary.js';
import { formatProblem } from '../validation/problems.js';
import { validateDictionary } from '../validation/validate.js';
import { DictionaryFolder } from './dictionary-folder.js';

/** A dictionary as the recorder holds it. A later version is a new object with the same key. */
export interface Arrival {
  readonly key: string;
  readonly dictionary: Dictionary;
  /** By `performance.now()`. */
  readonly time: number;
  /** Its name in the job's folder, if that is where it came from. */
  readonly file?: string;
}

/** Samples reach the recorder at most this long after the dictionary that says that their run is over. */
const stragglerMilliseconds = 5000;

function isOver({ run, code = [], tags = [], spans = [] }: Dictionary): boolean {
  const lifetimes: Lifetime[] = [...code, ...tags, ...spans];
  return run?.until !== undefined || (lifetimes.length > 0 && lifetimes.every(({ until }) => until !== undefined));
}

/** The dictionaries that samples yet to be stored may need, from the job's folder, its recorder and its runtime. */
export class LiveDictionaries {
  private readonly folder: DictionaryFolder;
  private readonly arrivals = new Map<string, Arrival>();
  /** How many there have been, a later version of one not counted. */
  count = 0;

  constructor(
    folder: string,
    private readonly warn: (message: string) => void,
  ) {
    this.folder = new DictionaryFolder(folder);
  }

  get all(): Arrival[] {
    return [...this.arrivals.values()];
  }

  /** What is wrong with the folder's files now. A file may be invalid only because it is half written. */
  get warnings(): string[] {
    return this.folder.warnings;
  }

  async readFolder(): Promise<void> {
    for (const [file, dictionary] of await this.folder.refresh()) this.note(`file ${file}`, dictionary, file);
  }

  /** One that is invalid is left out with a warning, since a file that held it would not open. */
  add(dictionaries: readonly Dictionary[]): void {
    for (const dictionary of dictionaries) {
      const error = validateDictionary(dictionary).find(({ severity }) => severity === 'error');
      if (error) this.warn(`A dictionary is not valid, and was left out: ${formatProblem(nameOf(dictionary), error)}`);
      else this.note(JSON.stringify([dictionary.engine, dictionary.run?.id ?? dictionary.name]), dictionary);
    }
  }

  /** Call it when all samples that had arrived by `time` are stored, and the dictionaries with them. */
  forgetFinished(time: number): void {
    for (const { key, dictionary, file, time: arrived } of this.arrivals.values()) {
      if (arrived > time - stragglerMilliseconds || !isOver(dictionary)) continue;
      this.arrivals.delete(key);
      if (file !== undefined) this.folder.remove(file);
    }
  }

  private note(key: string, dictionary: Dictionary, file?: string): void {
    if (!this.arrivals.has(key)) this.count++;
    this.arrivals.set(key, { key, dictionary, file, time: performance.now() });
  }
}

function nameOf(dictionary: Dictionary | undefined): string {
  return typeof dictionary?.name === 'string' ? dictionary.name : 'one without a name';
}
