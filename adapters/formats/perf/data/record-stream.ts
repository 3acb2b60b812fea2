import type { InputFile } from '../../../../sdk/index.js';
import { damageAt, Fields, type Damage } from '../fields.js';
import { recordHeaderSize } from './sample-layout.js';
import type { Decompress } from '../../../../sdk/files/zstd.js';

export const recordType = {
  mmap: 1,
  lost: 2,
  comm: 3,
  throttle: 5,
  fork: 7,
  sample: 9,
  mmap2: 10,
  lostSamples: 13,
  attribute: 64,
  tracingData: 66,
  buildId: 67,
  auxTrace: 71,
  eventUpdate: 78,
  feature: 80,
  compressed: 81,
  compressed2: 83,
} as const;

/** A stretch of a file that holds records. Its `end` lies past the end of a file that was cut. */
export interface RecordSection {
  file: InputFile;
  start: number;
  end: number;
  /** perf never wrote the size, so the end is only where the file stops. */
  unfinished?: boolean;
}

/** Small enough to stay in the processor's cache, and several times the largest record. */
const bufferSize = 256 * 1024;

/** A buffer and the places of some whole records in it. Both are reused for the next run. */
export class RecordRun {
  readonly bytes = Buffer.alloc(bufferSize);
  readonly view = new DataView(this.bytes.buffer, this.bytes.byteOffset, bufferSize);
  /** Records lie end to end, and one more entry gives the end of the last. */
  readonly starts = new Int32Array(bufferSize / recordHeaderSize + 1);
  count = 0;
  /** The indexes of the records that are no samples, and `count` after them. */
  readonly others = new Int32Array(bufferSize / recordHeaderSize + 1);
  smallestSample = 0;
  /** The bytes before this are dealt with. */
  position = 0;
  filled = 0;
  /** The offset of the buffer in its stream. */
  base = 0;

  constructor(private readonly damageInStream: (offset: number) => Damage) {}

  damage(start: number): Damage {
    return this.damageInStream(this.base + start);
  }

  /** The record at `start`, with its header. */
  fields(start: number): Fields {
    const record = this.bytes.subarray(start, start + this.view.getUint16(start + 6, true));
    return new Fields(record, `a record of type ${this.view.getUint32(start, true)}`, this.damage(start));
  }

  /** Finds whole records, and stops at one that is cut, damaged, compressed or followed by a payload. */
  frame(): void {
    const { view, starts, others, filled } = this;
    const { sample } = recordType;
    let { position } = this;
    let count = 0;
    let otherCount = 0;
    let smallest = bufferSize;
    while (position + recordHeaderSize <= filled) {
      const type = view.getInt32(position, true);
      const size = view.getUint16(position + 6, true);
      if (size < recordHeaderSize || position + size > filled) break;
      if (type !== sample) {
        if (needsCare(type)) break;
        others[otherCount++] = count;
      } else if (size < smallest) smallest = size;
      // Samples mostly have the size of the one before. Guessing so, the processor need not wait to read each size.
      do {
        starts[count++] = position;
        position += size;
      } while (
        type === sample &&
        position + size <= filled &&
        view.getInt32(position, true) === sample &&
        view.getUint16(position + 6, true) === size
      );
    }
    starts[count] = position;
    others[otherCount] = count;
    this.count = count;
    this.smallestSample = smallest;
    this.position = position;
  }

  /** Moves what is left to the front, and returns the room behind it. */
  makeRoom(): Buffer {
    const kept = Math.max(0, this.filled - this.position);
    if (kept > 0) this.bytes.copyWithin(0, this.position, this.filled);
    this.base += this.position;
    this.position = 0;
    this.filled = kept;
    return this.bytes.subarray(kept);
  }

  /** The size of the next record if all of it is in the buffer. */
  wholeRecordSize(): number | undefined {
    if (this.position + recordHeaderSize > this.filled) return undefined;
    const size = this.view.getUint16(this.position + 6, true);
    if (size < recordHeaderSize) throw this.damage(this.position)(`a record cannot have ${size} bytes`);
    return this.position + size <= this.filled ? size : undefined;
  }
}

function needsCare(type: number): boolean {
  const { tracingData, auxTrace, compressed, compressed2 } = recordType;
  return type === tracingData || type === auxTrace || type === compressed || type === compressed2 || type >>> 16 !== 0;
}

