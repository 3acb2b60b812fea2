import type { Dictionary } from '../dictionary/dictionary.js';
import { applyPatch, makePatch } from './patch.js';

/** How one run's dictionary differs from another's. `schemas/tprof.fbs` defines it. */
export type Difference = [patch: unknown, replacements?: [string, string][]];

/** A name that changes in fewer places than this is patched in each. */
const manyPlaces = 4;
/** A word this long is a name of its own, such as a generated class's, wherever in a text it stands. */
const longWord = /\w{16,}/g;
const jsonString = /("[^"\\]*(?:\\.[^"\\]*)*")/;

/** A run that others are stored as differences from. */
export class BaseRun {
  /** Its JSON, cut so that every second piece is a string. */
  private readonly pieces: string[];
  private readonly hasLongWord: boolean[];

  /** The dictionary must be plain JSON, and never change. */
  constructor(readonly dictionary: Dictionary) {
    this.pieces = JSON.stringify(dictionary).split(jsonString);
    this.hasLongWord = this.pieces.map((piece) => piece.search(longWord) >= 0);
  }

  /** Ids such as "Query 7" stand in hundreds of entries, so they are replaced everywhere before the rest is patched. */
  differenceOf(run: Dictionary): Difference {
    const changes = new Map<string, { to: string; places: number }>();
    countChanges(this.dictionary, run, changes);
    const frequent = [...changes].filter(([, { places }]) => places >= manyPlaces);
    const replacements = frequent.map(([from, { to }]): [string, string] => [from, to]);
    const patch = makePatch(this.replace(replacements), run) ?? {};
    return replacements.length > 0 ? [patch, replacements] : [patch];
  }

  /** The run, not yet validated. Throws a RangeError if the difference does not fit. */
  apply([patch, replacements = []]: Difference): unknown {
    return applyPatch(this.replace(replacements), patch);
  }

  private replace(replacements: [string, string][]): unknown {
    if (replacements.length === 0) return this.dictionary;
    try {
      const table = new Map(replacements);
      // Each JSON string is looked up whole, and else by its long words.
      const replaced = this.pieces.map((piece, index) => {
        if (index % 2 === 0) return piece;
        return (
          table.get(piece) ??
          (this.hasLongWord[index] ? piece.replace(longWord, (word) => table.get(word) ?? word) : piece)
        );
      });
      return JSON.parse(replaced.join(''));
    } catch {
      throw new RangeError('its replacements do not give a dictionary');
    }
  }
}

function countChanges(base: unknown, value: unknown, changes: Map<string, { to: string; places: number }>): void {
  if (typeof base === 'object' && typeof value === 'object' && base !== null && value !== null) {
    for (const [key, own] of Object.entries(base)) countChanges(own, (value as Record<string, unknown>)[key], changes);
  } else if (typeof base === 'string' && typeof value === 'string' && base !== value) {
    const [before, after] = [base, value].map((text): string[] => text.match(/(?<!\w)(?=\w*[g-z])\w{16,}/gi) ?? []);
    const word = before.findIndex((each, index) => index < after.length && each !== after[index]);
    const [from, to] = word < 0 ? [JSON.stringify(base), JSON.stringify(value)] : [before[word], after[word]];
    if (!changes.has(from)) changes.set(from, { to, places: 0 });
    changes.get(from)!.places += changes.get(from)!.to === to ? 1 : -1;
  }
}
