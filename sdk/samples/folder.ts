import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { appendTo } from '../collections/append-to.js';
import type { Dictionary } from '../dictionary/dictionary.js';
import { InputError } from '../errors.js';
import { openInput, type OpenFile } from '../files/input-file.js';
import { fileError } from '../files/system-errors.js';
import { extentOf, runKey } from '../plans/extent.js';
import type { Needs, SampleSource } from '../plugins/sources.js';
import { deriveProfile } from './derived-profile.js';
import { mergeProfiles } from './merge-profiles.js';
import type { Profile } from './profile.js';
import { recognise } from './recognise.js';

/** A recording, and the files that it is read from. */
export interface Opened {
  profile: Profile;
  name: string;
  /** Where side files may lie. */
  folder?: string;
  close(): void;
}

/** While a recorder finishes a file, the same samples are also in the file that this one will replace. */
const unfinishedCopy = /^\.|\.(partial|tmp)$/;
const mostNamed = 20;

function filesIn(folder: string): string[] {
  try {
    const entries = readdirSync(folder, { withFileTypes: true });
    const files = entries.filter(
      (entry) => (entry.isFile() || entry.isSymbolicLink()) && !unfinishedCopy.test(entry.name),
    );
    return files.map(({ name }) => join(folder, name)).sort();
  } catch (error) {
    throw fileError(error, folder, 'read');
  }
}

/** Damage that shows only among the samples costs the rest of that file. */
function readAsFarAsSound(profile: Profile): Profile {
  return deriveProfile(profile, {
    async *batches() {
      try {
        yield* profile.batches();
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
        profile.facts.warnings.push(`${error.message} The rest of this file is left out.`);
      }
    },
  });
}

/** A run that was going on when a file was closed is in the next file too, which knows more of it. */
function withLatestRuns(profiles: readonly Profile[]): Profile[] {
  const later = new Set<string>();
  const hasStart = (dictionary: Dictionary): boolean =>
    (dictionary.run?.from ?? extentOf(dictionary).from) !== undefined;
  return profiles
    .toReversed()
    .map((profile) => {
      const keys = profile.dictionaries.map((dictionary) => (hasStart(dictionary) ? runKey(dictionary) : undefined));
      const dictionaries = profile.dictionaries.filter(
        (_, index) => keys[index] === undefined || !later.has(keys[index]),
      );
      for (const key of keys) if (key !== undefined) later.add(key);
      return deriveProfile(profile, { dictionaries });
    })
    .reverse();
}

/** Opens a folder of rolling files as one recording. A file that cannot be read is left out, and named in a warning. */
export async function openFolder(folder: string, sources: readonly SampleSource[], needs: Needs): Promise<Opened> {
  const inputs: OpenFile[] = [];
  const profiles: Profile[] = [];
  const series = new Map<SampleSource, OpenFile[]>();
  const faults: string[] = [];
  const close = (): void => inputs.forEach((input) => input.close());
  const orFault = async (work: () => Promise<unknown>): Promise<unknown> =>
    work().catch((error: unknown) => {
      if (error instanceof InputError) return faults.push(`Left out: ${error.message}`);
      close();
      throw error;
    });

  for (const path of filesIn(folder)) {
    await orFault(async () => {
      const input = await openInput(path);
      inputs.push(input);
      const source = recognise(input, sources);
      faults.push(...input.warnings);
      if (source.openSeries) return appendTo(series, source, input);
      if (source.name !== 'tprof') {
        throw new InputError(`${path}: this is no rolling file, but ${source.name}. "tailorprof import" joins those.`);
      }
      profiles.push(readAsFarAsSound(deriveProfile(await source.open(input, needs), { name: path })));
    });
  }
  for (const [source, files] of series) {
    await orFault(async () => profiles.push(readAsFarAsSound(await source.openSeries!(files))));
  }
  const more = faults.length > mostNamed ? [`${faults.length - mostNamed} more files are left out.`] : [];
  const warnings = [...faults.slice(0, mostNamed), ...more];
  if (profiles.length === 0) {
    close();
    throw new InputError([`${folder}: this folder holds no recording.`, ...warnings].join('\n'));
  }
  const profile = mergeProfiles(withLatestRuns(profiles));
  profile.facts.warnings.push(...warnings);
  return { profile, name: folder, folder, close };
}
