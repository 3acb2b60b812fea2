import type { Location, SampleBatch } from '../../sdk/samples/profile.js';
import { loadAddon } from '../toolchain.js';

export interface NativeSettings {
  frequency: number;
  /** See `registerMask`. */
  registers: number;
  stacks: boolean;
  /** How much of the stack a sample of another process copies. */
  stackBytes?: number;
  /** Has the signal sampler read the poll word in place of r15. */
  tagWord?: boolean;
}

/** The fields of `perf_event_attr` that choose an event. */
export interface PerfEvent {
  type: number;
  config: number;
  precision: number;
  kernel: boolean;
  dataAddress: boolean;
}

export interface Totals {
  samples: number;
  /** The sum of their periods. */
  period: number;
  lost: number;
  /** How often the kernel held the event back. */
  throttled: number;
  /** The samples outgrew their memory. */
  full: boolean;
}

export interface NativeSession {
  addThread(index: number, tid: number, pollWord: bigint): void;
  removeThread(tid: number): void;
  setPaused(paused: boolean): void;
  stop(): Totals;
}

export interface NativeReader {
  /** Fills `batch.length` rows, and returns the table entries that they are the first to use. */
  read(batch: SampleBatch, registers: Uint32Array[]): { locations: Location[]; stacks: Int32Array };
}

/** What moves the kernel's samples into a spool. */
export interface NativeFeed {
  readonly cpusWithoutEvent: number;
  /** Returns whether every record reached the spool. */
  stopSampling(): boolean;
}

export interface NativeAttachment extends NativeFeed {
  /** How many of the further processes this user may not sample. */
  readonly refused: number;
}

export interface NativeChild extends NativeFeed {
  readonly pid: number;
  /** In nanoseconds, once it has ended. */
  readonly cpuTime: number;
  readonly kernelTime: number;
  /** The number of the signal that killed it, or 0. */
  readonly fatalSignal: number;
  exitStatus(): number | undefined;
}

/** What the addon throws when a system call fails. */
export interface SystemCallError extends Error {
  errno?: number;
  call?: string;
}

interface Addon {
  Session: new (sampler: string, settings: NativeSettings, event?: PerfEvent) => NativeSession;
  Reader: new (session: NativeSession, origin: bigint) => NativeReader;
  Child: new (
    command: readonly string[],
    environment: string[],
    spool: string,
    settings: NativeSettings,
    event?: PerfEvent,
  ) => NativeChild;
  Attached: new (pids: Int32Array, spool: string, settings: NativeSettings, event: PerfEvent) => NativeAttachment;
  /** The errno of opening the event on this thread, or 0. */
  probeEvent(settings: NativeSettings, event: PerfEvent): number;
  currentThreadId(): number;
  /** The nanoseconds that a thread of this process has run, or -1 if there is no such thread. */
  cpuTime(tid: number): number;
}

let loaded: Addon | undefined;

export function addon(): Addon {
  return (loaded ??= loadAddon<Addon>({
    name: 'samplers.node',
    folder: 'native/samplers/addon',
    includes: ['native/samplers/core'],
    // The signal handler must outlive a worker thread that loaded the addon.
    flags: ['-Wl,-z,nodelete', '-lrt'],
  }));
}
