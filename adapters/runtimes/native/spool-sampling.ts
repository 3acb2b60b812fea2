import { existsSync, truncateSync } from 'node:fs';
import { constants, hostname, tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import type { NativeChild, NativeFeed, SystemCallError } from '../../../native/samplers/addon.js';
import { attachTo } from '../../../native/samplers/attach.js';
import type { Choice } from '../../../native/samplers/choice.js';
import { startCommand } from '../../../native/samplers/command.js';
import { coverageWarnings, kernelWarnings } from '../../../native/samplers/coverage.js';
import { hasHybridCores } from '../../../native/samplers/events.js';
import {
  InputError,
  type Handover,
  type InputFile,
  type Job,
  type Needs,
  type Profile,
  type SampleBatch,
  type Sampling,
} from '../../../sdk/index.js';
import { launchError } from '../../../sdk/recording/launch.js';
import { isRunning } from '../../../sdk/recording/running-process.js';
import type { Ending, Target } from '../../../sdk/recording/target.js';
import { deriveProfile } from '../../../sdk/samples/derived-profile.js';
import { perfDataSource } from '../../formats/perf/sources.js';
import { DictionaryRequests } from './dictionary-requests.js';
import { JitObjects } from './jit-objects.js';
import { KeptData } from './kept-data.js';
import { ProcessFamily } from './process-family.js';
import { chooseFor } from './sampler-choice.js';
import { Spool } from './spool.js';
import { Waits, withWallClock } from './waits.js';
import { Watchers, type Watcher } from './watchers.js';

/** A checkpoint skips symbols, which would take the command's CPU, and keeps every register for dictionaries to come. */
const previewNeeds: Needs = { symbols: false, lines: false, stacks: true, registers: ['*'] };

async function endOf(child: NativeChild): Promise<Ending> {
  while (child.exitStatus() === undefined) await setTimeout(20);
  const signal = Object.entries(constants.signals).find(([, number]) => number === child.fatalSignal)?.[0];
  return { status: child.exitStatus()!, signal };
}

/** A native program's samples, which the kernel's sampler or our library in the program writes to a spool. */
export class SpoolSampling implements Sampling {
  private child?: NativeChild;
  private feed?: NativeFeed;
  private watchers?: Watchers;
  private readonly spool: Spool;
  private readonly jitObjects: JitObjects;
  private readonly kept: KeptData;
  /** The threads of the last piece that was taken, which may have more samples on their way though they have ended. */
  private recentThreads = new Set<number | undefined>();
  private readonly totals = { pieces: 0, samples: 0, period: 0, lost: 0, threads: 0 };

  constructor(
    private readonly job: Job,
    private choice: Choice,
  ) {
    this.kept = new KeptData(job.registers);
    this.spool = new Spool(join(dirname(job.dictionaryFolder), 'samples'));
    this.jitObjects = new JitObjects(job, (records) => this.spool.append(records));
    choice.warnings.forEach(job.warn);
    if (job.pid !== undefined) this.attach(job.pid);
  }

  get backlog(): number {
    return this.spool.backlog;
  }

  launch(command: readonly string[], environment: NodeJS.ProcessEnv): Target {
    const child = (this.child = this.start(command, environment));
    this.watch(child.pid, child, []);
    return { ended: endOf(child), signal: (signal) => void (child.exitStatus() ?? process.kill(child.pid, signal)) };
  }

  stop(): void {
    this.watchers?.stop();
    if (this.feed?.stopSampling() === false) {
      this.job.warn(`${tmpdir()} ran out of space, so the last samples are missing.`);
    }
  }

  async preview(): Promise<Profile | undefined> {
    const input = this.spool.preview();
    return input && this.open(input, previewNeeds);
  }

  async take(handover: Handover): Promise<Profile> {
    const { spool } = this;
    this.watchers?.lookNow();
    const input = spool.take(handover.isLast, (tid) => this.recentThreads.has(tid) || existsSync(`/proc/${tid}`));
    const read: InputFile['read'] = (target, position) => {
      handover.onProgress?.(position, input.size);
      return input.read(target, position);
    };
    const piece = await this.open({ ...input, read }, this.kept.needsFor(handover));
    return deriveProfile(piece, { batches: () => this.count(piece, handover.isLast) });
  }

  private start(command: readonly string[], environment: NodeJS.ProcessEnv): NativeChild {
    const { job, choice, spool } = this;
    try {
      return startCommand(command, choice, spool.path, environment);
    } catch (error) {
      const { call, errno, message } = error as SystemCallError;
      if (call === undefined) throw error;
      if (call === 'spawn') throw launchError(command[0], errno!);
      const hasOther =
        choice.sampler === 'perf-event' && job.sampler === undefined && (job.event ?? 'clock').endsWith('clock');
      if (!hasOther) throw new InputError(`Cannot sample ${command[0]}: ${message}.`);
      job.warn(`The signal sampler was used, as perf-event failed at ${message}.`);
      this.choice = chooseFor({ ...job, sampler: 'signal' });
      truncateSync(spool.path);
      return this.start(command, environment);
    }
  }

  private attach(pid: number): void {
    const { job } = this;
    const others = new ProcessFamily(pid).members().filter((member) => member !== pid);
    const attachment = attachTo([pid, ...others], this.choice, this.spool.path);
    if (attachment.refused > 0)
      job.warn(`${attachment.refused} of its children are another user's, and were not sampled.`);
    this.watch(pid, attachment, [new DictionaryRequests(job)]);
  }

  private watch(pid: number, feed: NativeFeed, watchers: Watcher[]): void {
    const { job, choice, spool } = this;
    this.feed = feed;
    if (feed.cpusWithoutEvent > 0 && !hasHybridCores()) {
      job.warn(
        `${feed.cpusWithoutEvent} of the CPUs cannot count ${choice.event.name}, so work on them has no samples.`,
      );
    }
    if (choice.sampler !== 'poll') watchers.push(this.jitObjects);
    if (job.event === 'wall-clock') {
      watchers.push(new Waits(job, (records) => spool.append(records), choice.settings.stackBytes!));
    }
    this.watchers = new Watchers(pid, watchers, job.warn);
  }

  private async open(input: InputFile, needs: Needs): Promise<Profile> {
    const { sampler, frequency, event } = this.choice;
    const piece = await perfDataSource.open(input, needs);
    // The sampler knows its event better than the spool's header does.
    piece.tables.events[0] = event;
    const { pid } = this.job;
    const command = pid === undefined ? this.job.command.join(' ') : `process ${pid}`;
    Object.assign(piece.facts, { sampler, frequency, command, host: hostname(), clock: 'monotonic' });
    return this.job.event === 'wall-clock' ? withWallClock(piece) : piece;
  }

  private async *count(piece: Profile, isLast: boolean): AsyncGenerator<SampleBatch> {
    const { totals } = this;
    const { facts, tables } = piece;
    try {
      for await (const batch of piece.batches()) {
        const ownRows = batch.event[0] === 0 ? batch.length : 0;
        totals.samples += ownRows;
        for (let row = 0; row < ownRows; row++) totals.period += batch.period[row];
        yield batch;
      }
    } finally {
      if (isLast) this.spool.close();
    }
    this.jitObjects.dropOldCopies();
    // A timer on a thread's CPU clock cannot beat the kernel's tick.
    const rate = (1e9 * totals.samples) / totals.period;
    if (this.choice.event.unit === 'nanoseconds' && rate < 0.9 * facts.frequency!) facts.frequency = Math.round(rate);
    totals.pieces++;
    totals.lost += facts.lost;
    totals.threads += tables.threads.filter(({ tid }) => !this.recentThreads.has(tid)).length;
    this.recentThreads = new Set(tables.threads.map(({ tid }) => tid));
    facts.warnings = facts.warnings.map((text) => text.replace(`${this.spool.path}: `, ''));
    if (isLast) this.conclude(piece);
  }

  private conclude({ facts }: Profile): void {
    const { choice, totals } = this;
    const { child } = this;
    if (child?.exitStatus() !== undefined) {
      if (totals.pieces === 1) facts.cpuTime = child.cpuTime;
      if (totals.lost === 0) {
        facts.warnings.push(...coverageWarnings(choice, totals.period, child.cpuTime, totals.threads));
      }
      facts.warnings.push(...kernelWarnings(choice, child.kernelTime, child.cpuTime));
      const [survivor] = [...this.spool.processes].filter(isRunning).sort((a, b) => a - b);
      if (survivor !== undefined) {
        facts.warnings.push(
          'The command has ended, but processes that it started run on, and their later work is not recorded. ' +
            `To record it: tailorprof record --pid ${survivor}`,
        );
      }
    }
    if (totals.samples > 0 || choice.sampler === 'perf-event') return;
    const needs = 'is linked dynamically, is not setuid and keeps LD_PRELOAD';
    const polled = choice.sampler === 'poll' ? ', and that stores tags in tp_poll_word() of tailorprof.h' : '';
    facts.warnings.push(`There are no samples. The ${choice.sampler} sampler needs a command that ${needs}${polled}.`);
  }
}
