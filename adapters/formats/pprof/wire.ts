/** Where one field of a protocol buffer lies. For a number, `start` to `end` are its own bytes. */
export interface WireField {
  number: number;
  isMessage: boolean;
  start: number;
  end: number;
}

/** The fields of `Profile` that hold a message or a string. Its comments may be packed or not. */
const messageFields = new Set([1, 2, 3, 4, 5, 6, 11]);
const commentField = 13;
export const lastKnownField = 15;

/** The most bytes that a field's tag and its length or value take. */
export const maxFieldHead = 16;

/** Reads the head of a top-level field. Its end may lie past the bytes, and is infinite if the head itself does. */
export function fieldAt(bytes: Uint8Array, offset: number): WireField | 'damaged' {
  let at = offset;
  function varint(): number {
    let value = 0;
    for (let scale = 1; at < bytes.length; scale *= 128) {
      if (scale > 2 ** 63) return NaN;
      value += (bytes[at] & 127) * scale;
      if (bytes[at++] < 128) return value;
    }
    return Infinity;
  }

  const tag = varint();
  if (tag === Infinity) return { number: 0, isMessage: false, start: at, end: Infinity };
  const [number, wireType, afterTag] = [Math.floor(tag / 8), tag % 8, at];
  const isMessage = wireType === 2;
  const fits = number > lastKnownField || number === commentField || isMessage === messageFields.has(number);
  if (!(number > 0) || !fits || (!isMessage && wireType !== 0)) return 'damaged';
  const value = varint();
  if (Number.isNaN(value)) return 'damaged';
  if (isMessage) return { number, isMessage, start: at, end: at + value };
  return { number, isMessage, start: afterTag, end: value === Infinity ? Infinity : at };
}
