import type { Plugin, Recorder } from '../../../sdk/index.js';
import type { JvmEngine } from '../../runtimes/jvm/index.js';
import { sparkSource } from './source.js';

const recorder: Recorder<JvmEngine> = {
  name: 'spark',
  description: 'a command that starts a Spark driver on this machine',
  runtime: 'jvm',
  adviseOnCommand: ([program]) => (/\.(py|jar|R)$/.test(program) ? 'Put spark-submit before it.' : undefined),
  prepare: async (job, jvm) => (await import('./recorder.js')).prepareSpark(job, jvm),
  check: async () => (await import('./recorder.js')).checkSpark(),
};

/** Records Spark jobs, and reads the `.tpspark` files that a profiled driver writes. */
const plugin: Plugin = { name: 'spark', sources: [sparkSource], recorders: [recorder] };
export default plugin;
