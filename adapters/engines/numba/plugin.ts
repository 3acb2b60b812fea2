import type { Plugin, Recorder } from '../../../sdk/index.js';
import type { NativeEngine } from '../../runtimes/native/index.js';

const recorder: Recorder<NativeEngine> = {
  name: 'numba',
  description: 'a Python program that uses Numba',
  async prepare(job, native) {
    const tagger = new (await import('./tagger.js')).NumbaTagger(job);
    // OpenBLAS keeps more than the usual 4 KiB of stack between its caller and its kernels.
    const settings = { stackBytes: '16384', ...job.settings };
    // Each sample copies that much, so there are fewer than usual.
    const frequency = job.frequency ?? 500;
    return {
      sampling: await native.sample({ ...job, settings, frequency }, { tagger }),
      environment: tagger.environment,
    };
  },
  check: async () => [(await import('../../runtimes/native/index.js')).PythonHook.check('numba')],
};

const plugin: Plugin = { name: 'numba', recorders: [recorder] };
export default plugin;
