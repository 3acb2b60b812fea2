import { textAt, type Fields } from '../fields.js';
import { countWhile } from '../range-history.js';
import { orderOf } from './address-order.js';
import { machine, sectionType, type Elf, type Section } from './elf.js';

const symbolType = { label: 0, function: 2, indirectFunction: 10 };
const binding = { global: 1, weak: 2 };

interface ElfSymbol {
  start: number;
  end: number;
  /** Assembly labels have no size, and reach to the next symbol of their section. */
  sized: boolean;
  binding: number;
  /** Names are decoded on use, since a large program has a hundred thousand. */
  names: Buffer;
  nameOffset: number;
}

function nameOf(symbol: ElfSymbol): string {
  return textAt(symbol.names, symbol.nameOffset);
}

/** Orders the names of one address as `perf report` does, so that both tools show the same one. */
function byPreference(a: ElfSymbol, b: ElfSymbol): number {
  const merits = (symbol: ElfSymbol): number[] => {
    const name = nameOf(symbol);
    const underscores = name.search(/[^_]|$/);
    return [
      +symbol.sized,
      +(symbol.binding !== binding.weak),
      +(symbol.binding === binding.global),
      -underscores,
      name.length,
    ];
  };
  const [first, second] = [merits(a), merits(b)];
  return second.map((merit, index) => merit - first[index]).find((difference) => difference !== 0) ?? 0;
}

function namesOf(elf: Elf, table: Section): Buffer {
  return elf.read(elf.sections.at(table.link) ?? { offset: 0, size: 0 }, 'the symbol names').bytes;
}

/** The entries of a symbol table that name code. A large program has so many that they become objects only on use. */
class SymbolTable {
  readonly length: number;
  private readonly names: Buffer;
  private readonly view: DataView;

  constructor(
    private readonly elf: Elf,
    table: Section,
  ) {
    const { bytes } = elf.read(table, 'a symbol table');
    this.names = namesOf(elf, table);
    this.view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    this.length = Math.floor(bytes.length / (elf.wide ? 24 : 16));
  }

  at(index: number): ElfSymbol | undefined {
    const { elf, view, names } = this;
    const little = !elf.bigEndian;
    const entry = index * (elf.wide ? 24 : 16);
    const nameOffset = view.getUint32(entry, little);
    const info = view.getUint8(entry + (elf.wide ? 4 : 12));
    const section = elf.sections.at(view.getUint16(entry + (elf.wide ? 6 : 14), little));
    if (!section?.executable || !names[nameOffset]) return undefined;
    const type = info & 15;
    // ARM marks the kind of instructions with labels such as "$t", and with the lowest bit of a function's address.
    const isLabel = type === symbolType.label && names[nameOffset] !== 0x24;
    if (type !== symbolType.function && type !== symbolType.indirectFunction && !isLabel) return undefined;
    const value = this.word(entry, 1);
    // Some JITs move an object's symbols along with its sections.
    const address = elf.isRelocatable && value < section.address ? section.address + value : value;
    const size = this.word(entry, 2);
    const start = elf.machine === machine.arm ? address - (address % 2) : address;
    const end = size > 0 ? start + size : section.address + section.size;
    return { start, end, sized: size > 0, binding: info >> 4, names, nameOffset };
  }

  private word(entry: number, number: number): number {
    const { view } = this;
    const { wide, bigEndian } = this.elf;
    if (!wide) return view.getUint32(entry + 4 * number, !bigEndian);
    const first = view.getUint32(entry + 8 * number, !bigEndian);
    const second = view.getUint32(entry + 8 * number + 4, !bigEndian);
    return bigEndian ? first * 2 ** 32 + second : second * 2 ** 32 + first;
  }
}

