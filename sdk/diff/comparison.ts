import type { Analysis } from '../attribution/analysis.js';
import { otherKinds, type Owner } from '../attribution/components.js';
import { InputError } from '../errors.js';
import { describesPlan } from '../plans/identity.js';
import { ownerIdentity, ownerLabeller } from '../reports/component-names.js';
import { summarise, type Summary } from '../reports/summary.js';
import type { Portion, Tally, Totals } from '../reports/tally.js';
import { matchComponents, type Both } from './matching.js';

const z = 1.959964;

/** A run whose samples have been read. */
export interface MeasuredRun {
  /** What to call it, such as its file. */
  name: string;
  analysis: Analysis;
  tally: Tally;
}

export interface Change {
  /** After less before, in the event's unit. */
  weight: number;
  /** The 95% interval of `weight`, from sampling alone. */
  interval: [number, number];
  /** Of the earlier weight. Absent if there was none. */
  percent?: number;
  /** The interval contains zero. */
  withinNoise: boolean;
}

export interface ComponentSide extends Portion {
  id?: string;
  dictionary?: string;
  /** Where times are for each run: the runs of its plan, which its weight was divided by. */
  runs?: number;
}

export interface ComponentChange {
  name: string;
  /** Tells it from its namesakes. */
  label: string;
  /** `other` for the samples that no component owns. */
  kind?: string;
  detail?: string;
  /** Present if it exists in one run alone. */
  only?: 'before' | 'after';
  /** Present if it stands elsewhere in the later plan. */
  moved?: true;
  before: ComponentSide | null;
  after: ComponentSide | null;
  change: Change;
}

/** This is `diff --format json`. */
export interface Comparison {
  level: string;
  event: string | null;
  unit?: string;
  before: Summary & { name: string };
  after: Summary & { name: string };
  /** Present if runs are merged and a plan has several. Weights of components, and the total, are then for each run. */
  perRun?: true;
  total: Change;
  /** The largest change first. */
  components: ComponentChange[];
  warnings: string[];
}

/** A weight that is the sum over so many runs. */
interface Part {
  weight: number;
  runs: number;
}

/**
 * Returns the number of runs that an owner's weight is the sum of. Work outside any plan goes by the mean over the
 * plans, as if the recording were so many rounds of them.
 */
function runCounter({ plans }: Analysis, { level }: Totals): (owner: Owner) => number {
  const isPlan = plans.dictionaries.map(describesPlan);
  const counts = plans.facts.filter((_, plan) => isPlan[plan]).map(({ runs }) => runs);
  const rounds = counts.reduce((sum, runs) => sum + runs, 0) / counts.length || 1;
  return (owner) => {
    const dictionary = typeof owner === 'number' ? level.components[owner].dictionary : undefined;
    return dictionary !== undefined && isPlan[dictionary] ? plans.facts[dictionary].runs : rounds;
  };
}

/**
 * A component's samples are taken for a Poisson count. One more is added on each side, so that finding none is not
 * taken for certainty.
 */
function changeOf(parts: Both<readonly Part[]>, totals: Both<Totals>): Change {
  const variances = totals.map(({ weight, effectiveSamples }, side) => {
    const period = effectiveSamples > 0 ? weight / effectiveSamples : 0;
    const fewestRuns = parts[side].reduce((least, { runs }) => Math.min(least, runs), Infinity);
    const sum = parts[side].reduce((total, part) => total + part.weight / part.runs ** 2, 0);
    return (sum + period / (parts[side].length > 0 ? fewestRuns : 1) ** 2) * period;
  });
  const weights = parts.map((side) => side.reduce((sum, { weight, runs }) => sum + weight / runs, 0));
  const weight = weights[1] - weights[0];
  const margin = z * Math.sqrt(variances[0] + variances[1]);
  return {
    weight,
    interval: [weight - margin, weight + margin],
    percent: weights[0] > 0 ? (100 * weight) / weights[0] : undefined,
    withinNoise: Math.abs(weight) <= margin,
  };
}

/** In a recording without periods, each sample weighs 1. */
function totalsOf({ analysis, tally }: MeasuredRun): Totals {
  const totals = tally.totals(analysis.event);
  if (totals.weight > 0) return totals;
  for (const amount of [totals, ...totals.components.values(), ...Object.values(totals.other)])
    amount.weight = amount.samples;
  return totals;
}

/** Recordings of one event may still weigh it differently, as when one of them has lost its periods. */
function checkScales(before: Comparison['before'], after: Comparison['after']): string[] {
  if (before.unit !== after.unit) {
    const [earlier, later] = [before, after].map(
      ({ name, event, unit }) => `${name} has ${event} in ${unit ?? 'samples'}`,
    );
    throw new InputError(`${earlier} and ${later}, which cannot be compared. Record both with their periods.`);
  }
  const [counted, weighed] = before.weight === before.samples ? [before, after] : [after, before];
  if (counted.weight !== counted.samples) return [];
  if (weighed.weight !== weighed.samples) {
    return [
      `Each sample of ${counted.name} weighs 1, unlike those of ${weighed.name}. If it has lost its periods, only shares can be compared.`,
    ];
  }
  if (before.frequency !== after.frequency) {
    return ['The runs have no periods and were not sampled at the same rate, so only shares can be compared.'];
  }
  return [];
}

