import { isUtf8 } from 'node:buffer';
import type { Fields } from '../fields.js';

export interface LineRow {
  offset: number;
  /** Absent if the JIT wrote no usable name. */
  file?: string;
  line: number;
}

/** The code that a line table describes. */
export interface DescribedCode {
  start: bigint;
  size: bigint;
  name: string;
}

/** V8 and LLVM add this to the addresses of their lines, to suit the ELF files that `perf inject` makes. */
export const elfHeaderSize = 0x40;

const rowHeadSize = 16;

/** Reads the rows of a debug record, in order of offset. `fields` stands after the record's address. */
export function readLineTable(fields: Fields, code: DescribedCode, fromV8: boolean): LineRow[] {
  const count = fields.number();
  const rows: LineRow[] = [];
  let first: Buffer | undefined;
  let previous: Buffer | undefined;
  while (rows.length < count) {
    const offset = Number(fields.u64() - code.start);
    const line = fields.i32();
    const end = nameEnd(fields.skip(4), fromV8 ? code : undefined, rows.length + 1 === count);
    const name = fields.take(end - fields.position + 1).subarray(0, -1);
    first ??= name;
    // The name "\xff" repeats the one before.
    if (previous && (name.equals(previous) || name.equals(Uint8Array.of(0xff)))) {
      rows.push({ offset, line, file: rows.at(-1)!.file });
    } else if (isUtf8(name) && name.every((byte) => byte >= 32)) {
      rows.push({ offset, line, file: name.toString() });
    } else {
      rows.push({ offset, line, file: fromV8 && name.equals(first) ? scriptOf(code, name.length) : undefined });
    }
    previous = name;
  }
  return rows.sort((a, b) => a.offset - b.offset);
}

/**
 * The V8 of Node 20 can write, for a file's name, as many bytes from the wrong place in memory, zeros among them.
 * There a name ends where the next row's address starts.
 */
function nameEnd({ bytes, position }: Fields, v8Code: DescribedCode | undefined, isLast: boolean): number {
  let end = bytes.indexOf(0, position);
  if (end < 0) return bytes.length;
  if (!v8Code) return end;
  if (isLast) return Math.max(end, bytes.findLastIndex((byte) => byte !== 0) + 1);
  for (; end >= 0 && end + rowHeadSize < bytes.length; end = bytes.indexOf(0, end + 1)) {
    const offset = bytes.readBigUInt64LE(end + 1) - v8Code.start;
    if (offset >= 0n && offset <= v8Code.size + BigInt(elfHeaderSize)) return end;
  }
  return bytes.length;
}

/** A first row is of the function's own script, which V8 names in full in "JS:*heavy /app/hot.js:5:15". */
function scriptOf({ name }: DescribedCode, length: number): string | undefined {
  const text = Buffer.from(name.replace(/:\d+:\d+$/, ''));
  return text[text.length - length - 1] === 32 ? text.toString('utf8', text.length - length) : undefined;
}
