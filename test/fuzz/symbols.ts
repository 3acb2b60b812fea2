// The files that name native code: ELF, its DWARF, the kernel's list, and the mangled names in them.
import { execFileSync } from 'node:child_process';
import { mkdirSync, copyFileSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { elfSymbolizer } from '../../adapters/formats/perf/sources.js';
import { Elf } from '../../adapters/formats/perf/symbols/elf.js';
import { KernelSymbols } from '../../adapters/formats/perf/symbols/kernel-symbols.js';
import { inMemory } from '../../sdk/conformance/sources.js';
import { InputError, type Location } from '../../sdk/index.js';
import { projectPath, scratchFolder } from '../support/paths.js';
import { mutateBytes, type Mutation } from './mutate.js';

let built: Buffer[] | undefined;

/** With DWARF 5, with DWARF 4 compressed, and stripped down to its dynamic symbols and a debug link. */
export function binaries() {
  if (built) return built;
  const cwd = scratchFolder();
  const script = `c++ -O1 -g -Wl,--build-id -DROUNDS=1 "$0" -o five
    c++ -O1 -gdwarf-4 -gz -rdynamic -Wl,--build-id -DROUNDS=1 "$0" -o four
    objcopy --strip-all --add-gnu-debuglink=four four bare`;
  execFileSync('sh', ['-ec', script, projectPath('test/perf/fixtures/native-work.cc')], { cwd });
  return (built = ['five', 'four', 'bare'].map((name) => readFileSync(join(cwd, name))));
}

/** Most of a binary is code and padding, so this damages one of the sections that are read. */
export function mutateSections(names: RegExp): Mutation {
  return (bytes, choices) => {
    const sections = new Elf(inMemory('seed', bytes)).sections.filter(({ name }) => names.test(name));
    if (sections.length === 0 || choices.below(3) === 0) return mutateBytes(bytes, choices);
    const { offset, size } = choices.of(sections);
    const mutant = Buffer.from(bytes);
    mutateBytes(bytes.subarray(offset, offset + size), choices).copy(mutant, offset, 0, size);
    return mutant;
  };
}

/** A symbolizer only warns of damage, so a file that names nothing counts as refused. */
async function symbolize(locations: Location[], lines: boolean, isNamed: (location: Location) => unknown) {
  await elfSymbolizer.start({ symbols: true, lines, stacks: false, registers: [] }, () => {})(locations);
  if (!locations.some(isNamed)) throw new InputError('Nothing was named.');
}

const codeOf = (module: string) => Array.from({ length: 64 }, (_, index) => ({ module, offset: 0x1000 + 12 * index }));

export const readElf = (path: string) => symbolize(codeOf(path), false, ({ symbol }) => symbol);

/** addr2line parses the DWARF. This covers what it then says, or how it fails. */
export const readDwarf = (path: string) => symbolize(codeOf(path), true, ({ line }) => line);

export const mangledNames = [
  '_ZNKSt6vectorIiSaIiEE12_M_check_lenEmPKc.isra.0',
  '_ZZN6engine5buildImEET_S1_ENKUlvE_clEv@plt',
  '_ZN4core3ptr13drop_in_place17h0123456789abcdefE',
  '_RINvNtCs1234_4core3mem4swapjECs5678_6engine',
];

export const readName = (path: string) =>
  symbolize([{ symbol: readFileSync(path, 'latin1') }], false, ({ linkageName }) => linkageName);

export const kallsyms = `ffffffff81000000 T _text
ffffffff81000100 t schedule
ffffffff81000200 W page_fault
ffffffff81000300 T _etext
ffffffffc0000000 t probe\t[driver]
ffffffffc0000100 t last\t[driver]
`;

export async function readKallsyms(path: string) {
  const cache = (process.env.PERF_BUILDID_DIR = dirname(path));
  mkdirSync(join(cache, '.build-id/ab/cdef'), { recursive: true });
  copyFileSync(path, join(cache, '.build-id/ab/cdef/kallsyms'));
  const symbols = new KernelSymbols({ anchor: '_text', anchorAddress: 0xffffffff82000000n, buildId: 'abcdef' });
  const names = [0n, 0xffffffff82000110n, 2n ** 64n - 1n].map((address) => symbols.find(address));
  if (!names.some(Boolean)) throw new InputError('Nothing was named.');
}
