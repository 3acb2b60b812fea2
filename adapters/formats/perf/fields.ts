import { InputError, type InputFile } from '../../../sdk/index.js';

/** Makes the error for a cause, adding the file and the place. */
export type Damage = (cause: string) => InputError;

export function damageAt(file: { name: string }, offset: number): Damage {
  return (cause) => new InputError(`${file.name}: byte ${offset}: ${cause}.`);
}

/** Reads a structure field by field, and never past its end. */
export class Fields {
  position = 0;

  constructor(
    readonly bytes: Buffer,
    private readonly what: string,
    readonly damage: Damage,
    private readonly bigEndian = false,
  ) {}

  /** Allocates only after checking that the file is long enough. */
  static read(file: InputFile, offset: number, size: number, what: string, bigEndian = false): Fields {
    const damage = damageAt(file, offset);
    if (offset + size > file.size) throw damage(`${what} runs past the end of the file, which has ${file.size} bytes`);
    if (size >= 2 ** 31) throw damage(`${what} is larger than 2 GiB`);
    const bytes = Buffer.alloc(size);
    file.read(bytes, offset);
    return new Fields(bytes, what, damage, bigEndian);
  }

  get remaining(): number {
    return this.bytes.length - this.position;
  }

  skip(size: number): this {
    if (size < 0 || size > this.remaining) throw this.damage(`${this.what} is too short for its fields`);
    this.position += size;
    return this;
  }

  take(size: number): Buffer {
    return this.bytes.subarray(this.position, this.skip(size).position);
  }

  u8(): number {
    return this.bytes[this.skip(1).position - 1];
  }

  u16(): number {
    const at = this.skip(2).position - 2;
    return this.bigEndian ? this.bytes.readUInt16BE(at) : this.bytes.readUInt16LE(at);
  }

  u32(): number {
    const at = this.skip(4).position - 4;
    return this.bigEndian ? this.bytes.readUInt32BE(at) : this.bytes.readUInt32LE(at);
  }

  i32(): number {
    return this.u32() | 0;
  }

  u64(): bigint {
    const at = this.skip(8).position - 8;
    return this.bigEndian ? this.bytes.readBigUInt64BE(at) : this.bytes.readBigUInt64LE(at);
  }

  /** A 64-bit size, offset, count or time. */
  number(): number {
    const first = this.u32();
    const second = this.u32();
    return this.bigEndian ? first * 2 ** 32 + second : second * 2 ** 32 + first;
  }

  /** Text that ends with a zero byte, or with the structure. */
  text(): string {
    const text = textAt(this.bytes, this.position);
    const zero = this.bytes.indexOf(0, this.position);
    this.position = zero < 0 ? this.bytes.length : zero + 1;
    return text;
  }
}

/** The zero-terminated text at an offset. */
export function textAt(bytes: Buffer, offset: number): string {
  const zero = bytes.indexOf(0, offset);
  return bytes.toString('utf8', offset, zero < 0 ? bytes.length : zero);
}
