import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { UsageError, type Job, type Sampling } from '../../../sdk/index.js';
import type { RuntimeParts } from '../../../sdk/recording/runtime.js';
import { anyProgram } from './any-program.js';
import type { JvmEngine } from './jvm-engine.js';
import { StreamSampling } from './stream-sampling.js';

const maxFrequency = 5000;
const events = ['cpu-clock', 'wall-clock', 'allocation'];

function checkRequest({ frequency, event, registers, stacks }: Job): void {
  if (frequency !== undefined && !(Number.isInteger(frequency) && frequency <= maxFrequency)) {
    throw new UsageError(`In a JVM, the frequency must be a whole number of at most ${maxFrequency}.`);
  }
  if (event !== undefined && !events.includes(event)) {
    throw new UsageError(`"${event}" cannot be sampled in a JVM. Choose from ${events.join(', ')}.`);
  }
  if (registers !== undefined || stacks === false) {
    throw new UsageError('Samples of a JVM always have stacks and never registers. Try "--engine native".');
  }
}

/** Has the engine's agent write to a folder of the job's, and follows that. */
export function startAgent(job: Job, engine: JvmEngine): Sampling {
  const folder = join(job.folder, 'stream');
  mkdirSync(folder);
  const { sampler, frequency, event } = job;
  return new StreamSampling(job, engine, folder, engine.start({ folder, sampler, frequency, event }));
}

/** Unless a sampler is named, the first one is started, and each JVM falls back from it as it must. */
export function sampleJvm(job: Job, { samplers }: RuntimeParts<JvmEngine>, engine?: JvmEngine): Promise<Sampling> {
  checkRequest(job);
  const sampler = samplers.find(({ name }) => name === (job.sampler ?? name));
  if (!sampler) {
    const names = samplers.map(({ name }) => name).join(', ');
    throw new UsageError(`The ${job.sampler} sampler cannot sample a JVM. Choose from auto, ${names}.`);
  }
  return sampler.start(job, engine ?? anyProgram(job));
}
