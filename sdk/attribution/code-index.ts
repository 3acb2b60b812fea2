import { appendTo } from '../collections/append-to.js';
import type { CodeEntry, ComponentRef, Dictionary } from '../dictionary/dictionary.js';
import { refKey } from '../dictionary/links.js';
import type { Wide } from '../dictionary/uint64.js';
import type { SourceFrame } from '../samples/profile.js';
import { shortList } from './condition-filter.js';
import { addressRange, RangeIndex, type Range } from './range-index.js';

export interface IndexedCode {
  entry: CodeEntry;
  dictionary: number;
  /** Its `during`, as `conditionKey` spells it. */
  condition?: string;
}

export function conditionKey(dictionary: number, ref: ComponentRef): string {
  return `${dictionary}\0${refKey(ref)}`;
}

/** A debugger may give a whole path where the engine knew only the file's name, or the other way round. */
export function matchingFiles(file: string, known: Iterable<string>): string[] {
  const tidy = (path: string): string => path.replaceAll('\\', '/').replace(/^(\.\/)+|\/\.(?=\/)/g, '');
  const wanted = tidy(file);
  const paths = [...known].map((name) => [name, tidy(name)]);
  const exact = paths.filter(([, path]) => path === wanted);
  const related = paths.filter(([, path]) => wanted.endsWith(`/${path}`) || path.endsWith(`/${wanted}`));
  return (exact.length > 0 ? exact : related).map(([name]) => name);
}

/** Finds the code entries of all dictionaries that name a place, whenever they hold. */
export class CodeIndex {
  readonly conditions = new Set<string>();
  readonly tids = new Set<number>();
  readonly threadPatterns = new Set<string>();
  /** The entries that claim all code of some threads, also code without a name. */
  private readonly wholeThreads: IndexedCode[] = [];
  private readonly addresses: RangeIndex<IndexedCode>;
  private readonly lines = new Map<string, RangeIndex<IndexedCode>>();
  private readonly filesByName = new Map<string, string[]>();
  private readonly matchedFiles = new Map<string, RangeIndex<IndexedCode>[]>();
  private readonly crowdedLines = new Map<string, IndexedCode[]>();
  private readonly symbols = new Map<string, IndexedCode[]>();
  private readonly prefixes = new Map<string, IndexedCode[]>();
  private readonly prefixLengths: number[];
  /** A frame is looked up again for each thread and span that it is seen in. */
  private readonly listsOfFrames = new Map<SourceFrame, readonly IndexedCode[][]>();

  constructor(dictionaries: readonly Dictionary[]) {
    const addresses: Range<IndexedCode>[] = [];
    const lines = new Map<string, Range<IndexedCode>[]>();
    dictionaries.forEach(({ code = [] }, dictionary) => {
      for (const entry of code) {
        const value = { entry, dictionary, condition: entry.during && conditionKey(dictionary, entry.during) };
        if (value.condition) this.conditions.add(value.condition);
        if (entry.tid !== undefined) this.tids.add(entry.tid);
        if (entry.thread !== undefined) this.threadPatterns.add(entry.thread);
        if (entry.symbolPrefix === '' && (entry.tid ?? entry.thread) !== undefined) this.wholeThreads.push(value);
        if (entry.address !== undefined) addresses.push(addressRange(entry, value));
        else if (entry.lines) appendTo(lines, entry.file!, { start: entry.lines[0], end: entry.lines[1] + 1, value });
        else if (entry.symbol !== undefined) appendTo(this.symbols, entry.symbol, value);
        else appendTo(this.prefixes, entry.symbolPrefix!, value);
      }
    });
    this.addresses = new RangeIndex(addresses);
    for (const [file, ranges] of lines) {
      this.lines.set(file, new RangeIndex(ranges));
      appendTo(this.filesByName, baseName(file), file);
    }
    this.prefixLengths = [...new Set([...this.prefixes.keys()].map((prefix) => prefix.length))].sort((a, b) => b - a);
  }

  /** The narrowest range first. */
  atAddress(address: Wide): IndexedCode[] {
    return narrowestFirst(this.addresses.at(address));
  }

  atLine(frame: SourceFrame): IndexedCode[] {
    const { line } = frame;
    if (frame.file === undefined || line === undefined || this.lines.size === 0) return [];
    const file = this.fileOfClass(frame) ?? frame.file;
    let indices = this.matchedFiles.get(file);
    if (!indices) {
      indices = matchingFiles(file, this.filesByName.get(baseName(file)) ?? []).map((name) => this.lines.get(name)!);
      this.matchedFiles.set(file, indices);
    }
    if (indices.length === 0) return [];
    const key = `${line} ${file}`;
    const found = this.crowdedLines.get(key) ?? narrowestFirst(indices.flatMap((index) => index.at(line)));
    if (found.length > shortList) this.crowdedLines.set(key, found);
    return found;
  }

  /**
   * A JVM's recording has no files, and its reader takes what follows a `$` for a nested class. A dictionary may know
   * better: a generated top-level class can be called `Calc$7`.
   */
  private fileOfClass({ file, symbol = '' }: SourceFrame): string | undefined {
    if (!symbol.includes('$') || !file!.endsWith('.java')) return undefined;
    const parts = symbol.slice(0, symbol.lastIndexOf('.')).replaceAll('.', '/').split('$');
    const candidates = parts.slice(1).map((_, index) => `${parts.slice(0, parts.length - index).join('$')}.java`);
    return candidates.find((candidate) => this.lines.has(candidate));
  }

  /** The entries for a frame's whole name, then those for ever shorter prefixes of it. */
  bySymbol(frame: SourceFrame): readonly IndexedCode[][] {
    if (this.symbols.size + this.prefixes.size === 0) return noLists;
    let lists = this.listsOfFrames.get(frame);
    if (!lists) this.listsOfFrames.set(frame, (lists = this.findBySymbol(frame)));
    return lists;
  }

  private findBySymbol({ symbol, linkageName }: SourceFrame): readonly IndexedCode[][] {
    const names = [...new Set([symbol, linkageName])].filter((name) => name !== undefined);
    const lists = [names.length === 0 ? this.wholeThreads : joined(names.map((name) => this.symbols.get(name)))];
    for (const length of this.prefixLengths) {
      const longEnough = names.filter((name) => name.length >= length);
      lists.push(joined(longEnough.map((name) => this.prefixes.get(name.slice(0, length)))));
    }
    const found = lists.filter((list) => list.length > 0);
    return found.length > 0 ? found : noLists;
  }
}

const noLists: readonly IndexedCode[][] = [];

/** A single list is not copied, so that a `ConditionFilter` knows it again. */
function joined(lists: (IndexedCode[] | undefined)[]): IndexedCode[] {
  const found = lists.filter((list) => list !== undefined);
  return found.length === 1 ? found[0] : found.flat();
}

function baseName(file: string): string {
  return file.slice(Math.max(file.lastIndexOf('/'), file.lastIndexOf('\\')) + 1);
}

function narrowestFirst(ranges: Range<IndexedCode>[]): IndexedCode[] {
  const width = ({ start, end }: Range<IndexedCode>): number =>
    typeof start === 'number' && typeof end === 'number' ? end - start : Number(BigInt(end) - BigInt(start));
  return ranges.sort((a, b) => width(a) - width(b)).map((range) => range.value);
}
