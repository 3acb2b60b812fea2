import { existsSync, readFileSync } from 'node:fs';
import { constants, cpus } from 'node:os';
import { getSystemErrorName } from 'node:util';
import type { SampleEvent } from '../../sdk/samples/profile.js';
import { addon, type NativeSettings, type PerfEvent } from './addon.js';

const { EACCES, EPERM, ENOSYS } = constants.errno;
const [hardware, software, raw] = [0, 1, 4];

interface EventKind {
  type: number;
  config: number;
  description: string;
  dataAddress?: boolean;
}

const kinds = new Map<string, EventKind>([
  ['cpu-clock', { type: software, config: 0, description: 'time on a CPU' }],
  ['page-faults', { type: software, config: 2, description: 'every page fault, with its address', dataAddress: true }],
  ['cycles', { type: hardware, config: 0, description: 'processor cycles' }],
  ['instructions', { type: hardware, config: 1, description: 'retired instructions' }],
  ['cache-misses', { type: hardware, config: 3, description: 'misses of the last cache' }],
  ['branch-misses', { type: hardware, config: 5, description: 'mispredicted branches' }],
  // MEM_INST_RETIRED.ALL_LOADS, which has had this code and a data address since Haswell.
  ['loads', { type: raw, config: 0x81d0, description: 'loads, with their addresses (Intel)', dataAddress: true }],
]);

export const eventNames: readonly string[] = [...kinds.keys()];

export const cpuClock: SampleEvent = { name: 'cpu-clock', unit: 'nanoseconds' };

export interface OpenableEvent {
  event: SampleEvent;
  attributes: PerfEvent;
}

/** Why something does not work here. */
export interface Obstacle {
  reason: string;
  /** The command that removes it, or advice where no command can. */
  remedy: string;
}

export function describeEvent(name: string): string | undefined {
  return kinds.get(name)?.description;
}

/** A setting under /proc/sys/kernel, if this kernel has it. */
export function kernelSetting(name: string): number | undefined {
  const path = `/proc/sys/kernel/${name}`;
  return existsSync(path) ? Number(readFileSync(path, 'utf8')) : undefined;
}

/** On these, a plain hardware event counts on the performance cores alone. */
export function hasHybridCores(): boolean {
  return existsSync('/sys/bus/event_source/devices/cpu_atom');
}

function obstacleOf(errno: number, kind: EventKind, { frequency }: NativeSettings): Obstacle {
  const paranoia = kernelSetting('perf_event_paranoid');
  if (paranoia === undefined) {
    return { reason: 'this kernel has no perf events', remedy: 'boot a kernel built with CONFIG_PERF_EVENTS=y' };
  }
  if (errno === EACCES && paranoia > 2) {
    return { reason: `kernel.perf_event_paranoid is ${paranoia}`, remedy: 'sudo sysctl kernel.perf_event_paranoid=2' };
  }
  if (errno === EACCES || errno === EPERM || errno === ENOSYS) {
    return {
      reason: 'a security policy, such as that of a container, forbids perf_event_open',
      remedy: 'docker run --cap-add PERFMON ...',
    };
  }
  if (kind.type === software) {
    return { reason: `perf_event_open failed with ${getSystemErrorName(-errno)}`, remedy: 'use Linux 4.1 or later' };
  }
  if (!hasHybridCores() && !existsSync('/sys/bus/event_source/devices/cpu')) {
    return {
      reason: 'this machine exposes no hardware counters',
      remedy: 'use bare metal, or start the virtual machine with: qemu-system-x86_64 -enable-kvm -cpu host,pmu=on',
    };
  }
  const highest = kernelSetting('perf_event_max_sample_rate') ?? Infinity;
  if (frequency > highest) {
    return {
      reason: `kernel.perf_event_max_sample_rate is ${highest}`,
      remedy: `sudo sysctl kernel.perf_event_max_sample_rate=${Math.ceil(frequency)}`,
    };
  }
  return { reason: 'this processor cannot sample it', remedy: 'use another processor' };
}

/** Finds the best form of a known event that opens here: with the kernel if allowed, and as precise as can be. */
export function probeEvent(name: string, settings: NativeSettings, precise = true): OpenableEvent | Obstacle {
  const kind = kinds.get(name)!;
  const { type, config, dataAddress = false } = kind;
  // A raw code means something else to another maker's processor.
  if (type === raw && !cpus()[0]?.model.includes('Intel')) {
    return { reason: 'it needs an Intel processor with PEBS', remedy: 'use bare metal with an Intel processor' };
  }
  const precisions = type === software ? [0] : dataAddress ? [3, 2] : precise ? [3, 2, 0] : [0];
  let errno = 0;
  for (const precision of precisions) {
    for (const kernel of [true, false]) {
      const attributes = { type, config, precision, kernel, dataAddress };
      errno = addon().probeEvent(settings, attributes);
      if (errno !== 0) continue;
      const isExact = precision > 0 || dataAddress;
      return { attributes, event: name === cpuClock.name ? cpuClock : isExact ? { name, precise: true } : { name } };
    }
  }
  return obstacleOf(errno, kind, settings);
}
