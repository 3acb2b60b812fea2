import type { Dictionary } from '../dictionary/dictionary.js';
import { checkDictionary, checkDictionaryBytes, requireValid } from '../dictionary/files.js';
import { ChunkKind } from '../generated/tprof.js';
import { fewRuns, packRun } from '../plans/packed-runs.js';
import { BaseRun, type Difference } from '../plans/run-difference.js';
import type { InputFile } from '../plugins/sources.js';
import { readChunk, type Chunk } from './chunks.js';

function parseRun(payload: Uint8Array): [ordinal: number, ...Difference] {
  let content: unknown;
  try {
    content = JSON.parse(Buffer.from(payload.buffer, payload.byteOffset, payload.length).toString());
  } catch {
    throw new RangeError('a run is not JSON');
  }
  if (!Array.isArray(content) || !Number.isInteger(content[0])) throw new RangeError('a run does not name its plan');
  if (!Array.isArray(content[2] ?? [])) throw new RangeError("a run's replacements are no list");
  return [content[0], content[1], content[2] ?? []];
}

/** Gathers a file's Dictionary and Run chunks, and reads those that no later one has replaced. */
export class StoredDictionaries {
  private readonly slots = new Map<number, Chunk>();
  private readonly wholeChunks: Chunk[] = [];
  private readonly whole = new Map<Chunk, Dictionary>();
  private readonly bases = new Map<Chunk, BaseRun>();

  constructor(private readonly input: InputFile) {}

  add(chunk: Chunk): void {
    if (chunk.kind === ChunkKind.Dictionary) this.wholeChunks.push(chunk);
    this.slots.set(chunk.slot, chunk);
  }

  /** Call it once. */
  read(): Dictionary[] {
    const dictionaries = Array.from(this.slots.values(), (chunk) =>
      chunk.kind === ChunkKind.Dictionary ? this.readWhole(chunk) : this.readRun(chunk),
    );
    this.slots.clear();
    return dictionaries;
  }

  private readWhole(chunk: Chunk): Dictionary {
    if (!this.whole.has(chunk)) {
      const checked = readChunk(this.input, chunk, (payload) => checkDictionaryBytes(this.nameOf(chunk), payload));
      this.whole.set(chunk, requireValid(checked));
    }
    return this.whole.get(chunk)!;
  }

  private readRun(chunk: Chunk): Dictionary {
    return readChunk(this.input, chunk, (payload) => {
      const [ordinal, ...difference] = parseRun(payload);
      const baseChunk = this.wholeChunks[ordinal];
      if (!baseChunk) throw new RangeError(`a run points to dictionary ${ordinal}, which the file lacks`);
      if (!this.bases.has(baseChunk)) this.bases.set(baseChunk, new BaseRun(this.readWhole(baseChunk)));
      const base = this.bases.get(baseChunk)!;
      const run = requireValid(checkDictionary(this.nameOf(chunk), base.apply(difference)));
      // A few runs share nothing with their base, so that a caller may change one.
      return this.slots.size <= fewRuns ? structuredClone(run) : packRun(run, base, difference);
    });
  }

  private nameOf({ offset }: Chunk): string {
    return `${this.input.name}: dictionary at byte ${offset}`;
  }
}
