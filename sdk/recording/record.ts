import { UsageError } from '../errors.js';
import type { Plugin } from '../plugins/plugin.js';
import type { Recorded } from './collector.js';
import type { SamplingRequest } from './recorder.js';
import type { Rolling } from './rolling-folder.js';
import type { SessionOptions } from './session.js';
import type { Ending } from './target.js';

export interface RecordOptions extends SamplingRequest, SessionOptions {
  /** The program to start, and its arguments. Give this or `pid`. */
  command?: readonly string[];
  /** The running process to attach to. */
  pid?: number;
  /** The name of a recorder. Without it, the command decides. */
  engine?: string;
  /** The `.tprof` to write, or with `rolling` the folder. */
  output: string;
  rolling?: Rolling;
  /** Used beside the adapters that come with tailorprof. */
  plugins?: readonly Plugin[];
  /** Gets what the recorder has to say while it works. */
  onMessage?(message: string): void;
}

/** `status` is the command's, or 0 after attaching. */
export interface RecordResult extends Recorded, Ending {}

function checkOptions({ command = [], pid, seconds, rolling }: RecordOptions): void {
  if (command.length > 0 === (pid !== undefined)) throw new UsageError('Give either a command or a process id.');
  for (const [name, value] of Object.entries({ pid, seconds, ...rolling })) {
    if (value !== undefined && !(value > 0)) throw new UsageError(`"${name}" must be above 0, and is ${value}.`);
  }
  if (rolling && rolling.size === undefined && rolling.seconds === undefined) {
    throw new UsageError('Rolling files need a size or a time at which to begin the next one.');
  }
}

/**
 * Records a command until it ends, or a running process. Meanwhile, signals that would end this process go to the
 * command, or end the recording of a running process.
 */
export async function record(options: RecordOptions): Promise<RecordResult> {
  checkOptions(options);
  // Loaded late, since most programs that import the SDK never record.
  const [{ withAdapters }, { chooseEngine, wireEngines }, { runJob }] = await Promise.all([
    import('../plugins/adapters.js'),
    import('./engines.js'),
    import('./job.js'),
  ]);
  const container = await wireEngines(await withAdapters(options.plugins));
  const request = { ...options, sampler: options.sampler === 'auto' ? undefined : options.sampler };
  return runJob(chooseEngine(container, request), request);
}