function checkEvents(before: Comparison['before'], after: Comparison['after']): string[] {
  if (before.samples === 0 || after.samples === 0) return [];
  if (before.event === after.event) return checkScales(before, after);
  const clash = `${before.name} counts ${before.event} and ${after.name} counts ${after.event}`;
  if (before.unit !== undefined && before.unit === after.unit) return [`${clash}. Both are in ${before.unit}.`];
  throw new InputError(`${clash}, which cannot be compared. If they have an event in common, choose it with --event.`);
}

/** "HashJoin (join2)" and "HashJoin (join1)" become "HashJoin (join2 → join1)". */
function joinLabels([before, after = before]: string[]): string {
  const [earlier, later] = [before, after].map((label) => /^(.* \()(.*)\)$/s.exec(label));
  return before !== after && earlier && earlier[1] === later?.[1] ? `${earlier[1]}${earlier[2]} → ${later[2]})` : after;
}

/** `owners` has, for each row of the comparison, what it stands for in each run. */
export function compare(runs: Both<MeasuredRun>): { comparison: Comparison; owners: Both<Owner | undefined>[] } {
  const totals = runs.map(totalsOf) as Both<Totals>;
  const [before, after] = runs.map(({ name, analysis, tally }, side) => ({
    name,
    ...summarise(analysis, tally, totals[side]),
  }));
  const warnings = [
    ...checkEvents(before, after),
    ...[before, after].flatMap((run) =>
      run.warnings.map((text) => (text.includes(`${run.name}: `) ? text : `${run.name}: ${text}`)),
    ),
  ];
  const { level } = before;
  const { partners, moved } = matchComponents([runs[0].analysis, runs[1].analysis], level);
  const pairs: Both<Owner | undefined>[] = [
    ...totals[0].level.components.map((_, index): Both<Owner | undefined> => [index, partners[0].get(index)]),
    ...[...totals[1].level.components.keys()]
      .filter((index) => !partners[1].has(index))
      .map((index): Both<Owner | undefined> => [undefined, index]),
    ...otherKinds.map((kind): Both<Owner> => [kind, kind]),
  ];

  const labellers = runs.map(({ analysis }, side) => ownerLabeller(analysis, totals[side].level));
  const runsOf = runs.map(({ analysis }, side) => runCounter(analysis, totals[side]));
  const perRun = runs.some(({ analysis }) => analysis.plans.facts.some((facts) => facts.runs > 1)) || undefined;
  const partsOf = (owners: readonly (Owner | undefined)[], side: number): Part[] =>
    owners.flatMap((owner) => {
      if (owner === undefined) return [];
      const amount = typeof owner === 'number' ? totals[side].components.get(owner) : totals[side].other[owner];
      return [{ weight: amount?.weight ?? 0, runs: runsOf[side](owner) }];
    });
  const describe = (owners: Both<Owner | undefined>): ComponentChange => {
    const [earlier, later] = owners.map((owner, side) => {
      if (owner === undefined) return null;
      const { id, dictionary } = ownerIdentity(runs[side].analysis, totals[side].level, owner);
      const amount = typeof owner === 'number' ? totals[side].components.get(owner) : totals[side].other[owner];
      const portion = totals[side].portionOf(amount, (component) => component === owner);
      const count = runsOf[side](owner);
      return { id, dictionary, ...portion, ...(perRun && { weight: portion.weight / count, runs: count }) };
    });
    const side = later ? 1 : 0;
    const owner = owners[side]!;
    const { name, kind } = ownerIdentity(runs[side].analysis, totals[side].level, owner);
    const detail = typeof owner === 'number' ? totals[side].level.components[owner].attributes?.detail : undefined;
    return {
      name,
      label: joinLabels(owners.flatMap((own, run) => (own === undefined ? [] : [labellers[run](own)]))),
      kind,
      detail: typeof detail === 'string' ? detail : undefined,
      only: !later ? 'before' : !earlier ? 'after' : undefined,
      moved: moved.has(owners[0] as number) || undefined,
      before: earlier,
      after: later,
      change: changeOf([partsOf([owners[0]], 0), partsOf([owners[1]], 1)], totals),
    };
  };
  // An operator that only one plan has is news even without samples; an instruction is not.
  const isPlan = level === runs[0].analysis.defaultLevel;
  const rows = pairs
    .map((owners) => ({ owners, row: describe(owners) }))
    .filter(({ row }) => row.before?.samples || row.after?.samples || (isPlan && row.only))
    .sort((a, b) => Math.abs(b.row.change.weight) - Math.abs(a.row.change.weight));
  const wholes = totals.map(({ components }, side) => partsOf([...components.keys(), ...otherKinds], side));
  const total = changeOf(wholes as Both<Part[]>, totals);
  const { event, unit } = after.samples > 0 ? after : before;
  return {
    comparison: { level, event, unit, before, after, perRun, total, components: rows.map(({ row }) => row), warnings },
    owners: rows.map(({ owners }) => owners),
  };
}
