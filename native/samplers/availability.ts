import { availableParallelism } from 'node:os';
import { NativeError } from '../toolchain.js';
import { addon } from './addon.js';
import { choose } from './choice.js';
import { describeEvent, eventNames, kernelSetting, probeEvent, type Obstacle } from './events.js';
import { currentThreadId, startSampling } from './session.js';

export interface Finding extends Partial<Obstacle> {
  name: string;
  works: boolean;
  description: string;
}

export interface Availability {
  /** What `auto` picks. Absent if nothing can sample here. */
  auto?: { sampler: string; event: string };
  samplers: Finding[];
  events: Finding[];
  features: Finding[];
}

const settings = { frequency: 1000, registers: 0, stacks: false };

function finding(name: string, description: string, obstacle: Obstacle | undefined): Finding {
  return { name, works: obstacle === undefined, description, ...obstacle };
}

function addonObstacle(): Obstacle | undefined {
  if (process.platform !== 'linux' || process.arch !== 'x64') {
    const reason = `the samplers need x86-64 Linux, and this is ${process.arch} ${process.platform}`;
    return { reason, remedy: 'record on x86-64 Linux; every reading command works here' };
  }
  try {
    addon();
    return undefined;
  } catch (error) {
    const reason =
      error instanceof NativeError ? error.message : `the addon does not load: ${(error as Error).message}`;
    return { reason: reason.split('\n')[0].replace(/[.:]$/, ''), remedy: 'sudo apt-get install g++' };
  }
}

function eventObstacle(name: string): Obstacle | undefined {
  const found = probeEvent(name, settings);
  return 'reason' in found ? found : undefined;
}

/** Sandboxes accept calls that then do nothing, so a sampler works only if samples arrive. */
function trialObstacle(sampler: 'perf-event' | 'signal', remedy: string): Obstacle | undefined {
  try {
    const tid = currentThreadId();
    const session = startSampling({ sampler, frequency: 4000, threads: [{ tid }] });
    for (const end = addon().cpuTime(tid) + 20e6; addon().cpuTime(tid) < end;) spin();
    const [batch] = session.stop().batches() as Iterable<unknown>;
    return batch ? undefined : { reason: 'it starts, but no samples arrive', remedy };
  } catch (error) {
    if (!(error instanceof NativeError)) throw error;
    return { reason: error.message.replace(/\.$/, ''), remedy };
  }
}

/** A millisecond outside the kernel, which this user may be unable to sample. */
function spin(): void {
  for (const end = performance.now() + 1; performance.now() < end;);
}

function pollObstacle(): Obstacle | undefined {
  if (availableParallelism() > 1) return undefined;
  return {
    reason: 'it needs a core of its own, and this process has one in all',
    remedy: 'taskset -c 0,1 tailorprof ...',
  };
}

function kernelObstacle(): Obstacle | undefined {
  const found = probeEvent('cpu-clock', settings);
  if ('reason' in found) return found;
  if (found.attributes.kernel) return undefined;
  return {
    reason: `kernel.perf_event_paranoid is ${kernelSetting('perf_event_paranoid')}`,
    remedy: 'sudo sysctl kernel.perf_event_paranoid=1',
  };
}

/** Whether the samplers can be built and loaded here. */
export function checkAddon(): Finding[] {
  return [finding('samplers', 'x86-64 Linux and a C++ compiler', addonObstacle())];
}

/** Tries every sampler and event on this machine, as this user. */
export function checkAvailability(): Availability {
  const missing = addonObstacle();
  const perfEvent = (): Obstacle | undefined =>
    eventObstacle('cpu-clock') ?? trialObstacle('perf-event', 'sudo sysctl kernel.perf_event_mlock_kb=2048');
  const choice = missing ? undefined : choose({});
  return {
    auto: choice && { sampler: choice.sampler, event: choice.event.name },
    samplers: [
      finding('perf-event', "the kernel's sampler", missing ?? perfEvent()),
      finding('signal', 'a timer signal per thread', missing ?? trialObstacle('signal', 'ulimit -i 4096')),
      finding('poll', 'reads a word per thread, at up to 1 MHz', missing ?? pollObstacle()),
    ],
    events: eventNames.map((name) => {
      const obstacle = missing ?? (name === 'cpu-clock' ? undefined : eventObstacle(name));
      return finding(name, describeEvent(name)!, obstacle);
    }),
    features: [finding('kernel', 'samples inside the kernel', missing ?? kernelObstacle())],
  };
}
