import type { SampleSource } from '../../../sdk/index.js';

/** Reads Flight Recorder files, from the JDK or from async-profiler. */
export const jfrSource: SampleSource = {
  name: 'jfr',
  recognise: (head) => (String.fromCharCode(...head.subarray(0, 4)) === 'FLR\0' ? 'certain' : 'no'),
  open: async (input) => new (await import('./reader.js')).JfrProfile(input),
};
