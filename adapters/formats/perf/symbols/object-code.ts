import { spawnSync } from 'node:child_process';
import { InputError, type CodeEntry, type FlowRange, type SourceFrame } from '../../../../sdk/index.js';
import { readFirst } from '../side-file.js';
import { DwarfLines, findLineTool } from './dwarf-lines.js';
import { ElfSymbols } from './elf-symbols.js';
import { Elf, machine } from './elf.js';

export interface ObjectCodeOptions {
  /** Gets an instruction's place in the source, and then the places that it was inlined at. */
  ownerOf(frames: readonly SourceFrame[]): { level: string; component: string } | undefined;
  /** What the loader added to the file's addresses. An object of the GDB JIT interface has them added already. */
  base?: bigint;
}

interface Instruction {
  address: number;
  size: number;
  text: string;
}

const jump = /^(?:\w+ +)??(?:j[a-z]+|loop[a-z]*) +(\S+)/;
const neverFallsThrough = /^(?:\w+ +)??(?:jmpq?|retq?|ud2|hlt)\b/;

function disassemble(path: string): Instruction[] {
  for (const tool of ['objdump', 'llvm-objdump']) {
    const { stdout, stderr, status, error } = spawnSync(tool, ['-d', '-z', '--wide', '--', path], {
      encoding: 'utf8',
      maxBuffer: 2 ** 28,
    });
    if ((error as NodeJS.ErrnoException | undefined)?.code === 'ENOENT') continue;
    if (status !== 0) throw new InputError(`${path}: ${tool} could not read it: ${error?.message ?? stderr.trim()}`);
    return Array.from(stdout.matchAll(/^ *([\da-f]+):\s((?:[\da-f]{2} )+) *\t(.*)$/gm), ([, address, bytes, text]) => ({
      address: parseInt(address, 16),
      size: bytes.length / 3,
      text: text.replace('\t', ' '),
    }));
  }
  throw new InputError('Reading the code of an object needs objdump or llvm-objdump. Install binutils or llvm.');
}

/** Splits a list wherever `belongTogether` fails for two neighbours. */
function runsOf<Item>(items: readonly Item[], belongTogether: (before: Item, after: Item) => boolean): Item[][] {
  const runs: Item[][] = [];
  for (const [index, item] of items.entries()) {
    if (index > 0 && belongTogether(items[index - 1], item)) runs.at(-1)!.push(item);
    else runs.push([item]);
  }
  return runs;
}

/** Absent for a function with a computed jump, which could reach any of its instructions. */
function targetsOf(body: readonly Instruction[]): FlowRange['targets'] | undefined {
  const start = body[0].address;
  const jumpsTo = new Map<number, number[]>();
  for (const { address, text } of body) {
    const target = jump.exec(text)?.[1];
    if (target?.startsWith('*')) return undefined;
    if (target) jumpsTo.set(parseInt(target, 16), [...(jumpsTo.get(parseInt(target, 16)) ?? []), address - start]);
  }
  return body.flatMap(({ address }, index) => {
    const before = body[index - 1];
    const fallsIn = index > 0 && !neverFallsThrough.test(before.text);
    if (fallsIn && !jumpsTo.has(address)) return [];
    const predecessors =
      index === 0 ? [] : [...(jumpsTo.get(address) ?? []), ...(fallsIn ? [before.address - start] : [])];
    return [{ offset: address - start, predecessors }];
  });
}

/** A dictionary's `code` and `flow` for the x86-64 code of an ELF file, from its line tables and its jumps. */
export async function codeOfObject(
  path: string,
  { ownerOf, base = 0n }: ObjectCodeOptions,
): Promise<{ code: CodeEntry[]; flow: FlowRange[] }> {
  const symbols = readFirst([path], (file) => {
    const elf = new Elf(file);
    if (elf.machine !== machine.x64) throw new InputError(`${path}: its code is not for x86-64.`);
    return new ElfSymbols(elf, undefined);
  });
  if (!symbols) throw new InputError(`${path}: there is no such file.`);
  const lineTool = findLineTool();
  if (!lineTool) throw new InputError('Reading the lines of an object needs addr2line. Install binutils or llvm.');
  const instructions = disassemble(path);
  const lines = new DwarfLines(lineTool, path, (message) => {
    throw new InputError(message);
  });
  const frames = await lines.find(instructions.map(({ address }) => address));
  const known = instructions.map((instruction, index) => ({
    ...instruction,
    symbol: symbols.find(instruction.address),
    owner: ownerOf(frames[index]),
  }));
  const adjoin = (before: Instruction, after: Instruction): boolean => before.address + before.size === after.address;
  const rangeOf = (run: Instruction[]): { address: string; size: number } => ({
    address: `0x${(base + BigInt(run[0].address)).toString(16)}`,
    size: run.reduce((sum, { size }) => sum + size, 0),
  });
  const owned = runsOf(
    known,
    (a, b) => adjoin(a, b) && a.owner?.level === b.owner?.level && a.owner?.component === b.owner?.component,
  );
  const functions = runsOf(known, (a, b) => adjoin(a, b) && a.symbol === b.symbol);
  return {
    code: owned.flatMap((run) => (run[0].owner ? [{ ...rangeOf(run), ...run[0].owner }] : [])),
    flow: functions.flatMap((body) => {
      const targets = body[0].symbol === undefined ? undefined : targetsOf(body);
      return targets ? [{ ...rangeOf(body), targets }] : [];
    }),
  };
}
