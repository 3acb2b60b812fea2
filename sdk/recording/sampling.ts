import type { Dictionary } from '../dictionary/dictionary.js';
import type { Profile } from '../samples/profile.js';
import type { Target } from './target.js';

/** What is known when samples are taken for good. */
export interface Handover {
  /** @internal Those from the job's folder and from its recorder, which say what to keep of each sample. */
  readonly dictionaries: readonly Dictionary[];
  /** The command has ended or sampling has stopped, so nothing may be held back. */
  readonly isLast: boolean;
  /** @internal The samples go to rolling files, so no later dictionary will join them. */
  readonly isRolling: boolean;
  /** @internal */
  onProgress?(done: number, total: number): void;
}

/**
 * The samples of one job, as they arrive. Each sample is handed out twice: soon by `preview`, for the file that is
 * left if the recorder is killed, and for good by `take`. Both return a piece of the recording with tables of its
 * own, which is read to its end before the next call. Its dictionaries replace earlier ones, as a recorder's do.
 */
export interface Sampling {
  /** What to run in place of the job's command. */
  readonly command?: readonly string[];
  /** Added to the command's environment. */
  readonly environment?: Readonly<Record<string, string>>;
  /** The bytes of temporary space that `take` would free. When they are many, it is called. */
  readonly backlog: number;
  /** What has arrived since the last `preview` or `take`, with as little work as can be. */
  preview(): Promise<Profile | undefined>;
  /** What has arrived since the last `take`, with the dictionaries that only it knows. If it never has any, nothing is written. */
  take(handover: Handover): Promise<Profile | undefined>;
  /** @internal Starts the command, for a sampler that must be its parent. */
  launch?(command: readonly string[], environment: NodeJS.ProcessEnv): Target;
  /** @internal After a failure, says how to get the samples out of the job's folder, which is then kept. */
  rescue?(): string | undefined;
  /** Ends sampling and leaves the process as it was. It is called once, before the last `take`. */
  stop?(): void | Promise<void>;
}
