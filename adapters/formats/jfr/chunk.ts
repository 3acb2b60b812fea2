import type { InputFile } from '../../../sdk/index.js';
import { Cursor, JfrDamage, type Long } from './cursor.js';

const headerSize = 68;
const windowSize = 2 ** 20;
/** A size and a type take at most this. */
const eventHeadSize = 18;
const maxEventSize = 2 ** 30;

/** One chunk of a JFR file. Its ids, metadata and clock are its own. */
export interface ChunkHeader {
  start: number;
  end: number;
  metadata: number;
  startNanos: bigint;
  startTicks: number;
  nanosPerTick: number;
  compressed: boolean;
}

/** Absent if the file ends inside the chunk, or its writer never got to describe it. */
export function readChunkHeader(input: InputFile, start: number): ChunkHeader | undefined {
  const header = Buffer.alloc(headerSize);
  const length = input.read(header, start);
  if (!'FLR\0'.startsWith(header.toString('latin1', 0, Math.min(length, 4))))
    throw new JfrDamage('no chunk starts here');
  if (length < headerSize) return undefined;
  const major = header.readUInt16BE(4);
  if (major !== 1 && major !== 2) {
    throw new JfrDamage(`JFR version ${major}.${header.readUInt16BE(6)} is not supported, only versions 1 and 2`);
  }
  const [size, metadata, startTicks, ticksPerSecond] = [8, 24, 48, 56].map((at) => Number(header.readBigUInt64BE(at)));
  if (size === 0 || metadata === 0 || size > input.size - start) return undefined;
  if (metadata < headerSize || metadata >= size) throw new JfrDamage("the chunk's metadata lies outside it");
  if (ticksPerSecond === 0) throw new JfrDamage("the chunk's clock has no rate");
  return {
    start,
    end: start + size,
    metadata: start + metadata,
    startNanos: header.readBigUInt64BE(32),
    startTicks,
    nanosPerTick: 1e9 / ticksPerSecond,
    // Version 2.1 took the other bits of this word for its own use, and always compresses.
    compressed: (header[67] & 1) === 1 || (major === 2 && header.readUInt16BE(6) >= 1),
  };
}

/** Steps through a chunk's events by their sizes, holding only a window of the file. */
export class EventWalker {
  /** Where the present event starts in the file. */
  offset: number;
  type: Long = 0;
  private following: number;
  private windowStart = 0;
  private windowLength = 0;
  private headSize = 0;
  private readonly cursor: Cursor;

  constructor(
    private readonly input: InputFile,
    private readonly chunk: ChunkHeader,
  ) {
    this.offset = this.following = chunk.start + headerSize;
    this.cursor = new Cursor(Buffer.alloc(0), 0, 0, chunk.compressed);
  }

  moveTo(offset = this.chunk.start + headerSize): void {
    this.following = offset;
  }

  next(): boolean {
    const left = this.chunk.end - this.following;
    if (left === 0) return false;
    this.offset = this.following;
    const cursor = this.load(Math.min(eventHeadSize, left));
    const start = cursor.position;
    const size = cursor.int();
    this.type = cursor.long();
    this.headSize = cursor.position - start;
    if (size < this.headSize || size > left) throw new JfrDamage(`an event of ${size} bytes does not fit its chunk`);
    this.following += size;
    return true;
  }

  /** The present event's fields. The cursor is valid until the next step. */
  body(): Cursor {
    const size = this.following - this.offset;
    if (size > maxEventSize) throw new JfrDamage('an event is larger than 1 GiB, the limit');
    const cursor = this.load(size);
    cursor.skip(this.headSize);
    return cursor;
  }

  private load(length: number): Cursor {
    const { cursor, offset } = this;
    if (offset < this.windowStart || offset + length > this.windowStart + this.windowLength) {
      const wanted = Math.min(Math.max(length, windowSize), this.chunk.end - offset);
      if (cursor.bytes.length < wanted) cursor.bytes = Buffer.alloc(wanted);
      this.windowStart = offset;
      this.windowLength = this.input.read(cursor.bytes.subarray(0, wanted), offset);
    }
    cursor.position = offset - this.windowStart;
    cursor.end = cursor.position + length;
    return cursor;
  }
}
