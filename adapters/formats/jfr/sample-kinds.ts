import type { SampleEvent } from '../../../sdk/index.js';

/** The events of timers, the most telling first. Each is kept apart, under its name in the file. */
const timerEvents = [
  'jdk.ExecutionSample',
  'jdk.CPUTimeSample',
  'datadog.ExecutionSample',
  'profiler.WallClockSample',
  'datadog.MethodSample',
  'jdk.NativeMethodSample',
];

export interface WeightedKind extends Pick<SampleEvent, 'kind' | 'unit'> {
  /** The field that holds the weight. A `duration` is in ticks. */
  field: string;
}

const bytesIn = (field: string): WeightedKind => ({ kind: 'allocation', unit: 'bytes', field });
const blocked: WeightedKind = { kind: 'lock', unit: 'nanoseconds', field: 'duration' };

/** Events that say themselves how much they stand for. */
export const weightedEvents: ReadonlyMap<string, WeightedKind> = new Map([
  ['jdk.ObjectAllocationSample', bytesIn('weight')],
  ['jdk.ObjectAllocationInNewTLAB', bytesIn('tlabSize')],
  ['jdk.ObjectAllocationOutsideTLAB', bytesIn('allocationSize')],
  ['profiler.Malloc', bytesIn('size')],
  ['jdk.JavaMonitorEnter', blocked],
  ['jdk.ThreadPark', blocked],
]);

export const sampleEvents: readonly string[] = [...timerEvents, ...weightedEvents.keys()];
