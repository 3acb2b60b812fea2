import type { Needs, Symbolizer } from '../plugins/sources.js';
import { deriveProfile } from './derived-profile.js';
import type { Profile } from './profile.js';

/** The same profile, with each location shown to the symbolizers before the first batch that uses it. */
export function symbolized(
  profile: Profile,
  symbolizers: readonly Symbolizer[],
  needs: Needs,
  folder?: string,
): Profile {
  if (!needs.symbols && !needs.lines) return profile;
  const warn = (message: string): void => {
    if (!profile.facts.warnings.includes(message)) profile.facts.warnings.push(message);
  };
  const symbolizing = symbolizers.map((symbolizer) => symbolizer.start(needs, warn, folder));
  return deriveProfile(profile, {
    async *batches() {
      let named = 0;
      for await (const batch of profile.batches()) {
        const { locations } = profile.tables;
        // A stored profile was symbolized where its binaries were.
        const fresh = locations.slice(named).filter(({ symbol }) => profile.format !== 'tprof' || symbol === undefined);
        named = locations.length;
        if (fresh.length > 0) for (const symbolize of symbolizing) await symbolize(fresh);
        yield batch;
      }
    },
  });
}
