import { rmSync, statSync } from 'node:fs';
import { withDataAddresses } from '../attribution/data-addresses.js';
import { InputError, UsageError } from '../errors.js';
import { fileError } from '../files/system-errors.js';
import { deriveProfile } from '../samples/derived-profile.js';
import type { Profile } from '../samples/profile.js';
import type { Arrival } from './live-dictionaries.js';
import { PieceWriter } from './piece-writer.js';

function checkRegularFile(path: string): void {
  try {
    if (statSync(path, { throwIfNoEntry: false })?.isFile() === false) {
      throw new UsageError(`${path}: the recording must go to a regular file.`);
    }
  } catch (error) {
    throw fileError(error, path, 'write');
  }
}

/**
 * One output file, which is written twice. The checkpoint gets each sample soon and cheaply, and is what is left if
 * the recorder is killed. The final form gets them later, with names, and replaces the checkpoint when it is whole.
 */
export class RecordingFile {
  private readonly checkpoint: PieceWriter;
  private checkpointWorks = true;
  private checkpointBytesAtTake = 0;
  /** Absent until the first samples are taken for good. */
  final: PieceWriter | undefined;

  constructor(
    readonly path: string,
    private readonly isPrivate: boolean,
  ) {
    checkRegularFile(path);
    this.checkpoint = new PieceWriter(path, { live: true, isPrivate });
  }

  /** The final form would be about this large if all samples were taken now, or smaller. */
  get estimatedBytes(): number {
    return (this.final?.bytes ?? 0) + this.checkpoint.bytes - this.checkpointBytesAtTake;
  }

  async addPreview(piece: Profile | undefined, dictionaries: readonly Arrival[]): Promise<void> {
    if (!this.checkpointWorks) return;
    try {
      this.checkpoint.addDictionaries(dictionaries);
      if (piece) await this.checkpoint.addSamples(piece);
    } catch (error) {
      // The disk may be full. If that lasts, writing the final form will report it.
      if (!(error instanceof InputError)) throw error;
      this.checkpointWorks = false;
    }
  }

  async addTaken(piece: Profile | undefined, arrivals: readonly Arrival[]): Promise<void> {
    this.checkpointBytesAtTake = this.checkpoint.bytes;
    if (!piece && arrivals.length === 0) return;
    this.final ??= new PieceWriter(this.path, { isPrivate: this.isPrivate });
    this.final.addDictionaries(arrivals);
    const dictionaries = arrivals.map(({ dictionary }) => dictionary);
    if (piece) await this.final.addSamples(withDataAddresses(deriveProfile(piece, { dictionaries })));
  }

  /** Puts the final form in the checkpoint's place. If nothing was ever taken, no file is left. */
  finish(warnings: Iterable<string>): void {
    this.final?.warn(warnings);
    this.final?.finish();
    const checkpoint = this.checkpoint.abandon()!;
    if (!this.final || checkpoint !== this.path) rmSync(checkpoint, { force: true });
  }

  /** Gives up the final form, and returns where the checkpoint is. */
  keepCheckpoint(): string {
    this.final?.abandon();
    return this.checkpoint.abandon()!;
  }
}
