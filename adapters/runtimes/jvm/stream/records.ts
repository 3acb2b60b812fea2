// schemas/agent-stream.schema.json defines these records and their fields.
import { createRequire } from 'node:module';
import { inflateSync } from 'node:zlib';
import type { ValidateFunction } from 'ajv';
import { InputError, type Dictionary, type InputFile } from '../../../../sdk/index.js';
import type { AgentHeader, AgentSpan } from './engine-stream.js';

export const streamVersion = 2;

export interface ThreadsRecord {
  executor: string;
  host: string;
  pid: number;
  sampler: string;
  obstacle?: string;
  frequency: number;
  warnings: string[];
  spans: AgentSpan[];
}

export interface SamplesRecord {
  executor: string;
  events?: number[];
  lost: number;
  frames: [symbol: string | null, file: string | null, line: number, module: string | null, alias?: string][];
  stackParents: number[];
  stackFrames: number[];
  threadFacts?: Record<string, [name: string | null, systemId: number | null]>;
  threads: number[];
  times: number[];
  stacks: number[];
  periods: number[];
  counts: number[];
}

interface Contents {
  A: AgentHeader;
  T: ThreadsRecord;
  S: SamplesRecord;
  D: Dictionary;
  W: string;
  N: object;
}

/** A record that has been found and not yet read. */
export interface StoredRecord {
  readonly kind: string;
  readonly file: string;
  readonly offset: number;
  /** Where the next record starts. */
  readonly end: number;
  packedContent(): Buffer;
}

const magicSize = 7;
const headerSize = 12;
const maxUnpacked = 256 * 2 ** 20;

/** Lists the whole records from `start` on. A file may end in a part of one, while it grows or if its JVM was killed. */
export function* recordsOf(input: InputFile, magic: string, start = 0): Generator<StoredRecord> {
  const header = Buffer.alloc(headerSize);
  for (let next = start; next < input.size;) {
    const offset = next;
    const length = input.read(header, offset);
    if (!magic.startsWith(header.toString('latin1', 0, Math.min(length, magicSize)))) {
      throw new InputError(`${input.name}: at byte ${offset}: no record starts here. The file is damaged.`);
    }
    const size = header.readUInt32BE(magicSize + 1);
    next += headerSize + size;
    if (length < headerSize || next > input.size) return;
    const packedContent = (): Buffer => {
      const packed = Buffer.alloc(size);
      input.read(packed, offset + headerSize);
      return packed;
    };
    yield { kind: String.fromCharCode(header[magicSize]), file: input.name, offset, end: next, packedContent };
  }
}

export function damaged(record: StoredRecord, cause: string): InputError {
  return new InputError(`${record.file}: at byte ${record.offset}: ${cause.replace(/\.$/, '')}.`);
}

export function contentOf<Kind extends keyof Contents>(record: StoredRecord, kind: Kind): Contents[Kind] {
  const packed = record.packedContent();
  let content: Contents[Kind];
  try {
    content = JSON.parse(inflateSync(packed, { maxOutputLength: maxUnpacked }).toString());
  } catch (error) {
    throw damaged(record, `damaged record (${(error as Error).message})`);
  }
  const version = kind === 'A' ? (content as AgentHeader | null)?.version : undefined;
  if (version !== undefined && version > streamVersion) {
    throw damaged(record, `version ${version} is too new for this tailorprof, which reads ${streamVersion}`);
  }
  const fault = findShapeFault(kind, content) ?? (kind === 'S' ? findIndexFault(content as SamplesRecord) : undefined);
  if (fault) throw damaged(record, `a record of kind ${kind} with wrong fields: ${fault}`);
  return content;
}

function findShapeFault(kind: string, content: unknown): string | undefined {
  const fits: ValidateFunction = createRequire(import.meta.url)('#agent-stream-schema');
  if (fits({ [kind]: content })) return undefined;
  const [{ instancePath, message }] = fits.errors!;
  return `${instancePath.slice(`/${kind}`.length) || 'it'} ${message}`;
}

/** What a schema cannot say: that indices lie inside their tables, and columns are of one length. */
function findIndexFault(record: SamplesRecord): string | undefined {
  const { frames, stackParents, stackFrames, stacks } = record;
  if (stackFrames.length !== stackParents.length) return '/stackFrames and /stackParents differ in length';
  if (stackParents.some((parent, stack) => parent >= stack)) return '/stackParents names a stack that is not earlier';
  if (stackFrames.some((frame) => frame >= frames.length)) return '/stackFrames names a frame that is not there';
  if (stacks.some((stack) => stack >= stackParents.length)) return '/stacks names a stack that is not there';
  const columns = ['events', 'threads', 'times', 'periods', 'counts'] as const;
  const uneven = columns.find((column) => (record[column] ?? stacks).length !== stacks.length);
  return uneven && `/${uneven} and /stacks differ in length`;
}
