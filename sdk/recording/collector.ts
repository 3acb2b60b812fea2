import type { LiveDictionaries } from './live-dictionaries.js';
import type { Preparation } from './recorder.js';
import { RecordingFile } from './recording-file.js';
import { RollingFolder, type Rolling } from './rolling-folder.js';
import type { Handover, Sampling } from './sampling.js';

/** What a recording has stored. */
export interface Recorded {
  /** The files that were written and kept. There are none if nothing was recorded. */
  files: string[];
  sampler?: string;
  events: string[];
  samples: number;
  lost: number;
  dictionaries: number;
  warnings: string[];
}

/** Where samples and dictionaries come from. */
export interface Supply extends Pick<Preparation, 'dictionaries'> {
  sampling: Sampling;
}

/** Past either of these, what has arrived is stored for good, so that temporary space and memory stay flat. */
const maxBacklogBytes = 256 * 2 ** 20;
const maxWaitingDictionaries = 250;
/** A rolling file this close to its size is full. Filling the rest would take ever smaller pieces. */
const fullShare = 0.8;
/** Warnings that differ in a detail could otherwise pile up for days. */
const maxWarnings = 100;

/** Moves samples and dictionaries from a job into its output file, or its rolling files. */
export class Collector {
  private readonly recorded: Recorded = { files: [], events: [], samples: 0, lost: 0, dictionaries: 0, warnings: [] };
  private readonly jobWarnings = new Set<string>();
  private readonly folder: RollingFolder | undefined;
  private file: RecordingFile;
  private fileStart = performance.now();
  private takenAt = 0;
  private dictionariesAtTake = 0;

  constructor(
    output: string,
    rolling: Rolling | undefined,
    private readonly dictionaries: LiveDictionaries,
    private readonly isPrivate = false,
  ) {
    this.folder = rolling && new RollingFolder(output, rolling);
    this.file = new RecordingFile(this.folder?.nextPath() ?? output, isPrivate);
  }

  /** The warning goes into this file and every later one. */
  warn(message: string): void {
    if (this.jobWarnings.size < maxWarnings) this.jobWarnings.add(message);
  }

  /** Starts the first file's clock, which must not count the time that preparing took. */
  start(): void {
    this.fileStart = performance.now();
  }

  /** When the current file's time is up, by `performance.now()`. */
  get rollTime(): number {
    return this.fileStart + 1000 * (this.folder?.limits.seconds ?? Infinity);
  }

  async updateCheckpoint(supply: Supply): Promise<void> {
    await this.gatherDictionaries(supply, false);
    const piece = await supply.sampling.preview();
    this.dictionaries.add(piece?.dictionaries ?? []);
    await this.file.addPreview(piece, this.dictionaries.all);
  }

  /** Stores what has arrived for good if there is much of it, and begins a new file if one is due. */
  async keepUp(supply: Supply): Promise<void> {
    const size = this.folder?.limits.size ?? Infinity;
    const timeIsUp = performance.now() >= this.rollTime;
    const isDue =
      timeIsUp ||
      this.file.estimatedBytes >= size ||
      supply.sampling.backlog > maxBacklogBytes ||
      this.dictionaries.count - this.dictionariesAtTake > maxWaitingDictionaries;
    if (!isDue) return;
    const start = performance.now();
    await this.take(supply, { isLast: false, isRolling: this.folder !== undefined });
    if (!timeIsUp && this.file.estimatedBytes < fullShare * size) return;
    this.closeFile();
    this.file = new RecordingFile(this.folder!.nextPath(), this.isPrivate);
    this.fileStart = start;
  }

  async finish(supply: Supply, onProgress?: (done: number, total: number) => void): Promise<Recorded> {
    await this.gatherDictionaries(supply, true);
    await this.take(supply, { isLast: true, isRolling: this.folder !== undefined, onProgress });
    return this.close();
  }

  /** Ends the recording with what has been taken. That may be nothing, and then no file is left. */
  close(): Recorded {
    this.closeFile();
    const warnings = [...new Set([...this.recorded.warnings, ...this.jobWarnings])];
    return { ...this.recorded, dictionaries: this.dictionaries.count, warnings };
  }

  /** After a failure: returns where the samples of the current file are. */
  keepCheckpoint(): string {
    return this.file.keepCheckpoint();
  }

  private async gatherDictionaries(supply: Supply, isLast: boolean): Promise<void> {
    await this.dictionaries.readFolder();
    try {
      this.dictionaries.add((await supply.dictionaries?.(isLast)) ?? []);
    } catch (error) {
      this.warn(`The recorder failed, so dictionaries may be missing: ${(error as Error)?.message ?? error}`);
    }
  }

  private async take({ sampling }: Supply, occasion: Omit<Handover, 'dictionaries'>): Promise<void> {
    const { dictionaries } = this;
    const start = (this.takenAt = performance.now());
    const piece = await sampling.take({ ...occasion, dictionaries: dictionaries.all.map((each) => each.dictionary) });
    dictionaries.add(piece?.dictionaries ?? []);
    await this.file.addTaken(piece, dictionaries.all);
    if (!occasion.isLast) dictionaries.forgetFinished(start);
    this.dictionariesAtTake = dictionaries.count;
  }

  private closeFile(): void {
    const { file, recorded } = this;
    if (file.final) file.final.facts.elapsed = Math.round(1e6 * (this.takenAt - this.fileStart));
    file.finish([...this.jobWarnings, ...this.dictionaries.warnings]);
    if (!file.final) return;
    const { facts, tables, samples } = file.final;
    recorded.files.push(file.path);
    recorded.files = this.folder?.prune(recorded.files) ?? recorded.files;
    recorded.sampler = facts.sampler ?? recorded.sampler;
    recorded.events = [...new Set([...recorded.events, ...tables.events.map(({ name }) => name)])];
    recorded.samples += samples;
    recorded.lost += facts.lost;
    recorded.warnings = [...new Set([...recorded.warnings, ...facts.warnings])].slice(0, maxWarnings);
  }
}