/** Raised to stop a pass that met compressed records before the decoder was loaded. */
export class NeedsZstd extends Error {}

/**
 * Streams the records of a section. Compressed ones come out unpacked, after the plain ones that precede the first of
 * them. Nothing else depends on their order, since mappings are replayed by time.
 */
export function* readRecords(
  section: RecordSection,
  decompress: Decompress | undefined,
  warn: (message: string) => void,
): Generator<RecordRun> {
  let firstCompressed: number | undefined;
  for (const part of walk(section, warn)) {
    if (part instanceof RecordRun) {
      yield part;
      continue;
    }
    if (!decompress) throw new NeedsZstd();
    firstCompressed ??= part.offset;
  }
  if (decompress && firstCompressed !== undefined) {
    yield* unpack({ ...section, start: firstCompressed }, decompress, warn);
  }
}

interface CompressedPiece {
  offset: number;
  bytes: Uint8Array;
}

function* walk(section: RecordSection, warn: (message: string) => void): Generator<RecordRun | CompressedPiece> {
  const { file } = section;
  const end = Math.min(section.end, file.size);
  const run = new RecordRun((offset) => damageAt(file, offset));
  run.base = section.start;
  for (;;) {
    run.frame();
    if (run.count > 0) yield run;
    const offset = run.base + run.position;
    if (offset >= end) break;
    if (run.position + 4 <= run.filled && isTrailer(section, run)) return;
    const size = run.wholeRecordSize();
    if (size === undefined) {
      const room = run.makeRoom();
      const next = run.base + run.filled;
      const length = file.read(room.subarray(0, Math.min(room.length, end - next)), next);
      if (length === 0) break;
      run.filled += length;
      continue;
    }
    const type = run.view.getUint32(run.position, true);
    const fields = run.fields(run.position).skip(recordHeaderSize);
    let payload = 0;
    if (type === recordType.compressed) yield { offset, bytes: fields.take(fields.remaining) };
    else if (type === recordType.compressed2) yield { offset, bytes: fields.take(fields.number()) };
    else if (type === recordType.tracingData) payload = fields.u32();
    else if (type === recordType.auxTrace) payload = fields.number();
    else throw fields.damage(`${type} is no type of record`);
    if (offset + size + payload > end) break;
    run.position += size + payload;
  }

  const stop = run.base + run.position;
  if (stop >= section.end) return;
  if (section.end < file.size) throw damageAt(file, stop)('a record runs past the end of the data section');
  warn(`${file.name}: byte ${stop}: the file is cut short. The whole records before this point were read.`);
}

/** Whether the rest is no record: perf's status text after a pipe, or the zeros that a crash leaves. */
function isTrailer({ file, end, unfinished }: RecordSection, run: RecordRun): boolean {
  const type = run.view.getUint32(run.position, true);
  const offset = run.base + run.position;
  if (end !== file.size || (type === 0 ? !unfinished : type >>> 16 === 0) || end - offset > 2 ** 24) return false;
  const rest = Fields.read(file, offset, end - offset, 'the rest').bytes;
  return rest.every(type === 0 ? (byte) => byte === 0 : (byte) => byte >= 9);
}

/** All compressed records form one zstd stream, and a record may span several of them. */
function* unpack(
  section: RecordSection,
  decompress: Decompress,
  warn: (message: string) => void,
): Generator<RecordRun> {
  let offset = section.start;
  const damage: Damage = (cause) => damageAt(section.file, offset)(`in this compressed record, ${cause}`);
  function* pieces(): Generator<Uint8Array> {
    for (const part of walk(section, () => {})) {
      if (part instanceof RecordRun) continue;
      offset = part.offset;
      yield part.bytes;
    }
  }

  const run = new RecordRun(() => damage);
  for (const content of decompress(pieces(), damage)) {
    run.makeRoom().set(content);
    run.filled += content.length;
    run.frame();
    if (run.count > 0) yield run;
    if (run.wholeRecordSize() !== undefined)
      throw damage(`type ${run.view.getUint32(run.position, true)} is out of place`);
  }
  if (run.position < run.filled) warn(damage('the last record is cut short. The whole ones were read').message);
}
