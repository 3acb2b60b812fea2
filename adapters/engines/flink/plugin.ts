import type { InputFile, Plugin, Profile, Recorder, SampleSource } from '../../../sdk/index.js';
import type { JvmEngine } from '../../runtimes/jvm/index.js';

const recorder: Recorder<JvmEngine> = {
  name: 'flink',
  description: 'a command that starts a JVM which plans or runs a Flink job',
  runtime: 'jvm',
  prepare: async (job, jvm) => (await import('./recorder.js')).prepareFlink(job, jvm),
  printConf: async (request) => (await import('./recorder.js')).clusterSettings(request),
  check: async () => (await import('./jar.js')).checkFlink(),
};

async function read(inputs: readonly InputFile[], tolerant: boolean): Promise<Profile> {
  const [{ readAgentFiles }, { flinkStream }] = await Promise.all([
    import('../../runtimes/jvm/index.js'),
    import('./stream.js'),
  ]);
  return readAgentFiles(flinkStream, inputs, tolerant);
}

const source: SampleSource = {
  name: 'flink',
  recognise: (head) => (String.fromCharCode(...head.subarray(0, 8)) === 'TPFLINKA' ? 'certain' : 'no'),
  open: (input) => read([input], false),
  openSeries: (inputs) => read(inputs, true),
};

/** Records Flink jobs, and reads the `.tpflink` files that a profiled cluster writes. */
const plugin: Plugin = { name: 'flink', sources: [source], recorders: [recorder] };
export default plugin;
