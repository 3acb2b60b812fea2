import { readFileSync } from 'node:fs';
import protobuf from 'protobufjs';
import { InputError, type InputFile } from '../../../sdk/index.js';
import { packageFile } from '../../../sdk/files/package-files.js';
import { fieldAt, maxFieldHead } from './wire.js';

/** A 64-bit integer as protobufjs decodes it. */
export type Long = { low: number; high: number; toNumber(): number };

export interface ValueType {
  type: Long;
  unit: Long;
}

export interface Sample {
  locationId: Long[];
  value: Long[];
  label: { key: Long; str: Long; num: Long; numUnit: Long }[];
}

export interface Mapping {
  id: Long;
  memoryStart: Long;
  fileOffset: Long;
  filename: Long;
  buildId: Long;
}

export interface CodeLocation {
  id: Long;
  mappingId: Long;
  address: Long;
  line: { functionId: Long; line: Long }[];
}

export interface CodeFunction {
  id: Long;
  name: Long;
  systemName: Long;
  filename: Long;
}

/** A `Profile` message that holds just one field of the file. */
export interface ProfilePart {
  sampleType: ValueType[];
  sample: Sample[];
  mapping: Mapping[];
  location: CodeLocation[];
  function: CodeFunction[];
  stringTable: string[];
  periodType: ValueType | null;
  period: Long;
  defaultSampleType: Long;
}

const windowSize = 2 ** 20;
/** A field is one sample or one string. Decoded, it takes some forty times its size. */
const maxFieldSize = 4 * 2 ** 20;

let profileType: protobuf.Type | undefined;

export function damage(input: InputFile, offset: number, cause: string): InputError {
  return new InputError(`${input.name}: byte ${offset}: ${cause}.`);
}

/** Streams the top-level fields of a profile that `wanted` picks by number. Returns where the last whole one ends. */
export function* readParts(
  input: InputFile,
  wanted: (field: number) => boolean,
): Generator<[part: ProfilePart, offset: number], number> {
  profileType ??= protobuf.parse(readFileSync(packageFile('schemas/pprof.proto'), 'utf8')).root.lookupType('Profile');
  let window = Buffer.alloc(0);
  let base = 0;
  function show(offset: number, size: number): void {
    if (Math.min(offset + size, input.size) <= base + window.length) return;
    window = Buffer.alloc(Math.min(Math.max(size, windowSize), input.size - offset));
    input.read(window, (base = offset));
  }

  let offset = 0;
  while (offset < input.size) {
    show(offset, maxFieldHead);
    const field = fieldAt(window, offset - base);
    if (field === 'damaged') throw damage(input, offset, 'not a field of a pprof profile');
    const size = base + field.end - offset;
    if (offset + size > input.size) break;
    if (size > maxFieldSize) throw damage(input, offset, 'a field is larger than 4 MiB');
    if (wanted(field.number)) {
      show(offset, size);
      let part: unknown;
      try {
        part = profileType.decode(window.subarray(offset - base, offset - base + size));
      } catch (error) {
        throw damage(input, offset, `field ${field.number} is damaged (${(error as Error).message})`);
      }
      yield [part as ProfilePart, offset];
    }
    offset += size;
  }
  return offset;
}

export function toBigInt({ low, high }: Long): bigint {
  return (BigInt(high >>> 0) << 32n) | BigInt(low >>> 0);
}

/** Ids are small as a rule, but some writers use 64-bit hashes. */
export function keyOf(id: Long): number | bigint {
  return id.high === 0 ? id.low : toBigInt(id);
}
