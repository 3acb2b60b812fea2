import type { InputFile } from '../../../../sdk/index.js';
import { Fields, textAt } from '../fields.js';
import { buildIdIn } from './build-id.js';

export const sectionType = { symbols: 2, relocations: 4, notes: 7, noBits: 8, dynamicSymbols: 11 };
export const machine = { arm: 40, x64: 62 };
const segmentType = { load: 1, notes: 4 };
const executableFlag = 4;

export interface Section {
  name: string;
  type: number;
  executable: boolean;
  address: number;
  offset: number;
  size: number;
  /** The index of the section that this one refers to, such as the names of its symbols. */
  link: number;
}

export interface Segment {
  type: number;
  offset: number;
  address: number;
  size: number;
}

/** The headers of an ELF file of either width and byte order. Throws `InputError` for damage. */
export class Elf {
  readonly wide: boolean;
  /** An object that has not been linked. The values of its symbols count from their sections. */
  readonly isRelocatable: boolean;
  readonly machine: number;
  readonly sections: Section[];
  /** The parts that are mapped into memory. */
  readonly loaded: Segment[];
  readonly buildId?: string;
  readonly bigEndian: boolean;

  constructor(readonly file: InputFile) {
    const identity = Fields.read(file, 0, 16, 'the ELF header');
    if (identity.take(4).toString('latin1') !== '\x7fELF') throw identity.damage('not an ELF file');
    this.wide = identity.u8() === 2;
    this.bigEndian = identity.u8() === 2;
    const header = this.read({ offset: 16, size: this.wide ? 48 : 36 }, 'the ELF header');
    this.isRelocatable = header.u16() === 1;
    this.machine = header.u16();
    this.word(header.skip(4));
    const [segmentsOffset, sectionsOffset] = [this.word(header), this.word(header)];
    const segments = this.table(segmentsOffset, header.skip(6).u16(), header.u16()).map((entry) => this.segment(entry));
    this.sections = this.readSections(this.table(sectionsOffset, header.u16(), header.u16()), header.u16());
    this.loaded = segments.filter(({ type }) => type === segmentType.load);

    const noteSections = this.sections.filter(({ type }) => type === sectionType.notes);
    for (const notes of noteSections.length > 0
      ? noteSections
      : segments.filter(({ type }) => type === segmentType.notes)) {
      this.buildId ??= buildIdIn(this.read(notes, 'a note'));
    }
  }

  read({ offset, size }: { offset: number; size: number }, what: string): Fields {
    return Fields.read(this.file, offset, size, what, this.bigEndian);
  }

  /** An address, offset or size, whose width is the file's. */
  word(fields: Fields): number {
    return this.wide ? fields.number() : fields.u32();
  }

  /** A section that has content in this file. */
  section(name: string): Section | undefined {
    return this.sections.find((section) => section.name === name && section.type !== sectionType.noBits);
  }

  private table(offset: number, entrySize: number, count: number): Fields[] {
    const table = this.read({ offset, size: entrySize * count }, 'a table of ELF headers');
    return Array.from(
      { length: count },
      () => new Fields(table.take(entrySize), 'a header', table.damage, this.bigEndian),
    );
  }

  private segment(entry: Fields): Segment {
    const type = entry.u32();
    const [offset, address, , size] = [entry.skip(this.wide ? 4 : 0), entry, entry, entry].map((at) => this.word(at));
    return { type, offset, address, size };
  }

  private readSections(entries: Fields[], namesIndex: number): Section[] {
    const headers = entries.map((entry) => ({
      nameOffset: entry.u32(),
      type: entry.u32(),
      executable: (this.word(entry) & executableFlag) !== 0,
      address: this.word(entry),
      offset: this.word(entry),
      size: this.word(entry),
      link: entry.u32(),
    }));
    const names = namesIndex < headers.length ? this.read(headers[namesIndex], 'the section names').bytes : undefined;
    return headers.map((header) => ({ ...header, name: names ? textAt(names, header.nameOffset) : '' }));
  }
}
