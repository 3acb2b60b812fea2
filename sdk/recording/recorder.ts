import type { Dictionary } from '../dictionary/dictionary.js';
import type { Sampling } from './sampling.js';

/** How the user wants samples taken. What is left out is the runtime's choice. */
export interface SamplingRequest {
  sampler?: string;
  /** Samples a second for each thread. */
  frequency?: number;
  event?: string;
  /** Registers to keep, besides those that the dictionaries name. */
  registers?: readonly string[];
  /** Set to false to record no callers. */
  stacks?: boolean;
  /** For one engine or runtime, which documents them. */
  settings?: Readonly<Record<string, string>>;
}

/** One recording, of a command that has not started yet or of a process that is running. */
export interface Job extends SamplingRequest {
  /** The program and its arguments. Empty when attaching. */
  readonly command: readonly string[];
  /** The process to attach to. */
  readonly pid?: number;
  /** A folder that only this user can enter. It is removed when the recording ends. */
  readonly folder: string;
  /** Dictionary files that appear here are recorded. A command finds it in `TAILORPROF_DICTIONARIES`. */
  readonly dictionaryFolder: string;
  /** Tells the user something now. */
  tell(message: string): void;
  /** Stores a warning in the recording, for every reader of its reports. */
  warn(message: string): void;
}

/** Takes samples in one kind of process, such as a native program or a JVM. */
export interface Runtime<Options = never> {
  /** Throws an `InputError` if the job cannot be sampled as it asks. */
  sample(job: Job, options?: Options): Promise<Sampling>;
}

/** What a recorder wants done for one job. */
export interface Preparation {
  /** Without it, the command runs unprofiled and nothing is written. */
  readonly sampling?: Sampling;
  /** Added to the command's environment. */
  readonly environment?: Readonly<Record<string, string>>;
  /**
   * The dictionaries that are new or have changed. It is asked a few times a second, and once more after the end,
   * with `isLast`. A dictionary replaces an earlier one of the same `run.id`, or else of the same name.
   */
  dictionaries?(isLast: boolean): readonly Dictionary[] | Promise<readonly Dictionary[]>;
  /** Undoes what `prepare` did outside the job's folder. It is called once, whatever happened. */
  close?(): void | Promise<void>;
}

/** One line of `tailorprof doctor`. */
export interface Finding {
  name: string;
  description: string;
  works: boolean;
  /** Why it does not work. */
  reason?: string;
  /** The command that makes it work, or advice where no command can. */
  remedy?: string;
}

/** Records one engine, chosen with `record --engine`. It never launches, signals or writes: the SDK does. */
export interface Recorder<Options = never> {
  readonly name: string;
  readonly description: string;
  /** The runtime that `prepare` is given: `native`, which is the default, or `jvm`. */
  readonly runtime?: string;
  /** Whether `prepare` also takes a job with a `pid`. */
  readonly attaches?: boolean;
  /** Whether its recordings hold other people's data, so that only the recording user may read them. */
  readonly isPrivate?: boolean;
  /** Whether a command is its own even though no engine was named. */
  recognises?(command: readonly string[], request: SamplingRequest): boolean;
  /** @internal What to add to the message if the command's program cannot be run. */
  adviseOnCommand?(command: readonly string[]): string | undefined;
  /** Runs before the command starts. If it throws, the user is told why and the command does not start. */
  prepare(job: Job, runtime: Runtime<Options>): Preparation | Promise<Preparation>;
  /** For `record --print-conf`: the settings with which a server records itself into `folder`, as text for its user. */
  printConf?(request: SamplingRequest & { folder: string; keep?: number }): string | Promise<string>;
  /** What it needs, and whether this machine has it. */
  check?(): readonly Finding[] | Promise<readonly Finding[]>;
}
