/** A copy of a piece of text. The piece itself would keep alive the whole block of the file that it was cut from. */
export function ownCopy(text: string): string {
  return Buffer.from(text).toString();
}
