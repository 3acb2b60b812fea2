import type { Location, Profile } from '../samples/profile.js';

/** An input with random access. Standard input and gzipped files have been unpacked into a private file. */
export interface InputFile {
  /** What to call it in messages. */
  readonly name: string;
  /** The folder it came from, where side files may lie. Absent for standard input. */
  readonly folder?: string;
  readonly size: number;
  /** Fills `target` from `position` and returns the bytes read, which are fewer only at the end of the file. */
  read(target: Uint8Array, position: number): number;
}

/** What the reader of a profile will look at. A source may skip the work for the rest. */
export interface Needs {
  symbols: boolean;
  lines: boolean;
  stacks: boolean;
  /** Lower-case names; `*` stands for all that were recorded. */
  registers: readonly string[];
}

/** Reads one file format. */
export interface SampleSource {
  /** The name of the format, such as `perf-data`. */
  readonly name: string;
  /** Decides from the first 64 KiB. Sources that answer `likely` are used only if none is `certain`. */
  recognise(head: Uint8Array): 'certain' | 'likely' | 'no';
  /** Throws `InputError` for damage, with its offset or line. */
  open(input: InputFile, needs: Needs): Promise<Profile>;
  /** @internal For a format that is written in rolling files: opens those of a folder, and warns of any that is damaged. */
  openSeries?(inputs: readonly InputFile[]): Promise<Profile>;
}

/** Fills in the symbols, files and lines that a source left out. */
export interface Symbolizer {
  readonly name: string;
  /** Starts on one profile, which lies in `folder`. The function returned gets each new location once, and edits those it knows. */
  start(
    needs: Needs,
    warn: (message: string) => void,
    folder?: string,
  ): (locations: Location[]) => void | Promise<void>;
}
