/** Something wrong inside a JFR file. The reader adds the file's name and the offset. */
export class JfrDamage extends Error {}

/** A 64-bit value: a number wherever one is exact, so that equal ids are equal keys. */
export type Long = number | bigint;

/** A string that lies in the chunk's constant pool. */
export interface StringReference {
  pooled: Long;
}

/** Reads JFR's primitive encodings from `bytes`, up to `end`. */
export class Cursor {
  constructor(
    public bytes: Buffer,
    public position: number,
    public end: number,
    /** Integers have variable length, as all writers but the earliest make them. */
    readonly compressed: boolean,
  ) {}

  /** Moves past `length` bytes and returns where they start. */
  skip(length: number): number {
    if (length > this.end - this.position) throw new JfrDamage('a field runs past the end of its event');
    return (this.position += length) - length;
  }

  byte(): number {
    return this.bytes[this.skip(1)];
  }

  /** An unsigned integer whose fixed form has `width` bytes. */
  long(width = 8): Long {
    if (!this.compressed) {
      const start = this.skip(width);
      return width < 8 ? this.bytes.readUIntBE(start, width) : narrow(this.bytes.readBigUInt64BE(start));
    }
    let value = 0;
    for (let scale = 1; scale < 2 ** 49; scale *= 128) {
      const byte = this.byte();
      value += (byte & 127) * scale;
      if (byte < 128) return value;
    }
    const eighth = this.byte();
    const high = (eighth & 127) + (eighth < 128 ? 0 : this.byte() * 128);
    return narrow(BigInt(value) + (BigInt(high) << 49n));
  }

  int(): number {
    const value = this.long(4);
    return typeof value === 'number' ? value | 0 : Number(BigInt.asIntN(32, value));
  }

  /** The length of a list, each of whose items takes at least a byte. */
  count(): number {
    const count = this.int();
    if (count < 0 || count > this.end - this.position) throw new JfrDamage(`a list of ${count} items does not fit`);
    return count;
  }

  string(): string | StringReference | undefined {
    const encoding = this.byte();
    if (encoding < 2) return encoding === 0 ? undefined : '';
    if (encoding === 2) return { pooled: this.long() };
    if (encoding > 5) throw new JfrDamage(`unknown string encoding ${encoding}`);
    const length = this.count();
    if (encoding !== 4)
      return this.bytes.toString(encoding === 3 ? 'utf8' : 'latin1', this.skip(length), this.position);
    let text = '';
    for (let index = 0; index < length; index++) text += String.fromCharCode(Number(this.long(2)));
    return text;
  }
}

function narrow(value: bigint): Long {
  return value <= Number.MAX_SAFE_INTEGER ? Number(value) : value;
}
