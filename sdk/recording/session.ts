import { setTimeout } from 'node:timers/promises';
import type { Collector, Recorded, Supply } from './collector.js';
import { launch } from './launch.js';
import type { Job, Preparation } from './recorder.js';
import type { RunningProcess } from './running-process.js';
import { catchSignals, relayTo } from './signal-relay.js';
import { RecordingError, type Ending, type Target } from './target.js';

export interface SessionOptions {
  /** Stops sampling after this many seconds. A command runs on, and is waited for. */
  seconds?: number;
  /** Stops sampling, like `seconds`. */
  signal?: AbortSignal;
  /** Reports the conversion that follows the last sample. */
  onProgress?(done: number, total: number): void;
}

const checkpointMilliseconds = 250;
const longestRestMilliseconds = 10_000;
/** Checkpoints take at most a twentieth of a core from the command. */
const restPerWork = 20;

/** One prepared job, from the start of its command or the moment of attaching until its files are whole. */
export class Session {
  private readonly over = new AbortController();
  private readonly end = (): void => this.over.abort();
  private isStopped = false;
  /** The job's folder holds samples that could not be written. */
  needsFolder = false;

  constructor(
    private readonly job: Job,
    private readonly preparation: Preparation,
    private readonly collector: Collector,
    private readonly options: SessionOptions,
  ) {}

  async runCommand(): Promise<Recorded & Ending> {
    let relay: ((signal: NodeJS.Signals) => void) | undefined;
    const early: NodeJS.Signals[] = [];
    // Before the command starts, or a signal would end this process and leave the command running.
    const release = catchSignals((signal) => (relay ? relay(signal) : early.push(signal)));
    try {
      const target = await this.start();
      relay = relayTo(target);
      early.forEach((signal) => target.signal(signal));
      void target.ended.then(this.end);
      try {
        const recorded = await this.collect(() => false);
        return { ...recorded, ...(await target.ended) };
      } catch (error) {
        throw await this.failAfter(target, error);
      }
    } finally {
      release();
    }
  }

  async watch(running: RunningProcess): Promise<Recorded & Ending> {
    const release = catchSignals(this.end);
    try {
      const recorded = await this.collect(() => running.hasEnded);
      if (running.hasEnded) this.job.tell(`Process ${running.pid} has ended, and the recording with it.`);
      return { ...recorded, status: 0 };
    } catch (error) {
      throw new RecordingError(this.describeFailure(error), 0);
    } finally {
      release();
    }
  }

  private async start(): Promise<Target> {
    const { sampling, environment } = this.preparation;
    const command = sampling?.command ?? this.job.command;
    const variables = { TAILORPROF_DICTIONARIES: this.job.dictionaryFolder, ...environment, ...sampling?.environment };
    try {
      return await (sampling?.launch?.bind(sampling) ?? launch)(command, { ...process.env, ...variables });
    } catch (error) {
      this.collector.close();
      await this.stopSampling();
      throw error;
    }
  }

  private async collect(hasEnded: () => boolean): Promise<Recorded> {
    const { sampling } = this.preparation;
    if (!sampling) return this.collector.close();
    const supply: Supply = { sampling, dictionaries: this.preparation.dictionaries?.bind(this.preparation) };
    const { signal } = this.options;
    if (signal?.aborted) this.end();
    signal?.addEventListener('abort', this.end);
    try {
      await this.follow(supply, hasEnded);
    } finally {
      signal?.removeEventListener('abort', this.end);
      await this.stopSampling();
    }
    return this.collector.finish(supply, this.options.onProgress);
  }

  private async follow(supply: Supply, hasEnded: () => boolean): Promise<void> {
    const { collector, over } = this;
    const deadline = performance.now() + 1000 * (this.options.seconds ?? Infinity);
    collector.start();
    for (let rest = checkpointMilliseconds; ;) {
      const pause = Math.min(rest, Math.min(deadline, collector.rollTime) - performance.now());
      // The pause is rejected when the recording is over.
      await setTimeout(Math.max(0, Math.ceil(pause)), undefined, { signal: over.signal }).catch(() => {});
      const start = performance.now();
      if (over.signal.aborted || start >= deadline || hasEnded()) return;
      await collector.updateCheckpoint(supply);
      const work = performance.now() - start;
      rest = Math.max(checkpointMilliseconds, Math.min(restPerWork * work, longestRestMilliseconds));
      await collector.keepUp(supply);
    }
  }

  private async stopSampling(): Promise<void> {
    if (this.isStopped) return;
    this.isStopped = true;
    await this.preparation.sampling?.stop?.();
  }

  /** The command is not the recorder's to end, so the failure waits for it. */
  private async failAfter(target: Target, error: unknown): Promise<RecordingError> {
    const message = this.describeFailure(error);
    if (!this.over.signal.aborted) this.job.tell('The recording has failed. The command goes on unprofiled.');
    return new RecordingError(message, (await target.ended).status);
  }

  private describeFailure(error: unknown): string {
    const rescue = this.preparation.sampling?.rescue?.();
    this.needsFolder = rescue !== undefined;
    const cause = process.env.TAILORPROF_DEBUG ? (error as Error)?.stack : (error as Error)?.message;
    const kept = `The samples so far are in ${this.collector.keepCheckpoint()}.`;
    return [cause ?? String(error), kept, rescue ?? []].flat().join('\n');
  }
}
