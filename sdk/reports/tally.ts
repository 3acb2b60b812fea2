import type { Analysis } from '../attribution/analysis.js';
import type { OtherKind } from '../attribution/components.js';
import type { AttributedBatch, ProfileLevel } from '../attribution/levels.js';
import { samplesWithSums } from '../samples/event-choice.js';
import { driftOf, effectiveSamples, shareInterval } from './intervals.js';
import { UnownedCode } from './unowned-code.js';

export interface Amount {
  samples: number;
  /** The sum of the periods. */
  weight: number;
}

/** An amount as a part of all the event's samples. */
export interface Portion extends Amount {
  share: number;
  /** The 95% confidence interval of the share. */
  interval: [number, number];
}

/** Components that polling could not tell apart, by their index in the level, with what each was billed. */
export type Joined = Map<number, Amount>;

/** One event's samples on one level. */
export class Totals implements Amount {
  samples = 0;
  weight = 0;
  effectiveSamples = 0;
  /** By index into the level's components. Those without samples are absent. */
  readonly components = new Map<number, Amount>();
  readonly other: Record<OtherKind, Amount> = {
    kernel: { samples: 0, weight: 0 },
    ambiguous: { samples: 0, weight: 0 },
    unattributed: { samples: 0, weight: 0 },
  };
  /** Samples that skid correction gave to another component, and those that it could not decide. */
  readonly skid = { moved: 0, uncertain: 0 };
  /** The costliest first. */
  joined: Joined[] = [];

  constructor(
    readonly level: ProfileLevel,
    readonly event: number,
    readonly drift: number,
  ) {}

  portion({ samples, weight }: Amount = { samples: 0, weight: 0 }): Portion {
    // Some recordings have no periods at all.
    const share = Math.min(1, this.weight > 0 ? weight / this.weight : samples / (this.samples || 1));
    return { samples, weight, share, interval: shareInterval(share, this.effectiveSamples, this.drift) };
  }

  /** The portion of the components that `has` picks. Of a group that they are a part of, all may be theirs, or none. */
  portionOf(amount: Amount | undefined, has: (component: number) => boolean): Portion {
    const portion = this.portion(amount);
    const [least, most] = [sumOf([portion]), sumOf([portion])];
    for (const joined of this.joined) {
      const inside = [...joined.keys()].filter(has).length;
      if (inside === 0 || inside === joined.size) continue;
      for (const [component, part] of joined) {
        if (has(component)) addAmount(least, part, -1);
        else addAmount(most, part);
      }
    }
    const lowest = { samples: Math.max(0, least.samples), weight: Math.max(0, least.weight) };
    return { ...portion, interval: [this.portion(lowest).interval[0], this.portion(most).interval[1]] };
  }

  portionOfComponent(index: number): Portion {
    return this.portionOf(this.components.get(index), (component) => component === index);
  }
}

export function sumOf(amounts: Iterable<Amount>): Amount {
  return [...amounts].reduce((sum, amount) => addAmount(sum, amount), { samples: 0, weight: 0 });
}

export function addAmount(sum: Amount, { samples, weight }: Amount, fraction = 1): Amount {
  sum.samples += samples * fraction;
  sum.weight += weight * fraction;
  return sum;
}

/** Adds rows for as long as they are of one event and their keys fit, and returns the first that is left. */
function addWhileAlike(
  sums: Float64Array,
  row: number,
  end: number,
  keys: ArrayLike<number>,
  event: Uint16Array,
  period: Float64Array,
  count?: Float64Array,
): number {
  for (const own = event[row]; row < end; row++) {
    const at = 3 * keys[row];
    if (event[row] !== own || at >= sums.length) break;
    const weight = period[row];
    const samples = count === undefined ? 1 : count[row];
    sums[at] += samples;
    sums[at + 1] += weight;
    if (samples > 0) sums[at + 2] += samples === 1 ? weight * weight : (weight * weight) / samples;
  }
  return row;
}

/** Sums samples by event and key, and resolves the keys to components only at the end. */
export class Tally {
  /** For each event and key: samples, weight, and squared periods. */
  private readonly sums: Float64Array[] = [];
  /** For each event that was counted as its sum: its own samples. */
  private readonly parts: number[] = [];

  constructor(
    private readonly analysis: Analysis,
    readonly level: ProfileLevel,
    /** Present if the report is to say what the unattributed code is. */
    readonly unowned?: UnownedCode,
  ) {}

