import { RecentMap } from '../../../sdk/collections/recent-map.js';
import { InputError } from '../../../sdk/index.js';
import { readFirst } from '../../formats/perf/side-file.js';
import { Elf, sectionType } from '../../formats/perf/symbols/elf.js';
import { readProc } from './process-family.js';

const symbolName = Buffer.from('__jit_debug_descriptor\0');
const symbolBytes = 24;
const pageBytes = 4096;

/** How far the descriptor lies behind the start of the binary's first mapping. NaN if it defines none. */
function descriptorIn(elf: Elf): number {
  const tables = elf.sections.filter(({ type }) => type === sectionType.dynamicSymbols || type === sectionType.symbols);
  for (const table of elf.wide && elf.loaded.length > 0 ? tables : []) {
    const names = elf.read(elf.sections.at(table.link) ?? { offset: 0, size: 0 }, 'the symbol names').bytes;
    if (!names.includes(symbolName)) continue;
    const { bytes } = elf.read(table, 'a symbol table');
    for (let at = 0; at + symbolBytes <= bytes.length; at += symbolBytes) {
      const name = bytes.readUInt32LE(at);
      const isDefined = bytes.readUInt16LE(at + 6) !== 0;
      if (!isDefined || !names.subarray(name, name + symbolName.length).equals(symbolName)) continue;
      return Number(bytes.readBigUInt64LE(at + 8)) - pageBytes * Math.floor(elf.loaded[0].address / pageBytes);
    }
  }
  return NaN;
}

const byFile = new RecentMap<string, number>(4096);

function descriptorOf(path: string): number {
  try {
    return readFirst([path], (file) => descriptorIn(new Elf(file))) ?? NaN;
  } catch (error) {
    if (error instanceof InputError) return NaN;
    throw error;
  }
}

/** The addresses of `__jit_debug_descriptor` in a process. Each copy of LLVM has its own. */
export function findDescriptors(pid: number): number[] {
  const mappings = [...(readProc(`${pid}/maps`) ?? '').matchAll(/^(\w+)-\w+ (\S+) (\w+) (\S+ \d+) +(\/.*)$/gm)];
  const withCode = new Set(mappings.flatMap(([, , access, , file]) => (access.includes('x') ? file : [])));
  return mappings
    .filter(([, , , offset, file]) => parseInt(offset, 16) === 0 && withCode.delete(file))
    .map(([, start, , , file, path]) => parseInt(start, 16) + byFile.get(file + path, () => descriptorOf(path)))
    .filter(Number.isFinite);
}
