import { isDeepStrictEqual } from 'node:util';
import { appendTo } from '../collections/append-to.js';
import type { Dictionary } from '../dictionary/dictionary.js';
import { runKey } from '../plans/extent.js';
import { joinLabelDictionaries } from './label-levels.js';
import type { Profile, RunFacts, SampleBatch } from './profile.js';
import { TableBuilder } from './table-builder.js';
import { TableTranslation } from './table-translation.js';

/** One profile with the samples and dictionaries of several. */
export function mergeProfiles(profiles: readonly Profile[]): Profile {
  if (profiles.length === 1) return profiles[0];
  const tables = new TableBuilder();
  const facts: RunFacts = { origin: 0n, lost: 0, warnings: [] };
  const dictionaries = withoutCopies(joinLabelDictionaries(profiles.flatMap((profile) => profile.dictionaries)));

  async function* batches(): AsyncGenerator<SampleBatch> {
    const streams = profiles.map(async function* (profile) {
      yield* profile.batches();
    });
    try {
      // A recording's origin and clock are known only once it has handed out a batch.
      const firsts: (IteratorResult<SampleBatch> | undefined)[] = [];
      const timed: RunFacts[] = [];
      for (const [index, { format, facts: own }] of profiles.entries()) {
        // A folder may hold thousands of .tprof files, and those know it from the start.
        const isKnown = format === 'tprof' && own.clock !== undefined;
        firsts.push(isKnown ? undefined : await streams[index].next());
        if (isKnown || firsts[index]?.value?.time) timed.push(own);
      }
      facts.origin = timed.reduce((least, { origin }) => (origin < least ? origin : least), timed[0]?.origin ?? 0n);
      facts.clock = timed.some(({ clock }) => clock === 'other') ? 'other' : agreed(timed, 'clock');

      // Machines repeat each other's process ids.
      const hasSeveralHosts = new Set(profiles.flatMap((profile) => profile.facts.host ?? [])).size > 1;
      for (const [index, profile] of profiles.entries()) {
        const translation = new TableTranslation(profile, tables, hasSeveralHosts ? profile.facts.host : undefined);
        for (
          let next = firsts[index] ?? (await streams[index].next());
          !next.done;
          next = await streams[index].next()
        ) {
          yield translation.translate(next.value, Number(profile.facts.origin - facts.origin));
        }
        translation.copyTables();
        facts.lost += profile.facts.lost;
        facts.warnings.push(...profile.facts.warnings.filter((warning) => !facts.warnings.includes(warning)));
      }
      const all = profiles.map((profile) => profile.facts);
      // A sum with a part missing would pass for the whole.
      if (all.every(({ cpuTime }) => cpuTime !== undefined))
        facts.cpuTime = all.reduce((sum, each) => sum + each.cpuTime!, 0);
      for (const name of ['sampler', 'frequency', 'host', 'command'] as const)
        Object.assign(facts, { [name]: agreed(all, name) });
    } finally {
      for (const stream of streams) await stream.return();
    }
  }

  const formats = [...new Set(profiles.map((profile) => profile.format))];
  const adviser = profiles.find((profile) => profile.advise);
  return { format: formats.join('+'), facts, tables, dictionaries, batches, advise: adviser?.advise?.bind(adviser) };
}

function withoutCopies(dictionaries: readonly Dictionary[]): Dictionary[] {
  const alike = new Map<string, Dictionary[]>();
  return [...new Set(dictionaries)].filter((dictionary) => {
    const key = runKey(dictionary);
    const isCopy = alike.get(key)?.some((known) => isDeepStrictEqual({ ...known }, { ...dictionary }));
    if (!isCopy) appendTo(alike, key, dictionary);
    return !isCopy;
  });
}

function agreed<Name extends keyof RunFacts>(facts: RunFacts[], name: Name): RunFacts[Name] | undefined {
  return facts.every((each) => each[name] === facts[0][name]) ? facts[0]?.[name] : undefined;
}
