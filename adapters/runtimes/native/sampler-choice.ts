import { choose, type Choice } from '../../../native/samplers/choice.js';
import { allRegisters, checkOptions, type SamplerName } from '../../../native/samplers/options.js';
import { InputError, UsageError, type Job } from '../../../sdk/index.js';

const [fewestStackBytes, mostStackBytes, defaultStackBytes] = [512, 32768, 4096];
/** Faster sampling copies less each time, so that the buffers of an ordinary user keep up. */
const stackBytesPerSecond = 1000 * defaultStackBytes;

function stackBytesFor({ settings = {} }: Job, { frequency = Infinity }: Choice): number {
  const fitting = Math.min(defaultStackBytes, Math.max(fewestStackBytes, stackBytesPerSecond / frequency));
  const bytes = Number(settings.stackBytes ?? fitting);
  if (bytes >= fewestStackBytes && bytes <= mostStackBytes) return 8 * Math.floor(bytes / 8);
  throw new UsageError(
    `stackBytes is "${settings.stackBytes}", and must be from ${fewestStackBytes} to ${mostStackBytes}.`,
  );
}

function samplerFor({ sampler, settings = {}, pid, event }: Job): SamplerName | undefined {
  const { tags = 'register' } = settings;
  if (!['register', 'word'].includes(tags)) throw new UsageError(`tags is "${tags}", and must be register or word.`);
  if (tags === 'word' && sampler === 'perf-event') throw new UsageError('Only signal and poll can read a tag word.');
  if (event === 'wall-clock' && sampler === 'poll') throw new UsageError('The poll sampler has no wall-clock.');
  const chosen = (sampler as SamplerName | undefined) ?? (tags === 'word' ? 'signal' : undefined);
  if (pid === undefined || chosen === undefined || chosen === 'perf-event') return chosen;
  throw new UsageError(`The ${chosen} sampler works from inside a process, so it cannot attach. Give it a command.`);
}

/** How to sample a job on this machine. */
export function chooseFor(job: Job): Choice {
  const sampler = samplerFor(job);
  const event = job.event === 'wall-clock' ? 'cpu-clock' : job.event;
  const options = { ...job, sampler, event, stacks: job.stacks !== false && sampler !== 'poll' };
  checkOptions(options);
  // The dictionaries that say which registers matter do not exist yet.
  const choice = choose({ ...options, registers: sampler === 'poll' ? ['r15'] : allRegisters });
  if (job.pid !== undefined && choice.sampler !== 'perf-event') {
    const cause = 'that needs perf_event_open, which is denied here. `tailorprof doctor` says how to allow it';
    throw new InputError(`Cannot attach to process ${job.pid}: ${cause}. Or give the command to record.`);
  }
  const stackBytes = options.stacks ? stackBytesFor(job, choice) : 0;
  return { ...choice, settings: { ...choice.settings, stackBytes, tagWord: job.settings?.tags === 'word' } };
}
