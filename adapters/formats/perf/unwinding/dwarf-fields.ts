import type { Fields } from '../fields.js';

export function unsignedLeb(fields: Fields): number {
  for (let value = 0, scale = 1; ; scale *= 128) {
    const byte = fields.u8();
    value += (byte & 127) * scale;
    if (byte < 128) return value;
  }
}

export function signedLeb(fields: Fields): number {
  for (let value = 0, scale = 1; ; scale *= 128) {
    const byte = fields.u8();
    if (byte < 128) return value + (byte & 64 ? byte - 128 : byte) * scale;
    value += (byte & 127) * scale;
  }
}

const signed64 = (fields: Fields): number => Number(BigInt.asIntN(64, fields.u64()));

/** By the low half of a `DW_EH_PE` byte. */
const formats: Record<number, (fields: Fields) => number> = {
  0x0: signed64,
  0x1: unsignedLeb,
  0x2: (fields) => fields.u16(),
  0x3: (fields) => fields.u32(),
  0x4: signed64,
  0x9: signedLeb,
  0xa: (fields) => (fields.u16() << 16) >> 16,
  0xb: (fields) => fields.i32(),
  0xc: signed64,
};

export function isRelative(encoding: number): boolean {
  return (encoding & 0x70) === 0x10;
}

/** A pointer as it is stored, before its base is added. */
export function encodedNumber(fields: Fields, encoding: number): number {
  const read = formats[encoding & 15];
  if (!read) throw fields.damage(`the pointer encoding ${encoding} is not known`);
  return read(fields);
}
