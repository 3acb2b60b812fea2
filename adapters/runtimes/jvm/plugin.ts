import { basename } from 'node:path';
import type { Plugin, Recorder, SamplingRequest } from '../../../sdk/index.js';
import type { RuntimeProvider, Sampler } from '../../../sdk/recording/runtime.js';
import { hasJdk } from './jdk-home.js';
import type { JvmEngine } from './jvm-engine.js';

const runtime: RuntimeProvider<JvmEngine, JvmEngine> = {
  name: 'jvm',
  create: (parts) => ({ sample: async (job, engine) => (await import('./runtime.js')).sampleJvm(job, parts, engine) }),
};

const samplers = ['llss', 'llss-timer', 'async-profiler', 'jfr'].map((name): Sampler<JvmEngine> => ({
  name,
  runtime: runtime.name,
  start: async (job, engine) => (await import('./runtime.js')).startAgent(job, engine),
}));

/** Whoever asks for what only the native samplers can do means to see the JVM as a native program. */
function suitsJvm({ sampler, event, registers, stacks, frequency = 1 }: SamplingRequest): boolean {
  return (
    (sampler === undefined || samplers.some(({ name }) => name === sampler)) &&
    [undefined, 'cpu-clock', 'wall-clock', 'allocation'].includes(event) &&
    registers === undefined &&
    stacks !== false &&
    Number.isInteger(frequency) &&
    frequency <= 5000
  );
}

const recorder: Recorder = {
  name: 'jvm',
  description: 'any JVM program, with the dictionaries of the Java tracker',
  runtime: runtime.name,
  recognises: ([program], request) => basename(program) === 'java' && suitsJvm(request) && hasJdk(),
  prepare: async (job, jvm) => ({ sampling: await jvm.sample(job) }),
  check: async () => (await import('./agent-jar.js')).checkAgentTools(),
};

const plugin: Plugin = { name: 'jvm-runtime', runtimes: [runtime], samplers, recorders: [recorder] };

export default plugin;
