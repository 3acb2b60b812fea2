import { statSync } from 'node:fs';
import { join } from 'node:path';
import { everything } from '../attribution/needs.js';
import type { Dictionary } from '../dictionary/dictionary.js';
import { UsageError } from '../errors.js';
import { openInput, type OpenFile } from '../files/input-file.js';
import { resolveServices, type Plugin } from '../plugins/plugin.js';
import type { Needs, SampleSource } from '../plugins/sources.js';
import { deriveProfile } from './derived-profile.js';
import type { Opened } from './folder.js';
import type { Profile, SampleBatch } from './profile.js';
import { recognise } from './recognise.js';
import { symbolized } from './symbolized.js';
import { alignWithSpans } from './wall-clock.js';

export interface OpenOptions {
  /** Adapters for formats other than `.tprof`. */
  plugins?: readonly Plugin[];
  /** Used beside those in the file. One with the same engine and name replaces the stored one. */
  dictionaries?: readonly Dictionary[];
  /** By default, all that the file has. */
  needs?: Needs;
  /** Told the bytes read so far, of how many. */
  onProgress?(done: number, total: number): void;
}

/** A profile that holds a file, until its batches are through or it is closed. */
export interface ProfileFile extends Profile {
  close(): void;
}

/**
 * Opens a recording in any known format, recognised by its content, packed or not. `-` is standard input, and a folder
 * of rolling files is one recording.
 */
export async function openProfile(path: string, options: OpenOptions = {}): Promise<ProfileFile> {
  const { needs = everything, dictionaries = [] } = options;
  const { sources, symbolizers } = await resolveServices(options.plugins);
  // `perf record --threads` writes a folder, whose file `data` leads to the others.
  const file =
    isFolder(path) && statSync(join(path, 'data'), { throwIfNoEntry: false })?.isFile() ? join(path, 'data') : path;
  const opened = isFolder(file)
    ? await (await import('./folder.js')).openFolder(path, sources, needs)
    : await openFile(file, sources, needs, options.onProgress);
  const { name, folder, close } = opened;
  const profile = symbolized(opened.profile, symbolizers, needs, folder);

  let isSpent = false;
  async function* batches(): AsyncGenerator<SampleBatch> {
    if (isSpent) throw new UsageError(`${name} has been read already. Open it again for another report.`);
    isSpent = true;
    try {
      yield* profile.batches();
    } finally {
      close();
    }
  }

  const keyOf = (dictionary: Dictionary): string => JSON.stringify([dictionary.engine, dictionary.name]);
  const given = new Set(dictionaries.map(keyOf));
  const all = [...dictionaries, ...profile.dictionaries.filter((stored) => !given.has(keyOf(stored)))];
  alignWithSpans(profile.facts, all);
  return { ...deriveProfile(profile, { name, dictionaries: all, batches }), close };
}

function isFolder(path: string): boolean {
  try {
    return path !== '-' && statSync(path).isDirectory();
  } catch {
    // Opening it as a file will say what is wrong.
    return false;
  }
}

async function openFile(
  path: string,
  sources: readonly SampleSource[],
  needs: Needs,
  onProgress: OpenOptions['onProgress'],
): Promise<Opened> {
  const input = await openInput(path);
  try {
    const watched: OpenFile = {
      ...input,
      read(target, position) {
        onProgress?.(position, input.size);
        return input.read(target, position);
      },
    };
    const profile = await recognise(input, sources).open(watched, needs);
    profile.facts.warnings.push(...input.warnings);
    return { profile, name: input.name, folder: input.folder, close: input.close };
  } catch (error) {
    input.close();
    throw error;
  }
}
