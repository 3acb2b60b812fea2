import { basename, dirname, isAbsolute, join, resolve } from 'node:path';
import { InputError } from '../../../../sdk/index.js';
import { textAt } from '../fields.js';
import { readFirst } from '../side-file.js';
import { buildIdPaths, perfCache, sameBuildId } from './build-id.js';
import { ElfSymbols } from './elf-symbols.js';
import { Elf } from './elf.js';

const debugRoot = '/usr/lib/debug';

/** A recording of a whole machine names hundreds of binaries, and a warning for each would bury the report. */
const maxMissingWarnings = 3;

export interface Binary {
  symbols: ElfSymbols;
  /** The file that holds its DWARF, if any does. */
  dwarfPath?: string;
  /** The address that its symbols use for an offset in the file. */
  addressOf(offset: number): number | undefined;
}

function hasLines(elf: Elf | undefined): boolean {
  return (elf?.section('.debug_line') ?? elf?.section('.zdebug_line')) !== undefined;
}

/** Gives the address that a binary's symbols use for an offset in its file. */
export function addressFinder({ loaded, sections }: Elf): (offset: number) => number | undefined {
  // A JIT's objects have no segments.
  const parts = loaded.length > 0 ? loaded : sections.filter((section) => section.executable);
  return (offset) => {
    const part = parts.find((candidate) => offset >= candidate.offset && offset < candidate.offset + candidate.size);
    return part && offset - part.offset + part.address;
  };
}

function describe(elf: Elf, debugFile: Elf | undefined): Binary {
  const dwarfPath = [elf, debugFile].find(hasLines)?.file.name;
  return { symbols: new ElfSymbols(elf, debugFile), dwarfPath, addressOf: addressFinder(elf) };
}

/** A separate debug file counts only if it has the binary's build id. */
export function withDebugFile(elf: Elf, path: string, warn: (message: string) => void): Binary {
  const { buildId } = elf;
  if (hasLines(elf) || buildId === undefined) return describe(elf, undefined);
  const candidates = [...buildIdPaths(debugRoot, buildId, '.debug'), ...buildIdPaths(perfCache(), buildId, '/debug')];
  const link = elf.section('.gnu_debuglink');
  if (link) {
    const name = basename(textAt(elf.read(link, 'the debug link').bytes, 0));
    const folders = [dirname(elf.file.name), join(dirname(path), '.debug'), join(debugRoot, dirname(path))];
    candidates.push(...folders.map((folder) => join(folder, name)));
  }
  for (const candidate of candidates) {
    try {
      const binary = readFirst([candidate], (file) => {
        const debugFile = new Elf(file);
        return debugFile.buildId === buildId ? describe(elf, debugFile) : undefined;
      });
      if (binary) return binary;
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      warn(`${error.message} This debug file was not used.`);
    }
  }
  return describe(elf, undefined);
}

/** Finds the binaries of a recording on this machine, and refuses those that are another build. */
export class Binaries<Content> {
  private readonly known = new Map<string, Map<string | undefined, Content | undefined>>();
  private missing = 0;

  constructor(
    private readonly folder: string | undefined,
    private readonly warn: (message: string) => void,
    private readonly load: (elf: Elf, path: string) => Content,
  ) {}

  get(module: string, buildId: string | undefined): Content | undefined {
    let builds = this.known.get(module);
    if (!builds) this.known.set(module, (builds = new Map()));
    if (!builds.has(buildId)) builds.set(buildId, this.search(module, buildId));
    return builds.get(buildId);
  }

  private search(module: string, buildId: string | undefined): Content | undefined {
    const isFile = isAbsolute(module);
    const path = buildId === undefined ? module : module.replace(/ \(deleted\)$/, '');
    const candidates = isFile ? [path] : [];
    if (isFile && this.folder !== undefined) {
      // What lies in a deleted file's own place is most likely a newer build.
      const former = module.replace(/ \(deleted\)$/, '');
      const copies = [path, basename(path), former, basename(former)].map((name) => join(this.folder!, name));
      candidates.push(...copies.filter((copy) => former === path || resolve(copy) !== former));
    }
    candidates.push(...buildIdPaths(perfCache(), buildId, isFile ? '/elf' : '/vdso'));

    let refusal: string | undefined;
    for (const candidate of new Set(candidates)) {
      try {
        const binary = readFirst([candidate], (file) => {
          const elf = new Elf(file);
          if (buildId === undefined || sameBuildId(buildId, elf.buildId)) return this.load(elf, path);
          refusal ??= `${candidate} has build id ${elf.buildId ?? 'none'}, but the recording has ${buildId}.`;
          return undefined;
        });
        if (!binary) continue;
        if (refusal) this.warn(`${refusal} ${candidate} was used instead.`);
        else if (buildId === undefined && candidate !== path)
          this.warn(`${candidate} stands in for ${path}, unchecked: the recording has no build id for it.`);
        return binary;
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
        refusal ??= error.message;
      }
    }
    if (refusal) this.warn(`${refusal} It was not used, so its code has no symbols.`);
    else if (isFile) this.reportMissing(module);
    return undefined;
  }

  private reportMissing(module: string): void {
    if (++this.missing <= maxMissingWarnings) {
      const isInPlace = module.endsWith(' (deleted)') && resolve(this.folder ?? '/') === dirname(module);
      const copy = isInPlace ? `a copy named "${basename(module)}"` : 'a copy';
      this.warn(`${module} is not on this machine, so its code has no symbols. Put ${copy} beside the recording.`);
    } else if (this.missing === maxMissingWarnings + 1) {
      this.warn('Further binaries are missing too.');
    }
  }
}
