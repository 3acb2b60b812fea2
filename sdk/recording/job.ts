import { rmSync } from 'node:fs';
import { InputError, UsageError } from '../errors.js';
import { Collector, type Recorded } from './collector.js';
import type { Engine } from './engines.js';
import { makeJobFolders } from './job-folders.js';
import { checkProgram } from './launch.js';
import { LiveDictionaries } from './live-dictionaries.js';
import type { RecordOptions } from './record.js';
import type { Job, Preparation } from './recorder.js';
import { RunningProcess } from './running-process.js';
import { Session } from './session.js';
import type { Ending } from './target.js';

const causeOf = (error: unknown): string => String((error as Error)?.message ?? error);

async function prepare(engine: Engine, job: Job): Promise<Preparation> {
  try {
    const preparation = await engine.prepare(job);
    if (typeof preparation !== 'object' || preparation === null) throw new Error('"prepare" returned no object.');
    return preparation;
  } catch (error) {
    if ((error as InputError)?.expected || process.env.TAILORPROF_DEBUG) throw error;
    throw new InputError(`The ${engine.recorder.name} recorder could not prepare the job: ${causeOf(error)}`);
  }
}

/** Makes a job's folder and output, has the engine prepare it, runs it, and cleans up whatever happened. */
export async function runJob(engine: Engine, options: RecordOptions): Promise<Recorded & Ending> {
  const { recorder } = engine;
  const { command = [], pid, sampler, frequency, event, registers, stacks, settings } = options;
  if (pid !== undefined && !recorder.attaches) {
    throw new UsageError(`The ${recorder.name} recorder cannot attach to a running process. Give it a command.`);
  }
  if (pid === undefined) checkProgram(command[0], recorder.adviseOnCommand?.(command));
  const running = pid === undefined ? undefined : new RunningProcess(pid);
  const tell = (message: string): void => options.onMessage?.(message);
  const { top, folder, dictionaryFolder } = makeJobFolders();
  let preparation: Preparation | undefined;
  let session: Session | undefined;
  try {
    const warn = (message: string): void => collector.warn(message);
    const dictionaries = new LiveDictionaries(dictionaryFolder, warn);
    const collector = new Collector(options.output, options.rolling, dictionaries, recorder.isPrivate);
    const request = { sampler, frequency, event, registers, stacks, settings };
    const job: Job = { ...request, command, pid, folder, dictionaryFolder, tell, warn };
    try {
      preparation = await prepare(engine, job);
    } catch (error) {
      collector.close();
      throw error;
    }
    session = new Session(job, preparation, collector, options);
    return await (running ? session.watch(running) : session.runCommand());
  } finally {
    try {
      await preparation?.close?.();
    } catch (error) {
      tell(`The ${recorder.name} recorder could not clean up: ${causeOf(error)}`);
    }
    if (!session?.needsFolder) rmSync(top, { recursive: true, force: true, maxRetries: 3 });
  }
}
