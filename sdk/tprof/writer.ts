import { withDataAddresses } from '../attribution/data-addresses.js';
import type { Dictionary } from '../dictionary/dictionary.js';
import { InputError } from '../errors.js';
import { OutputFile } from '../files/output-file.js';
import { ChunkKind } from '../generated/tprof.js';
import { selectRows } from '../samples/batch.js';
import type { Profile, RunFacts, SampleBatch, SampleTables } from '../samples/profile.js';
import { formatProblem } from '../validation/problems.js';
import { validateDictionary } from '../validation/validate.js';
import { encodeChunk, fileHeader, maxChunkSize } from './chunks.js';
import { DictionaryEncoder } from './dictionary-encoder.js';
import { encodeSamples, maxRows } from './samples-chunk.js';
import { encodeFacts, encodeTables, tableSizes, type TableSizes } from './tables-chunk.js';

export interface WriteOptions {
  /**
   * The samples cannot be had again, so a failure keeps what was written. The file has its name from the start,
   * unless that would replace an earlier one: then it is `NAME.*.partial` until it is finished.
   */
  live?: boolean;
  /** @internal Only its owner may read it. */
  isPrivate?: boolean;
}

/** Appends to a `.tprof` file. What has been written opens even if the process is killed. */
export class ProfileWriter {
  private readonly file: OutputFile;
  private stored: TableSizes = { events: 0, threads: 0, locations: 0, stacks: 0, labelSets: 0 };
  private storedFacts = Buffer.alloc(0);
  private readonly encoder = new DictionaryEncoder();
  private slots = 0;

  constructor(
    path: string,
    private readonly options: WriteOptions = {},
  ) {
    this.file = new OutputFile(path, options.isPrivate ? 0o600 : undefined);
    try {
      this.file.write(fileHeader());
      if (options.live) this.file.publishIfNew();
    } catch (error) {
      this.file.discard();
      throw error;
    }
  }

  /**
   * Stores a dictionary and returns its slot. Passing that slot with a later version replaces it.
   * An invalid one is refused with an `InputError`, since the file would not open.
   */
  writeDictionary(dictionary: Dictionary, slot: number = this.slots++): number {
    const errors = validateDictionary(dictionary).filter((problem) => problem.severity === 'error');
    const name = `${this.file.path}: the dictionary to be stored`;
    if (errors.length > 0) throw new InputError(errors.map((problem) => formatProblem(name, problem)).join('\n'));
    const { kind, payload } = this.encoder.encode(dictionary);
    this.writeChunk(kind, payload, slot);
    return slot;
  }

  /** Stores a batch, after the table entries that are new and the facts if they changed. Pass the same tables each time. */
  writeBatch(source: { tables: SampleTables; facts: RunFacts }, batch: SampleBatch): void {
    this.writeContext(source);
    if (batch.length > maxRows) {
      for (let first = 0; first < batch.length; first += maxRows) {
        const rows = new Int32Array(Math.min(maxRows, batch.length - first)).map((_, index) => first + index);
        this.writeBatch(source, selectRows(batch, rows));
      }
    } else if (batch.length > 0) {
      this.writeChunk(ChunkKind.Samples, encodeSamples(batch));
    }
  }

  /** @internal How many have been written. */
  get bytes(): number {
    return this.file.bytes;
  }

  /** Stores the final facts, marks the file as complete and gives it its name. */
  finish(source: { tables: SampleTables; facts: RunFacts }): void {
    this.writeContext(source);
    this.writeChunk(ChunkKind.End, new Uint8Array());
    this.file.commit();
  }

  /** Gives up, and for a live recording returns where its samples are. Harmless after `finish`. */
  abandon(): string | undefined {
    if (this.options.live) this.file.close();
    else this.file.discard();
    return this.options.live ? this.file.currentPath : undefined;
  }

  private writeContext({ tables, facts }: { tables: SampleTables; facts: RunFacts }): void {
    const encodedFacts = Buffer.from(encodeFacts(facts));
    if (!encodedFacts.equals(this.storedFacts)) this.writeChunk(ChunkKind.Facts, encodedFacts);
    this.storedFacts = encodedFacts;
    const sizes = tableSizes(tables);
    if (Object.entries(sizes).every(([table, size]) => this.stored[table as keyof TableSizes] === size)) return;
    this.writeChunk(ChunkKind.Tables, encodeTables(tables, this.stored));
    this.stored = sizes;
  }

  private writeChunk(kind: ChunkKind, payload: Uint8Array, slot = 0): void {
    if (payload.length > maxChunkSize) {
      throw new InputError(`${this.file.path}: a ${ChunkKind[kind]} chunk would be larger than 1 GiB.`);
    }
    this.file.write(encodeChunk(kind, slot, payload));
  }
}

/** Stores a whole profile as a `.tprof`. Registers that only serve to work out data addresses give way to those. */
export async function writeProfile(path: string, profile: Profile, options: WriteOptions = {}): Promise<void> {
  const writer = new ProfileWriter(path, options);
  try {
    for (const dictionary of profile.dictionaries) writer.writeDictionary(dictionary);
    for await (const batch of withDataAddresses(profile).batches()) writer.writeBatch(profile, batch);
    writer.finish(profile);
  } finally {
    writer.abandon();
  }
}
