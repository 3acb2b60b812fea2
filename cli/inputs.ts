import { Analysis } from '../sdk/attribution/analysis.js';
import { everything, needsOf } from '../sdk/attribution/needs.js';
import type { Dictionary } from '../sdk/dictionary/dictionary.js';
import { UsageError } from '../sdk/errors.js';
import type { Needs } from '../sdk/plugins/sources.js';
import { openProfile, type ProfileFile } from '../sdk/samples/open-profile.js';
import { dictionaryFiles } from './dictionary-files.js';
import type { AnalysisFlags, InputFlags } from './options.js';
import { progress, warn } from './output.js';
import { loadPlugins } from './plugins.js';

export async function loadDictionaries({ dictionary: paths = [] }: InputFlags): Promise<Dictionary[]> {
  if (paths.length === 0) return [];
  const { loadDictionary } = await import('../sdk/dictionary/files.js');
  const packer = new (await import('../sdk/plans/packed-runs.js')).RunPacker();
  const dictionaries: Dictionary[] = [];
  for (const path of new Set(paths.flatMap(dictionaryFiles)))
    dictionaries.push(packer.pack(await loadDictionary(path, warn)));
  return dictionaries;
}

export async function openRecording(
  path: string,
  flags: InputFlags,
  dictionaries: readonly Dictionary[],
  needs: Needs = everything,
): Promise<ProfileFile> {
  const onProgress = (done: number, total: number): void => progress(`Reading ${path}`, done / total);
  return openProfile(path, { plugins: await loadPlugins(flags.plugin), dictionaries, needs, onProgress });
}

/** Opens a recording with the dictionaries, plug-ins and filters of the flags. `extra` is what a view looks at. */
export async function openAnalysis(path: string, flags: AnalysisFlags, extra: Partial<Needs> = {}): Promise<Analysis> {
  if ((flags.from ?? -Infinity) >= (flags.until ?? Infinity)) throw new UsageError('--from must be before --until.');
  const dictionaries = await loadDictionaries(flags);
  const base = needsOf(dictionaries, [flags.level, ...(flags.component?.split(':', 1) ?? [])]);
  const needs: Needs = {
    symbols: base.symbols || extra.symbols === true,
    lines: base.lines || extra.lines === true,
    stacks: base.stacks || extra.stacks === true,
    registers: [...base.registers, ...(extra.registers ?? [])],
  };
  return new Analysis(await openRecording(path, flags, dictionaries, needs), flags);
}
