import type { Handover, Job, Profile, SampleBatch, Sampling } from '../../../sdk/index.js';
import { deriveProfile } from '../../../sdk/samples/derived-profile.js';
import type { JvmEngine } from './jvm-engine.js';
import { GrowingFiles } from './stream/growing-files.js';
import { AgentRecording } from './stream/recording.js';
import type { StoredSamples } from './stream/samples.js';

/** The samples that agents in a command's JVMs write to a folder. */
export class StreamSampling implements Sampling {
  readonly command?: readonly string[];
  readonly environment?: Readonly<Record<string, string>>;
  private readonly recording: AgentRecording;
  private readonly files: GrowingFiles;
  private untaken: StoredSamples[] = [];

  constructor(
    private readonly job: Job,
    private readonly engine: JvmEngine,
    private readonly folder: string,
    start: Pick<Sampling, 'command' | 'environment'>,
  ) {
    [this.command, this.environment] = [start.command, start.environment];
    this.recording = new AgentRecording(engine.stream);
    this.files = new GrowingFiles(folder, engine.stream, this.recording);
  }

  get backlog(): number {
    return this.files.finishedBytes;
  }

  async preview(): Promise<Profile | undefined> {
    const samples = this.files.readNew();
    this.untaken = this.untaken.concat(samples);
    return this.recording.isEmpty ? undefined : this.recording.profileOf(samples, 'draft');
  }

  async take({ isLast, dictionaries }: Handover): Promise<Profile | undefined> {
    const samples = this.untaken.splice(0).concat(this.files.readNew());
    if (this.recording.isEmpty) {
      if (isLast) this.files.close();
      if (isLast) this.job.tell(`No profile: the job recorded nothing here. ${this.engine.adviceOnSilence}`);
      return undefined;
    }
    const piece = this.recording.profileOf(samples, isLast ? 'last' : 'whole', dictionaries);
    return deriveProfile(piece, { batches: () => this.readAndFree(piece, isLast) });
  }

  rescue(): string | undefined {
    return this.engine.adviseOnRescue?.(this.folder);
  }

  private async *readAndFree(piece: Profile, isLast: boolean): AsyncGenerator<SampleBatch> {
    yield* piece.batches();
    if (isLast) this.files.close();
    else this.files.removeFinished();
  }
}
