import { crc32, deflateRawSync, inflateRawSync } from 'node:zlib';
import { InputError } from '../errors.js';
import type { InputFile } from '../plugins/sources.js';
import { magic } from './source.js';

const tprofVersion = 2;
const fileHeaderSize = magic.length + 4;
/** Below this, the better compression costs next to nothing. */
const smallPayload = 16_384;
const headerSize = 24;
export const maxChunkSize = 2 ** 30;

export interface Chunk {
  kind: number;
  slot: number;
  /** Of its header in the file. */
  offset: number;
  storedSize: number;
  size: number;
  checksum: number;
}

export function fileHeader(): Uint8Array {
  const header = Buffer.alloc(fileHeaderSize);
  header.set(magic);
  header.writeUInt32LE(tprofVersion, magic.length);
  return header;
}

export function encodeChunk(kind: number, slot: number, payload: Uint8Array): Uint8Array {
  const stored = deflateRawSync(payload, payload.length < smallPayload ? { chunkSize: 1024 } : { level: 1 });
  const chunk = Buffer.concat([Buffer.alloc(headerSize), stored]);
  [kind, slot, stored.length, payload.length, crc32(stored)].forEach((word, index) =>
    chunk.writeUInt32LE(word, 4 * index),
  );
  chunk.writeUInt32LE(crc32(chunk.subarray(0, 20)), 20);
  return chunk;
}

function damaged(input: InputFile, offset: number, cause: string): InputError {
  return new InputError(`${input.name}: byte ${offset}: damaged chunk: ${cause}.`);
}

/** Walks the headers of the whole chunks. */
export function* listChunks(input: InputFile): Generator<Chunk> {
  const header = Buffer.alloc(headerSize);
  if (input.read(header, 0) < fileHeaderSize) throw new InputError(`${input.name}: cut short inside its header.`);
  const version = header.readUInt32LE(magic.length);
  if (version < 1 || version > tprofVersion) {
    const cause = version > tprofVersion ? 'is too new. Upgrade tailorprof' : 'never existed. The file is damaged';
    throw new InputError(
      `${input.name}: this release reads .tprof up to version ${tprofVersion}, and version ${version} ${cause}.`,
    );
  }
  for (let offset = fileHeaderSize; input.read(header, offset) === headerSize;) {
    const [kind, slot, storedSize, size, checksum, headerChecksum] = [0, 4, 8, 12, 16, 20].map((at) =>
      header.readUInt32LE(at),
    );
    // A machine that loses power can leave zeros where it had not yet written.
    if (header.every((byte) => byte === 0)) return;
    if (crc32(header.subarray(0, 20)) !== headerChecksum)
      throw damaged(input, offset, "its header's checksum is wrong");
    if (size > maxChunkSize) throw damaged(input, offset, 'it unpacks to more than 1 GiB');
    if (offset + headerSize + storedSize > input.size) return;
    yield { kind, slot, offset, storedSize, size, checksum };
    offset += headerSize + storedSize;
  }
}

/** Unpacks a chunk and hands it to `decode`, whose RangeErrors mean damage. */
export function readChunk<Content>(input: InputFile, chunk: Chunk, decode: (payload: Uint8Array) => Content): Content {
  const stored = new Uint8Array(chunk.storedSize);
  input.read(stored, chunk.offset + headerSize);
  if (crc32(stored) !== chunk.checksum) throw damaged(input, chunk.offset, 'its checksum is wrong');
  let payload: Uint8Array;
  try {
    payload = inflateRawSync(stored, {
      maxOutputLength: Math.max(1, chunk.size),
      chunkSize: Math.min(2 ** 16, chunk.size + 64),
    });
  } catch (error) {
    throw damaged(input, chunk.offset, `it does not unpack (${(error as Error).message})`);
  }
  try {
    return decode(payload);
  } catch (error) {
    throw error instanceof RangeError ? damaged(input, chunk.offset, error.message) : error;
  }
}
