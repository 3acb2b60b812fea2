import { closeSync, createReadStream, fstatSync, mkdtempSync, openSync, readSync, rmSync, writeSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { InputError, UsageError } from '../errors.js';
import type { InputFile } from '../plugins/sources.js';
import { fileError } from './system-errors.js';

export interface OpenFile extends InputFile {
  /** Says so if the file was packed and cut short. */
  readonly warnings: string[];
  close(): void;
}

/** A zip archive may hold a gzipped file. */
const mostLayers = 2;

/** Opens a file, a pipe or `-` (standard input) for random access. One that is packed with gzip, zstd or zip is unpacked. */
export async function openInput(path: string): Promise<OpenFile> {
  const name = path === '-' ? 'standard input' : path;
  const folder = path === '-' ? undefined : dirname(path);
  let file: OpenFile | undefined;
  try {
    file = describe(name, folder, await openSeekable(path));
    for (let layer = 0; layer < mostLayers; layer++) {
      const packing = packingOf(file);
      if (!packing) break;
      const packed: OpenFile = file;
      const { unpack } = await import('./unpacking.js');
      file = describe(name, folder, await spool(unpack(packed, packing, packed.warnings)));
      file.warnings.push(...packed.warnings);
      packed.close();
    }
    return file;
  } catch (error) {
    file?.close();
    throw fileError(error, name, 'read');
  }
}

export type Packing = 'gzip' | 'zstd' | 'zip';

function packingOf(file: InputFile): Packing | undefined {
  const magic = Buffer.alloc(4);
  file.read(magic, 0);
  const hex = magic.toString('hex');
  // A zstd file may begin with a frame that is to be skipped.
  return hex.startsWith('1f8b08')
    ? 'gzip'
    : /^(28b52ffd|5.2a4d18)/.test(hex)
      ? 'zstd'
      : hex === '504b0304'
        ? 'zip'
        : undefined;
}

/** The whole of a file that must fit in memory. */
export function readWhole(input: InputFile, maxMebibytes: number, what: string): Uint8Array {
  if (input.size > maxMebibytes * 2 ** 20) {
    throw new InputError(`${input.name}: larger than ${maxMebibytes} MiB, the limit for ${what}.`);
  }
  const bytes = new Uint8Array(input.size);
  return bytes.subarray(0, input.read(bytes, 0));
}

async function openSeekable(path: string): Promise<number> {
  if (path === '-') return spool(process.stdin);
  const descriptor = openSync(path, 'r');
  return fstatSync(descriptor).isFile() ? descriptor : spool(createReadStream('', { fd: descriptor }));
}

function describe(name: string, folder: string | undefined, descriptor: number): OpenFile {
  let open = true;
  return {
    name,
    folder,
    size: fstatSync(descriptor).size,
    warnings: [],
    read(target, position) {
      // The descriptor's number may be another file's by now.
      if (!open) throw new UsageError(`${name} has been closed.`);
      let done = 0;
      try {
        for (let got = 1; got > 0 && done < target.length && position + done < this.size; done += got) {
          got = readSync(descriptor, target, done, Math.min(target.length - done, 2 ** 30), position + done);
        }
      } catch (error) {
        throw fileError(error, name, 'read');
      }
      return done;
    },
    close() {
      if (open) closeSync(descriptor);
      open = false;
    },
  };
}

/** Copies a stream into a file that has no name, so that nobody else can open it and no crash leaves it behind. */
async function spool(chunks: AsyncIterable<Uint8Array>): Promise<number> {
  let descriptor: number | undefined;
  try {
    const folder = mkdtempSync(join(tmpdir(), 'tailorprof-'));
    descriptor = openSync(join(folder, 'input'), 'w+', 0o600);
    rmSync(folder, { recursive: true, force: true });
    for await (const chunk of chunks) {
      for (let done = 0; done < chunk.length;) done += writeSync(descriptor, chunk, done);
    }
    return descriptor;
  } catch (error) {
    if (descriptor !== undefined) closeSync(descriptor);
    const isOurs = descriptor === undefined || (error as NodeJS.ErrnoException).syscall === 'write';
    throw isOurs ? fileError(error, `a temporary file in ${tmpdir()}`, 'write') : error;
  }
}
