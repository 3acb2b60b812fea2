import { pipeline, Readable } from 'node:stream';
import { createGunzip } from 'node:zlib';
import { InputError } from '../errors.js';
import type { InputFile } from '../plugins/sources.js';
import type { Packing } from './input-file.js';

/** Profiles shrink 10 to 100 times, and a bomb far more. Small files may unpack to the floor whatever their size. */
const maxRatio = 400;
const floor = 256 * 2 ** 20;
const blockSize = 2 ** 16;
const mostEntries = 10_000;
const tools: Record<Packing, string> = { gzip: 'gunzip', zstd: 'unzstd', zip: 'unzip' };

/** One reading of a packed file. */
interface Reading {
  readonly input: InputFile;
  /** How many packed bytes have been read. */
  consumed: number;
  isCut: boolean;
}

function* blocks(reading: Reading, start = 0, end = reading.input.size): Generator<Uint8Array> {
  for (let position = start; position < end; position += blockSize) {
    const block = new Uint8Array(Math.min(blockSize, end - position));
    const length = reading.input.read(block, position);
    if (length === 0) return;
    reading.consumed += length;
    yield block.subarray(0, length);
  }
}

async function* gunzip(reading: Reading): AsyncGenerator<Uint8Array> {
  const stream = createGunzip({ chunkSize: 2 ** 18 });
  pipeline(Readable.from(blocks(reading), { highWaterMark: 1 }), stream, () => {});
  try {
    yield* stream;
  } catch (error) {
    if (error instanceof InputError) throw error;
    reading.isCut = (error as NodeJS.ErrnoException).code === 'Z_BUF_ERROR';
    const cause = `damaged gzip data (${(error as Error).message})`;
    if (!reading.isCut) throw new InputError(`${reading.input.name}: after byte ${stream.bytesWritten}: ${cause}.`);
  }
}

async function* unzstd(reading: Reading): AsyncGenerator<Uint8Array> {
  const decompress = await (await import('./zstd.js')).loadZstd();
  const damage = (): Error =>
    new InputError(`${reading.input.name}: before byte ${reading.consumed}: damaged zstd data.`);
  yield* decompress(blocks(reading), damage, () => (reading.isCut = true));
}

async function* unzip(reading: Reading): AsyncGenerator<Uint8Array> {
  const { name, size } = reading.input;
  const { default: yauzl } = await import('yauzl');
  class Reader extends yauzl.RandomAccessReader {
    override _readStreamForRange = (start: number, end: number): Readable =>
      Readable.from(blocks(reading, start, end), { objectMode: false });
  }
  try {
    const archive = await yauzl.fromRandomAccessReaderPromise(new Reader(), size, { autoClose: false });
    if (archive.entryCount > mostEntries) throw new InputError(`${name}: this archive has over ${mostEntries} files.`);
    const files = [];
    // Folders, and what an archiver adds by itself.
    for await (const entry of archive.eachEntry())
      if (!/\/$|(^|\/)(\.|__MACOSX\/)/.test(entry.fileName)) files.push(entry);
    if (files.length !== 1) {
      const some = files.slice(0, 3).map(({ fileName }) => JSON.stringify(fileName));
      throw new InputError(
        `${name}: this archive has ${files.length} files (${some.join(', ')}). Unzip it, and name one.`,
      );
    }
    yield* await archive.openReadStreamPromise(files[0]);
  } catch (error) {
    if (error instanceof InputError) throw error;
    throw new InputError(`${name}: this zip archive cannot be read: ${(error as Error).message.replace(/\.$/, '')}.`);
  }
}

/** The content of a packed file, or of an archive's one file. What a cut file holds is read, with a warning. */
export async function* unpack(input: InputFile, packing: Packing, warnings: string[]): AsyncGenerator<Uint8Array> {
  const reading: Reading = { input, consumed: 0, isCut: false };
  let size = 0;
  for await (const chunk of { gzip: gunzip, zstd: unzstd, zip: unzip }[packing](reading)) {
    size += chunk.length;
    if (size > floor && size > reading.consumed * maxRatio) {
      throw new InputError(
        `${input.name}: unpacks to over ${maxRatio} times its size. If that is right, ${tools[packing]} it first.`,
      );
    }
    yield chunk;
  }
  if (reading.isCut)
    warnings.push(`${input.name}: the ${packing} data is cut short. Read the ${size} bytes that it holds.`);
}
