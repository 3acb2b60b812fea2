import { describesLabels, labelLevelId } from '../samples/label-levels.js';
import type { Labels } from '../samples/profile.js';
import type { Cast } from './cast.js';
import { none } from './origins.js';

/** Turns the labels of a sample into an origin: each value claims the sample on the level of its key. */
export class LabelReader {
  private readonly dictionary: number;
  private readonly components: Map<string, Set<string>>;
  /** By label set. */
  private readonly known: number[] = [];

  constructor(private readonly cast: Cast) {
    const { dictionaries } = cast;
    this.dictionary = dictionaries.findIndex((dictionary) => describesLabels(dictionary) && !dictionary.tags);
    const levels = dictionaries[this.dictionary]?.levels ?? [];
    this.components = new Map(levels.map((level) => [level.id, new Set(level.components.map(({ id }) => id))]));
  }

  origin(labelSets: readonly Labels[], index: number): number {
    return index < 0 ? none : (this.known[index] ??= this.resolve(labelSets[index]));
  }

  private resolve(labels: Labels): number {
    const { dictionary } = this;
    const claims = Object.entries(labels)
      .map(([key, component]) => ({ dictionary, level: labelLevelId(key), component }))
      .filter(({ level, component }) => this.components.get(level)?.has(component));
    if (claims.length > 0) this.cast.noteMatch(dictionary);
    return this.cast.originOf(claims, claims.length > 1);
  }
}