  add(batch: AttributedBatch): void {
    this.addRows(batch.length, this.level.keys(batch), batch.event, batch.period, batch.count);
    this.unowned?.add(batch);
    const { recordedEvent, event, count, length } = batch;
    for (let row = 0; recordedEvent && row < length; row++) {
      const part = recordedEvent[row];
      if (part !== event[row]) this.parts[part] = (this.parts[part] ?? 0) + (count?.[row] ?? 1);
    }
  }

  /** It takes columns, since batches differ in shape, and each new shape would make V8 compile the loop again. */
  private addRows(
    length: number,
    keys: ArrayLike<number>,
    event: Uint16Array,
    period: Float64Array,
    count?: Float64Array,
  ): void {
    for (let row = 0; row < length;) {
      row = addWhileAlike(this.reserve(event[row], 3 * keys[row]), row, length, keys, event, period, count);
    }
  }

  /** The samples of each event. A sum and its parts have theirs, whichever of them the report is about. */
  samplesByEvent(): number[] {
    const counted = (event: number): number =>
      this.sums[event]?.reduce((sum, value, at) => (at % 3 === 0 ? sum + value : sum), 0) ?? 0;
    const samples = samplesWithSums(this.analysis.profile.tables.events, counted);
    return samples.map((count, event) => count + (this.parts[event] ?? 0));
  }

  /** An event's samples by the level's key. */
  *amounts(event: number): Generator<[key: number, amount: Amount]> {
    const sums = this.sums[event] ?? [];
    for (let at = 0; at < sums.length; at += 3)
      if (sums[at] > 0) yield [at / 3, { samples: sums[at], weight: sums[at + 1] }];
  }

  totals(event: number): Totals {
    const described = this.analysis.profile.tables.events[event];
    const totals = new Totals(this.level, event, driftOf(described));
    const sums = this.sums[event] ?? [];
    let squares = 0;
    for (let at = 0; at < sums.length; at += 3) {
      if (sums[at] === 0) continue;
      const amount = { samples: sums[at], weight: sums[at + 1] };
      const { shares, skid } = this.level.outcome(at / 3);
      addAmount(totals, amount);
      squares += sums[at + 2];
      if (skid) totals.skid[skid] += amount.samples;
      for (const { owner, fraction } of shares) {
        if (typeof owner === 'number' && !totals.components.has(owner))
          totals.components.set(owner, { samples: 0, weight: 0 });
        addAmount(typeof owner === 'number' ? totals.components.get(owner)! : totals.other[owner], amount, fraction);
      }
    }
    totals.effectiveSamples =
      squares > 0 ? effectiveSamples({ weight: totals.weight, squares }, described) : totals.samples;
    totals.joined = this.joined(event);
    return totals;
  }

  /** The groups of short tasks that have several owners on this level. */
  private joined(event: number): Joined[] {
    const { analysis, level } = this;
    if (!analysis.shortTasks || analysis.isBuiltIn(level.id)) return [];
    const amounts = new Map(this.amounts(event));
    const groups = analysis.shortTasks.groups().map((origins) => {
      const joined: Joined = new Map();
      for (const origin of origins.filter((each) => amounts.has(each))) {
        for (const { owner, fraction } of level.outcome(origin).shares) {
          if (typeof owner !== 'number') continue;
          joined.set(owner, addAmount(joined.get(owner) ?? sumOf([]), amounts.get(origin)!, fraction));
        }
      }
      return joined;
    });
    return groups.filter(({ size }) => size > 1).sort((a, b) => sumOf(b.values()).weight - sumOf(a.values()).weight);
  }

  private reserve(event: number, at: number): Float64Array {
    const sums = this.sums[event];
    if (sums !== undefined && at < sums.length) return sums;
    this.sums[event] = new Float64Array(2 * at + 48);
    this.sums[event].set(sums ?? []);
    return this.sums[event];
  }
}

/** A tally that can also say what the unattributed code is, where dictionaries leave any. */
export function explainingTally(analysis: Analysis, id: string): Tally {
  const level = analysis.level(id);
  return new Tally(analysis, level, analysis.isBuiltIn(id) ? undefined : new UnownedCode(analysis, level));
}

/** Reads all batches, and sums them on each of the levels. The first tally `explains` its unattributed code on request. */
export async function tallyLevels(
  analysis: Analysis,
  levels: readonly string[],
  { explains = false } = {},
): Promise<Tally[]> {
  const tallies = levels.map((id, index) =>
    explains && index === 0 ? explainingTally(analysis, id) : new Tally(analysis, analysis.level(id)),
  );
  for await (const batch of analysis.batches()) for (const tally of tallies) tally.add(batch);
  return tallies;
}
