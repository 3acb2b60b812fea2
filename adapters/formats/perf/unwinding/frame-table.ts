import { Fields } from '../fields.js';
import { countWhile } from '../range-history.js';
import { orderOf } from '../symbols/address-order.js';
import { sectionType, type Elf, type Section } from '../symbols/elf.js';
import { encodedNumber, isRelative, signedLeb, unsignedLeb } from './dwarf-fields.js';
import { ruleAt, type CommonEntry, type FrameRule } from './frame-rule.js';

interface Common extends CommonEntry {
  pointerEncoding: number;
  hasAugmentation: boolean;
}

const symbolBytes = 24;
const relocationBytes = 24;

/** In a JIT's object, the start of each function is left to a relocation. This gives them by their place. */
function relocatedPointers(elf: Elf, section: Section): Map<number, number> {
  const pointers = new Map<number, number>();
  const relocations = elf.isRelocatable ? elf.section(`.rela${section.name}`) : undefined;
  const table = relocations && elf.sections.at(relocations.link);
  if (table?.type !== sectionType.symbols) return pointers;
  const symbols = elf.read(table, 'a symbol table');
  for (const entries = elf.read(relocations!, 'a relocation table'); entries.remaining >= relocationBytes;) {
    const place = entries.number();
    symbols.position = 0;
    symbols.skip(symbolBytes * entries.skip(4).u32() + 6);
    const base = elf.sections.at(symbols.u16())?.address ?? NaN;
    pointers.set(place, base + symbols.number() + Number(BigInt.asIntN(64, entries.u64())));
  }
  return pointers;
}

/** The `.eh_frame` of a binary. Its methods throw `InputError` for damage. */
export class FrameTable {
  private readonly fields: Fields;
  private readonly relocated: Map<number, number>;
  private readonly commons = new Map<number, Common>();
  /** For each function, where its entry lies and where its code starts. */
  private readonly places: number[] = [];
  private readonly starts: Float64Array;
  private readonly order: Int32Array;

  constructor(
    elf: Elf,
    private readonly section: Section,
  ) {
    const fields = (this.fields = elf.read(section, 'the unwind table'));
    this.relocated = relocatedPointers(elf, section);
    const starts: number[] = [];
    for (let place = 0; place + 8 <= section.size;) {
      const length = fields.bytes.readUInt32LE(place);
      if (length === 0) break;
      if (fields.bytes.readUInt32LE(place + 4) !== 0) {
        this.places.push(place);
        starts.push(this.readHead(place).start);
      }
      place += 4 + length;
    }
    this.starts = Float64Array.from(starts);
    this.order = orderOf(this.starts);
  }

  find(address: number): FrameRule | undefined {
    const { order, starts } = this;
    const last = countWhile(order.length, (index) => starts[order[index]] <= address) - 1;
    if (last < 0) return undefined;
    const { common, start, rest } = this.readHead(this.places[order[last]]);
    if (address >= start + encodedNumber(rest, common.pointerEncoding)) return undefined;
    if (common.hasAugmentation) rest.skip(unsignedLeb(rest));
    return ruleAt(common, rest, address - start);
  }

  private entryAt(place: number): Fields {
    const { fields } = this;
    fields.position = 0;
    return new Fields(fields.take(fields.skip(place).u32()), 'an unwind entry', fields.damage);
  }

  private readHead(place: number): { common: Common; start: number; rest: Fields } {
    const rest = this.entryAt(place);
    const common = this.commonAt(place + 4 - rest.u32());
    const stored = encodedNumber(rest, common.pointerEncoding);
    const base = isRelative(common.pointerEncoding) ? this.section.address + place + 8 : 0;
    return { common, start: this.relocated.get(place + 8) ?? base + stored, rest };
  }

  private commonAt(place: number): Common {
    const known = this.commons.get(place);
    if (known) return known;
    const entry = this.entryAt(place).skip(4);
    const [version, augmentation] = [entry.u8(), entry.text()];
    const [codeScale, dataScale] = [unsignedLeb(entry), signedLeb(entry)];
    if (version === 1) entry.u8();
    else unsignedLeb(entry);
    const hasAugmentation = augmentation.startsWith('z');
    const data = new Fields(entry.take(hasAugmentation ? unsignedLeb(entry) : 0), 'an augmentation', entry.damage);
    let pointerEncoding = 0;
    for (const letter of hasAugmentation ? augmentation : '') {
      if (letter === 'R') pointerEncoding = data.u8();
      if (letter === 'L') data.u8();
      if (letter === 'P') encodedNumber(data, data.u8());
    }
    const [isSignalFrame, instructions] = [augmentation.includes('S'), entry.take(entry.remaining)];
    const common = { codeScale, dataScale, isSignalFrame, instructions, pointerEncoding, hasAugmentation };
    this.commons.set(place, common);
    return common;
  }
}
