import type { InputFile, Profile, SampleSource } from '../../../sdk/index.js';

async function read(inputs: readonly InputFile[], tolerant: boolean): Promise<Profile> {
  const [{ readAgentFiles }, { sparkStream }] = await Promise.all([
    import('../../runtimes/jvm/index.js'),
    import('./stream.js'),
  ]);
  return readAgentFiles(sparkStream, inputs, tolerant);
}

/** Reads the .tpspark files that the driver writes. */
export const sparkSource: SampleSource = {
  name: 'spark',
  recognise: (head) => (String.fromCharCode(...head.subarray(0, 8)) === 'TPSPARKA' ? 'certain' : 'no'),
  open: (input) => read([input], false),
  openSeries: (inputs) => read(inputs, true),
};
