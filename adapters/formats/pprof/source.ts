import type { SampleSource } from '../../../sdk/index.js';
import { fieldAt, lastKnownField } from './wire.js';

/** pprof's `profile.proto` files, as Go, gperftools' converter, Parca and others write them. */
export const pprofSource: SampleSource = {
  name: 'pprof',
  /** The format has no signature, so this asks whether the first fields are those of a profile. */
  recognise(head) {
    let hasStructure = false;
    let fields = 0;
    for (let offset = 0; fields < 8 && offset < head.length; fields++) {
      const field = fieldAt(head, offset);
      if (field === 'damaged' || field.number > lastKnownField) break;
      // Every profile has an empty string and small field tags, and text has no such bytes.
      hasStructure ||= field.isMessage && (field.end === field.start || head[field.start] === 8);
      offset = field.end;
    }
    return hasStructure && fields >= 3 ? 'likely' : 'no';
  },
  open: async (input) => new (await import('./pprof-profile.js')).PprofProfile(input),
};
