import { hostname } from 'node:os';
import type { Dictionary } from '../../sdk/dictionary/dictionary.js';
import type { Profile, SampleEvent, Thread } from '../../sdk/samples/profile.js';
import { NativeError } from '../toolchain.js';
import { addon, type NativeSession, type Totals } from './addon.js';
import { choose, type Choice } from './choice.js';
import { coverageWarnings, kernelWarnings } from './coverage.js';
import type { SamplingOptions } from './options.js';
import { StoredProfile } from './stored-profile.js';

/** A thread of this process. */
export interface SampledThread {
  /** The kernel's id for it, as from `gettid`. */
  tid: number;
  name?: string;
  /**
   * For `poll`: the address of the 64-bit word in which the thread keeps its tag, or 0 while it is idle. The word must
   * stay mapped while the thread is sampled, and should have a cache line to itself.
   */
  pollWord?: bigint;
}

export interface SessionOptions extends SamplingOptions {
  threads: readonly SampledThread[];
}

const maxThreads = 65536;

/** Samples threads of this process into memory, from its creation until `stop` or `discard`. */
export class SamplingSession {
  private readonly origin = process.hrtime.bigint();
  private readonly native: NativeSession;
  private readonly threads: Thread[] = [];
  /** The CPU time of each sampled thread when its sampling last started. Empty while paused. */
  private readonly startTimes = new Map<number, number>();
  private readonly tids = new Set<number>();
  private paused = false;
  private cpuTime = 0;
  private readonly usageAtStart = process.cpuUsage();
  private usage = { user: 0, system: 0 };
  private totals?: Totals;

  constructor(private readonly choice: Choice) {
    this.native = new (addon().Session)(choice.sampler, choice.settings, choice.attributes);
  }

  /** The sampler in use, which is never `auto`. */
  get sampler(): Choice['sampler'] {
    return this.choice.sampler;
  }

  get event(): SampleEvent {
    return this.choice.event;
  }

  addThread({ tid, name, pollWord = 0n }: SampledThread): void {
    const refuse = (cause: string): Error =>
      new NativeError(`The ${this.sampler} sampler cannot sample thread ${tid}: ${cause}.`);
    if (this.threads.length === maxThreads) throw refuse(`a profile holds at most ${maxThreads} threads`);
    if (this.tids.has(tid)) throw refuse('it is sampled already');
    if (!(tid > 0) || addon().cpuTime(tid) < 0) throw refuse('this process has no such thread');
    try {
      this.native.addThread(this.threads.length, tid, pollWord);
    } catch (error) {
      throw refuse((error as Error).message);
    }
    this.threads.push({ pid: process.pid, tid, name });
    this.tids.add(tid);
    if (!this.paused) this.startTimes.set(tid, addon().cpuTime(tid));
  }

  /** Keeps the thread's samples. Its poll word may be freed afterwards. */
  removeThread(tid: number): void {
    this.native.removeThread(tid);
    this.tids.delete(tid);
    this.addCpuTime(tid);
  }

  pause(): void {
    this.native.setPaused((this.paused = true));
    for (const tid of this.tids) this.addCpuTime(tid);
  }

  resume(): void {
    if (!this.paused) return;
    for (const tid of this.tids) this.startTimes.set(tid, addon().cpuTime(tid));
    this.native.setPaused((this.paused = false));
  }

  /** Ends sampling. Each call returns a new profile of the same samples. */
  stop(dictionaries: readonly Dictionary[] = []): Profile {
    const totals = this.finish();
    const { sampler, frequency } = this.choice;
    const warnings = [...this.choice.warnings, ...this.warnings(totals)];
    const facts = { origin: this.origin, lost: totals.lost, sampler, frequency, host: hostname(), warnings };
    const samples = { session: this.native, count: totals.samples, threads: this.threads, choice: this.choice };
    return new StoredProfile(samples, { ...facts, clock: 'monotonic' }, dictionaries);
  }

  /** Ends sampling where nobody wants the profile, as after a failed run. */
  discard(): void {
    this.finish();
  }

  private finish(): Totals {
    if (this.totals === undefined) {
      this.pause();
      this.usage = process.cpuUsage(this.usageAtStart);
    }
    return (this.totals ??= this.native.stop());
  }

  private addCpuTime(tid: number): void {
    this.cpuTime += Math.max(0, addon().cpuTime(tid) - (this.startTimes.get(tid) ?? Infinity));
    this.startTimes.delete(tid);
  }

  private *warnings({ samples, period, lost, throttled, full }: Totals): Iterable<string> {
    if (full) yield 'The samples outgrew their 2 GiB of memory, and the later ones were lost. Lower the frequency.';
    if (throttled > 0) {
      yield `The kernel throttled sampling ${throttled} times, so parts of the run have no samples. Lower the frequency.`;
    }
    if (this.sampler === 'poll' && !full && lost > samples / 4) {
      yield 'The polling thread often had no core of its own, so parts of the run have no samples. Use fewer threads.';
    }
    if (lost === 0) yield* coverageWarnings(this.choice, period, this.cpuTime, this.threads.length);
    const { user, system } = this.usage;
    yield* kernelWarnings(this.choice, 1000 * system, 1000 * (user + system));
  }
}

export function startSampling(options: SessionOptions): SamplingSession {
  const session = new SamplingSession(choose(options));
  try {
    for (const thread of options.threads) session.addThread(thread);
  } catch (error) {
    session.discard();
    throw error;
  }
  return session;
}

/** The kernel's id of the calling thread. */
export function currentThreadId(): number {
  return addon().currentThreadId();
}
