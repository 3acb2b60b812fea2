import type { Profile, RunFacts } from '../samples/profile.js';
import { TableBuilder } from '../samples/table-builder.js';
import { TableTranslation } from '../samples/table-translation.js';
import { ProfileWriter, type WriteOptions } from '../tprof/writer.js';
import type { Arrival } from './live-dictionaries.js';

/** Joins pieces of a recording, each with its own tables and origin, into one `.tprof`. */
export class PieceWriter {
  readonly tables = new TableBuilder();
  readonly facts: RunFacts = { origin: process.hrtime.bigint(), lost: 0, warnings: [] };
  samples = 0;
  pieces = 0;
  private readonly writer: ProfileWriter;
  private readonly slots = new Map<string, number>();
  private readonly stored = new WeakSet<Arrival>();
  private hasOrigin = false;

  constructor(path: string, options?: WriteOptions) {
    this.writer = new ProfileWriter(path, options);
  }

  get bytes(): number {
    return this.writer.bytes;
  }

  /** Stores those that this file lacks. */
  addDictionaries(arrivals: readonly Arrival[]): void {
    for (const arrival of arrivals) {
      if (this.stored.has(arrival)) continue;
      this.slots.set(arrival.key, this.writer.writeDictionary(arrival.dictionary, this.slots.get(arrival.key)));
      this.stored.add(arrival);
    }
  }

  async addSamples(piece: Profile): Promise<void> {
    const { facts } = this;
    const translation = new TableTranslation(piece, this.tables);
    for await (const batch of piece.batches()) {
      if (batch.length === 0) continue;
      if (!this.hasOrigin) this.describeRun(piece.facts);
      this.hasOrigin = true;
      for (let row = 0; row < batch.length; row++) this.samples += batch.count?.[row] ?? 1;
      this.writer.writeBatch(this, translation.translate(batch, Number(piece.facts.origin - facts.origin)));
    }
    translation.copyTables();
    this.describeRun(piece.facts);
    facts.lost += piece.facts.lost;
    // A sum with a part missing would pass for the whole.
    const billedBefore = this.pieces++ === 0 ? 0 : facts.cpuTime;
    const billed = piece.facts.cpuTime;
    facts.cpuTime = billedBefore === undefined || billed === undefined ? undefined : billedBefore + billed;
    this.warn(piece.facts.warnings);
  }

  warn(warnings: Iterable<string>): void {
    this.facts.warnings = [...new Set([...this.facts.warnings, ...warnings])];
  }

  finish(): void {
    this.writer.finish(this);
  }

  /** Gives up, and for a live file returns where it is. */
  abandon(): string | undefined {
    return this.writer.abandon();
  }

  /** Takes over the facts that are not sums. The latest piece knows them best. */
  private describeRun({ origin, clock, ...others }: RunFacts): void {
    if (!this.hasOrigin) Object.assign(this.facts, { origin, clock });
    const sums = ['lost', 'cpuTime', 'warnings'];
    const described = Object.entries(others).filter(([name, value]) => value !== undefined && !sums.includes(name));
    Object.assign(this.facts, Object.fromEntries(described));
  }
}
