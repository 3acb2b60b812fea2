import { InputError, type InputFile, type SourceFrame } from '../../../../sdk/index.js';
import { damageAt, Fields } from '../fields.js';
import { countWhile } from '../range-history.js';
import { elfHeaderSize, readLineTable, type LineRow } from './line-table.js';

const recordType = { load: 0, move: 1, debugInfo: 2 };
const headerSize = 40;
const recordHeaderSize = 16;
/** A load record's fields and name are read up to here. The machine code behind them is not needed. */
const usualLoadSize = 1024;
const windowSize = 64 * 1024;

/** What V8 writes into the header's padding. */
const v8Mark = 0xdeadbeef;

export interface CompiledCode {
  name: string;
  /** In order of offset. */
  lines: LineRow[];
}

/** Code came to an address, or with no `code`, left it. */
export interface Placement {
  time: number;
  start: bigint;
  size: bigint;
  code?: CompiledCode;
}

/** The content of a `jit-PID.dump` file, as the kernel's `jitdump-specification.txt` defines it. */
export class Jitdump {
  readonly placements: Placement[] = [];
  /** Its times count processor cycles. */
  readonly usesCycleCounter: boolean;
  private readonly bigEndian: boolean;
  private readonly byIndex = new Map<bigint, CompiledCode>();
  private readonly fromV8: boolean;
  /** Debug records, which come before the code that they describe. */
  private readonly pendingLines = new Map<bigint, Fields>();
  private window: Buffer = Buffer.alloc(0);
  private windowStart = 0;
  private unreadableLines?: InputError;
  private lowestLineOffset = Infinity;
  private linesPastCode = false;

  constructor(
    private readonly file: InputFile,
    private readonly wantsLines: boolean,
    warn: (message: string) => void,
  ) {
    const magic = Fields.read(file, 0, 4, 'the header').bytes.toString('latin1');
    if (magic !== 'DTiJ' && magic !== 'JiTD') throw damageAt(file, 0)('not a jitdump file');
    this.bigEndian = magic === 'JiTD';
    const header = this.read(0, headerSize, 'the header');
    let offset = header.skip(8).u32();
    if (offset < headerSize) throw damageAt(file, 8)(`a header cannot have ${offset} bytes`);
    this.fromV8 = header.skip(4).u32() === v8Mark;
    this.usesCycleCounter = (header.skip(12).u64() & 1n) === 1n;
    try {
      while (offset < file.size) offset += this.readRecord(offset);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      warn(`${error.message} The whole records before it were read.`);
    }
    if (this.unreadableLines) warn(`${this.unreadableLines.message} Some code has no lines.`);
  }

  /** What is known of the byte at `offset` of some code. */
  describe(code: CompiledCode, offset: number): SourceFrame {
    const shifted =
      this.lowestLineOffset === elfHeaderSize || (this.lowestLineOffset > elfHeaderSize && this.linesPastCode);
    const target = shifted ? offset + elfHeaderSize : offset;
    const row = code.lines[countWhile(code.lines.length, (index) => code.lines[index].offset <= target) - 1];
    return row?.file && row.line > 0 ? { symbol: code.name, file: row.file, line: row.line } : { symbol: code.name };
  }

  private read(offset: number, size: number, what: string): Fields {
    return Fields.read(this.file, offset, size, what, this.bigEndian);
  }

  /** Most records are small, so many come with one read. A window is never overwritten, as debug records are kept. */
  private peek(offset: number, size: number): Buffer {
    if (offset + size > this.windowStart + this.window.length) {
      this.window = this.read(offset, Math.min(this.file.size - offset, windowSize), 'a record').bytes;
      this.windowStart = offset;
    }
    return this.window.subarray(offset - this.windowStart, offset - this.windowStart + size);
  }

  /** Returns the record's size. */
  private readRecord(offset: number): number {
    const left = this.file.size - offset;
    const damage = damageAt(this.file, offset);
    if (left < recordHeaderSize) throw damage('the last record is cut short');
    const head = new Fields(this.peek(offset, Math.min(left, usualLoadSize)), 'a record', damage, this.bigEndian);
    const [type, size, time] = [head.u32(), head.u32(), head.number()];
    if (size < recordHeaderSize) throw damage(`a record cannot have ${size} bytes`);
    if (size > left) throw damage('the last record is cut short');
    const body = (whole: boolean): Fields =>
      (whole && size > usualLoadSize
        ? this.read(offset, size, 'a record')
        : new Fields(head.bytes.subarray(0, size), 'a record', damage, this.bigEndian)
      ).skip(recordHeaderSize);

    if (type === recordType.load) this.readLoad(body(!head.bytes.includes(0, 56)), time);
    else if (type === recordType.move) this.readMove(body(false), time);
    else if (type === recordType.debugInfo && this.wantsLines) this.keepLines(body(true));
    return size;
  }

  private readLoad(fields: Fields, time: number): void {
    const [start, size, index] = [fields.skip(16).u64(), fields.u64(), fields.u64()];
    const name = fields.text();
    const code = { name, lines: this.takeLines(start, size, name) };
    if (code.lines.length > 0) {
      this.lowestLineOffset = Math.min(this.lowestLineOffset, code.lines[0].offset);
      this.linesPastCode ||= code.lines.at(-1)!.offset > size;
    }
    this.byIndex.set(index, code);
    this.placements.push({ time, start, size, code });
  }

  private readMove(fields: Fields, time: number): void {
    const [old, start, size, index] = [fields.skip(16).u64(), fields.u64(), fields.u64(), fields.u64()];
    this.placements.push({ time, start: old, size }, { time, start, size, code: this.byIndex.get(index) });
  }

  private keepLines(fields: Fields): void {
    this.pendingLines.set(fields.u64(), fields);
  }

  private takeLines(start: bigint, size: bigint, name: string): LineRow[] {
    const fields = this.pendingLines.get(start);
    this.pendingLines.delete(start);
    try {
      return fields ? readLineTable(fields, { start, size, name }, this.fromV8) : [];
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      this.unreadableLines ??= error;
      return [];
    }
  }
}
