import { dictionaryFormat, dictionaryVersion, type Dictionary } from '../dictionary/dictionary.js';
import type { Labels } from './profile.js';

const reservedKeys = ['symbol', 'module', 'line', 'thread', 'process'];

/** The id of the level that a label's key makes. */
export function labelLevelId(key: string): string {
  return reservedKeys.includes(key) ? `label.${key}` : key;
}

/** Such a dictionary describes the labels of samples, and is no engine's. */
export function describesLabels({ attributes }: Dictionary): boolean {
  return attributes?.labels === true;
}

/**
 * The dictionary that makes a level of each key and a component of each value, or none if there are no labels. A
 * source lists it among its profile's dictionaries.
 */
export function labelDictionaries(labelSets: Iterable<Labels>, engine: string): Dictionary[] {
  const values = new Map<string, Set<string>>();
  for (const labels of labelSets) {
    for (const [key, value] of Object.entries(labels)) {
      const level = labelLevelId(key);
      values.set(level, (values.get(level) ?? new Set<string>()).add(value));
    }
  }
  if (values.size === 0) return [];
  const levels = Array.from(values, ([id, names]) => ({
    id,
    components: Array.from(names, (name) => ({ id: name, name })),
  }));
  const identity = { format: dictionaryFormat, version: dictionaryVersion, engine, name: 'labels' } as const;
  return [{ ...identity, levels, attributes: { labels: true } }];
}

/** Makes one dictionary of those that describe labels, so that a value is one component in all recordings. */
export function joinLabelDictionaries(dictionaries: readonly Dictionary[]): Dictionary[] {
  // The first release kept labels in tags, and those stay with their own dictionary.
  const joined = dictionaries.filter((dictionary) => describesLabels(dictionary) && !dictionary.tags);
  const labelSets = joined.flatMap(({ levels }) =>
    levels.flatMap((level) => level.components.map(({ id }) => ({ [level.id]: id }))),
  );
  const others = dictionaries.filter((dictionary) => !(describesLabels(dictionary) && !dictionary.tags));
  return [...others, ...labelDictionaries(labelSets, joined[0]?.engine ?? 'labels')];
}
