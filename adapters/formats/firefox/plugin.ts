import { decodeText, type Plugin, type SampleSource } from '../../../sdk/index.js';

const source: SampleSource = {
  name: 'firefox',
  recognise(head) {
    const text = decodeText(head);
    const marks =
      /"preprocessedProfileVersion"\s*:|"meta"\s*:\s*\{[^]*"(markerSchema|stackwalk)"\s*:|"libs"\s*:\s*\[[^]*"breakpadId"/;
    return /^\s*\{/.test(text) && marks.test(text) ? 'certain' : 'no';
  },
  open: async (input) => new (await import('./firefox-profile.js')).FirefoxProfile(input),
};

/** Reads the processed format of the Firefox Profiler, which samply writes. */
const plugin: Plugin = { name: 'firefox', sources: [source] };
export default plugin;
