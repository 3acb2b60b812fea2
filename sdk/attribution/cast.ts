import { appendTo } from '../collections/append-to.js';
import type { Dictionary } from '../dictionary/dictionary.js';
import type { Plans } from '../plans/plans.js';
import type { Claim } from './components.js';
import type { Origins } from './origins.js';

/** A run's dictionary, or some of its entries. */
export interface Part {
  run: number;
  dictionary: Dictionary;
}

/**
 * The runs that appear in one scene. Within the scene, a claim names one of these by its position here. On its way into
 * an origin it is translated to the dictionary that reports show, which may stand for many runs.
 */
export class Cast {
  readonly dictionaries: readonly Dictionary[];
  private readonly translators: ReturnType<Plans['translator']>[];

  constructor(
    private readonly parts: readonly Part[],
    private readonly plans: Plans,
    readonly origins: Origins,
    private readonly matched: boolean[],
  ) {
    this.dictionaries = parts.map(({ dictionary }) => dictionary);
    this.translators = parts.map(({ run, dictionary }) => plans.translator(run, dictionary));
  }

  noteMatch(position: number): void {
    this.matched[this.plans.dictionaryOf(this.parts[position].run)] = true;
  }

  /** Claims of different runs are rivals, also where those are runs of one plan. */
  originOf(claims: readonly Claim[], nearestFirst = false): number {
    const byRun = new Map<number, Claim[]>();
    for (const { dictionary, level, component } of claims) {
      appendTo(byRun, dictionary, this.translators[dictionary](level, component));
    }
    return this.origins.ofRivals(Array.from(byRun.values(), (own) => this.origins.ofClaims(own, nearestFirst)));
  }
}
