import { decodeText, type Plugin, type SampleSource } from '../../../sdk/index.js';

const source: SampleSource = {
  name: 'speedscope',
  recognise(head) {
    const text = decodeText(head);
    const marks =
      /"\$schema"\s*:\s*"[^"]*speedscope|"shared"\s*:\s*\{\s*"frames"|"profiles"\s*:\s*\[\s*\{[^]{0,400}"type"\s*:\s*"(sampled|evented)"/;
    return /^\s*\{/.test(text) && marks.test(text) ? 'certain' : 'no';
  },
  open: async (input) => new (await import('./speedscope-profile.js')).SpeedscopeProfile(input),
};

/** Reads the JSON of speedscope, which py-spy, rbspy and dotnet-trace write. */
const plugin: Plugin = { name: 'speedscope-reader', sources: [source] };
export default plugin;