/** The stubs through which x86-64 code calls other libraries. Each jumps through a slot that a relocation names. */
function readStubs(elf: Elf): ElfSymbol[] {
  const relocations = elf.section('.rela.plt');
  const stubs = elf.section('.plt.sec') ?? elf.section('.plt');
  const table = relocations && elf.sections.at(relocations.link);
  if (elf.machine !== machine.x64 || !elf.wide || !stubs || table?.type !== sectionType.dynamicSymbols) return [];
  const [symbols, names] = [elf.read(table, 'a symbol table').bytes, namesOf(elf, table)];
  const slots = new Map<number, string>();
  for (const entries: Fields = elf.read(relocations!, 'a relocation table'); entries.remaining >= 24; entries.skip(8)) {
    const [slot, symbol] = [entries.number(), 24 * entries.skip(4).u32()];
    if (symbol > 0 && symbol + 24 <= symbols.length) slots.set(slot, textAt(names, symbols.readUInt32LE(symbol)));
  }
  const found: ElfSymbol[] = [];
  const code = elf.read(stubs, 'the call stubs').bytes;
  for (let at = 0; at + 16 <= code.length; at += 16) {
    const jump = code.subarray(at, at + 8).indexOf('ff25', 0, 'hex');
    const start = stubs.address + at;
    const name = jump < 0 ? undefined : slots.get(start + jump + 6 + code.readInt32LE(at + jump + 2));
    if (name)
      found.push({ start, end: start + 16, sized: true, binding: 0, names: Buffer.from(`${name}@plt`), nameOffset: 0 });
  }
  return found;
}

/** The function symbols of a binary and of its separate debug file. */
export class ElfSymbols {
  private readonly table: SymbolTable | undefined;
  private readonly stubs: ElfSymbol[];
  private readonly starts: Float64Array;
  /** The entries that name code, by their start. The stubs are numbered first. */
  private readonly order: Int32Array;
  /** By place in `order`. The locations of one function then share its name. */
  private readonly found = new Map<number, { name: string; end: number }>();

  constructor(binary: Elf, debugFile: Elf | undefined) {
    const tableOf = (elf: Elf | undefined, type: number): SymbolTable | undefined => {
      const table = elf?.sections.find((section) => section.type === type);
      return table && new SymbolTable(elf!, table);
    };
    this.table =
      tableOf(binary, sectionType.symbols) ??
      tableOf(debugFile, sectionType.symbols) ??
      tableOf(binary, sectionType.dynamicSymbols);
    this.stubs = readStubs(binary);
    const starts = new Float64Array(this.stubs.length + (this.table?.length ?? 0));
    const sizedEnds = new Float64Array(starts.length);
    for (let entry = 0; entry < starts.length; entry++) {
      const symbol = this.at(entry);
      starts[entry] = symbol ? symbol.start : NaN;
      if (symbol?.sized) sizedEnds[entry] = symbol.end;
    }
    // A label inside a function does not end it.
    const order = orderOf(starts);
    let [kept, covered] = [0, 0];
    for (const entry of order) {
      if (sizedEnds[entry] > 0 || starts[entry] >= covered) order[kept++] = entry;
      covered = Math.max(covered, sizedEnds[entry]);
    }
    this.starts = starts;
    this.order = order.subarray(0, kept);
  }

  find(address: number): string | undefined {
    const { starts, order } = this;
    const last = countWhile(order.length, (index) => starts[order[index]] <= address) - 1;
    const known = this.found.get(last);
    if (known && address < known.end) return known.name;
    let first = last;
    while (first > 0 && starts[order[first - 1]] === starts[order[last]]) first--;
    const alike = Array.from(order.subarray(Math.max(0, first), last + 1), (entry) => this.at(entry)!);
    const [best] = alike.sort(byPreference).filter(({ sized, end }) => sized === alike[0].sized && address < end);
    if (!best) return undefined;
    // A versioned name, such as "memcpy@@GLIBC_2.14", is the function's all the same.
    const name = nameOf(best).replace(/@(?!plt$).*/, '');
    if (best === alike[0]) this.found.set(last, { name, end: best.end });
    return name;
  }

  private at(entry: number): ElfSymbol | undefined {
    return entry < this.stubs.length ? this.stubs[entry] : this.table!.at(entry - this.stubs.length);
  }
}
