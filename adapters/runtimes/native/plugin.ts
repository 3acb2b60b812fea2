import type { Choice } from '../../../native/samplers/choice.js';
import type { Plugin, Recorder } from '../../../sdk/index.js';
import type { RuntimeProvider, Sampler } from '../../../sdk/recording/runtime.js';
import type { NativeEngine } from './native-engine.js';

const runtime: RuntimeProvider<NativeEngine, Choice> = {
  name: 'native',
  create: (parts) => ({
    sample: async (job, engine) => (await import('./runtime.js')).sampleNative(job, parts, engine),
  }),
};

const samplers = ['perf-event', 'signal', 'poll'].map((name): Sampler<Choice> => ({
  name,
  runtime: runtime.name,
  start: async (job, choice) => new (await import('./spool-sampling.js')).SpoolSampling(job, choice),
}));

const recorder: Recorder = {
  name: 'native',
  description: 'any program, with the dictionaries that it writes',
  attaches: true,
  prepare: async (job, native) => ({ sampling: await native.sample(job) }),
  check: async () => (await import('../../../native/samplers/availability.js')).checkAddon(),
};

const plugin: Plugin = { name: 'native', runtimes: [runtime], samplers, recorders: [recorder] };

export default plugin;
