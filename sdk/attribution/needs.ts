import type { CodeEntry, Dictionary } from '../dictionary/dictionary.js';
import type { Needs } from '../plugins/sources.js';
import type { MissingData, Profile, SampleBatch } from '../samples/profile.js';
import { tagRegisters } from './data-addresses.js';

export const everything: Needs = { symbols: true, lines: true, stacks: true, registers: ['*'] };

/** What it takes to attribute samples to these levels with these dictionaries. */
export function needsOf(dictionaries: readonly Dictionary[], levels: readonly (string | undefined)[]): Needs {
  const hasEntry = (test: (entry: CodeEntry) => boolean): boolean => dictionaries.some(({ code }) => code?.some(test));
  const lines = levels.includes('line') || hasEntry((entry) => entry.file !== undefined);
  const asksForSymbols = levels.some(
    (level) => level === 'symbol' || (level === undefined && dictionaries.length === 0),
  );
  return {
    symbols: lines || asksForSymbols || hasEntry((entry) => entry.address === undefined),
    lines,
    stacks: hasEntry(() => true),
    registers: [...tagRegisters(dictionaries)],
  };
}

/** Watches the batches go by, to say afterwards what the dictionaries needed and the recording lacked. */
export class Shortfall {
  private readonly registers = new Set<string>();
  private tags: string[] | undefined;
  private hasTimes = false;
  private hasStacks = false;

  constructor(private readonly profile: Profile) {}

  see(batch: SampleBatch): void {
    if (!batch.hasRegisters || batch.hasRegisters.subarray(0, batch.length).includes(1)) {
      for (const name of batch.registers?.keys() ?? []) this.registers.add(name);
    }
    this.hasTimes ||= batch.time !== undefined;
    this.hasStacks ||= batch.stack?.subarray(0, batch.length).some((stack) => stack >= 0) ?? false;
  }

  /** Tags and stacks stand in for each other, so their lack matters only if some samples stayed `undecided`. */
  warnings(undecided: boolean): string[] {
    const { dictionaries, facts } = this.profile;
    const isTimed = dictionaries.some(({ code = [], tags = [], spans = [] }) =>
      [code, tags, spans].some((entries) => entries.some(({ from, until }) => (from ?? until) !== undefined)),
    );
    const tags = (this.tags ??= [...tagRegisters(dictionaries)]);
    const lacking = tags.filter((name) => !this.registers.has(name));
    const missing: MissingData = {
      registers: undecided || !this.hasStacks ? lacking : [],
      monotonicClock: isTimed && (!this.hasTimes || facts.clock !== 'monotonic'),
      stacks: undecided && !this.hasStacks && lacking.length === tags.length,
    };
    const causes: string[] = [];
    if (missing.registers.length > 0) {
      causes.push(`The dictionary has tags in ${missing.registers.join(' and ')}, which the recording lacks.`);
    }
    if (missing.stacks) causes.push('Without tags or stacks, shared code is ambiguous.');
    if (missing.monotonicClock && this.hasTimes && facts.clock === undefined) {
      causes.push(
        'The recording does not name its clock. If it is not CLOCK_MONOTONIC, as assumed, shares may be wrong.',
      );
    } else if (missing.monotonicClock) {
      const lack = this.hasTimes ? 'is not on CLOCK_MONOTONIC' : 'has no times';
      causes.push(`The recording ${lack}, so the dictionary's times were ignored, and reused code is ambiguous.`);
    }
    return causes.length === 0 ? [] : [[...causes, this.profile.advise?.(missing) ?? ''].join(' ').trim()];
  }
}
