import type { SampleEvent } from '../../sdk/samples/profile.js';
import { NativeError } from '../toolchain.js';
import type { NativeSettings, PerfEvent } from './addon.js';
import { cpuClock, eventNames, hasHybridCores, probeEvent } from './events.js';
import { allRegisters, checkOptions, frequencyOf, registerMask, type SamplingOptions } from './options.js';

/** Sampling options with nothing left open. */
export interface Choice {
  sampler: 'perf-event' | 'signal' | 'poll';
  event: SampleEvent;
  settings: NativeSettings;
  /** In the order of their columns. */
  registers: string[];
  /** Only for `perf-event`. */
  attributes?: PerfEvent;
  /** Absent where every event is sampled. */
  frequency?: number;
  warnings: string[];
}

function listOfEvents(settings: NativeSettings): string {
  const available = eventNames.filter((name) => 'event' in probeEvent(name, settings));
  return `This machine has: ${available.join(', ') || 'cpu-clock, through the signal and poll samplers'}.`;
}

/** Picks the sampler and event, or says why the ones asked for cannot work here. */
export function choose(options: SamplingOptions): Choice {
  checkOptions(options);
  const { sampler = 'auto', stacks = false } = options;
  const wanted = sampler === 'poll' ? [options.registers?.[0] ?? 'r15'] : (options.registers ?? []);
  const registers = allRegisters.filter((name) => wanted.includes(name));
  const frequency = frequencyOf(options);
  const settings = { frequency, registers: registerMask(registers), stacks };
  const common = { event: cpuClock, settings, registers, frequency, warnings: [] };
  if (sampler === 'signal' || sampler === 'poll') return { ...common, sampler };

  if (options.event !== undefined && !eventNames.includes(options.event)) {
    throw new NativeError(`"${options.event}" is not an event. ${listOfEvents(settings)}`);
  }
  let name = options.event ?? (hasHybridCores() ? cpuClock.name : 'cycles');
  let found = probeEvent(name, settings, options.precise);
  if ('reason' in found && options.event === undefined) found = probeEvent((name = cpuClock.name), settings);
  if ('event' in found) {
    const partial = hasHybridCores() && name !== cpuClock.name && name !== 'page-faults';
    const warnings = partial ? [`${name} is counted only on this processor's performance cores.`] : [];
    return {
      ...common,
      ...found,
      sampler: 'perf-event',
      warnings,
      frequency: name === 'page-faults' ? undefined : frequency,
    };
  }
  if (name !== cpuClock.name) {
    throw new NativeError(`The event ${name} is not available: ${found.reason}. ${listOfEvents(settings)}`);
  }
  if (sampler === 'auto') return choose({ ...options, sampler: 'signal' });
  throw new NativeError(
    `The perf-event sampler is not available: ${found.reason}. Use the signal sampler, or: ${found.remedy}`,
  );
}
