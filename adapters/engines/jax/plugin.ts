import type { Plugin, Recorder } from '../../../sdk/index.js';
import type { NativeEngine } from '../../runtimes/native/index.js';

const recorder: Recorder<NativeEngine> = {
  name: 'jax',
  description: 'a Python program that runs JAX on the CPU',
  async prepare(job, native) {
    const tagger = new (await import('./tagger.js')).JaxTagger(job);
    return { sampling: await native.sample(job, { tagger }), environment: tagger.environment };
  },
  check: async () => [(await import('../../runtimes/native/index.js')).PythonHook.check('jax')],
};

const plugin: Plugin = { name: 'jax', recorders: [recorder] };
export default plugin;
