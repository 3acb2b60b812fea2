import type { Plugin, Recorder } from '../../../sdk/index.js';
import type { NativeEngine } from '../../runtimes/native/index.js';

const recorder: Recorder<NativeEngine> = {
  name: 'postgres',
  description: 'a client of a PostgreSQL server on this machine, or with --pid the whole server',
  attaches: true,
  isPrivate: true,
  prepare: async (job, native) => (await import('./recorder.js')).preparePostgres(job, native),
  check: async () => (await import('./module-build.js')).checkHeaders(),
};

const plugin: Plugin = { name: 'postgres', recorders: [recorder] };
export default plugin;
