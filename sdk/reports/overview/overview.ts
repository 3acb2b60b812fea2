import { Analysis } from '../../attribution/analysis.js';
import type { Owner } from '../../attribution/components.js';
import { appendTo } from '../../collections/append-to.js';
import { describesPlan, planName } from '../../plans/identity.js';
import type { PlanFacts, RunSummary } from '../../plans/plans.js';
import { ownerNamer } from '../component-names.js';
import { eventOfKind, keepsWholeRuns } from '../coverage.js';
import { skewOf, type Skew } from '../figures.js';
import type { Tally } from '../tally.js';

export interface HotOperator {
  name: string;
  /** The name with the operator's number or id, where it has a number or a namesake. */
  label: string;
  kind?: string;
  /** Of its plan. */
  share: number;
}

/** Times are nanoseconds, summed over runs. One that is not known is absent. */
export interface PlanOverview {
  /** What its user calls it. */
  name: string;
  /** A name that no other plan has, for `--component`. */
  label: string;
  runs: number;
  elapsed?: number;
  cpu?: number;
  waiting?: number;
  /** The part of `cpu` that no sample covers. */
  unseen?: number;
  /** Of the event that the shares are about, and `share` of all that event's samples. */
  weight: number;
  share: number;
  hottest: HotOperator[];
  /** Where its threads spent their time, running or not. Present if they waited more than they ran. */
  longest?: HotOperator[];
  /** Present if it has several runs. */
  slowest?: RunSummary[];
  /** The stages in which one task took far longer than the rest, by their last operator. */
  skewed?: (Skew & { operator: string })[];
  /** An index into the analysis's dictionaries. */
  dictionary: number;
}

export interface OutsideWork {
  name: string;
  kind?: string;
  cpu?: number;
  weight: number;
  share: number;
}

/** Where the time went. With a summary, this is `report --view overview --format json`. */
export interface Overview {
  /** The longest elapsed first, or else the costliest. */
  plans: PlanOverview[];
  outside: OutsideWork[];
}

const mostHot = 5;
const noPlan = -1;

/** The same samples with the runs of each plan merged. */
export function merging(analysis: Analysis): Analysis {
  return analysis.plans.areMerged ? analysis : new Analysis(analysis.source, { ...analysis.options, runs: 'merged' });
}

/** Whether reports should open on the overview. */
export function hasSeveralPlans({ plans, options }: Analysis): boolean {
  return plans.areMerged && options.component === undefined && plans.dictionaries.filter(describesPlan).length > 1;
}

/** By plan, the weight of each owner on the tally's level. What belongs to no plan is under `noPlan`. */
function splitByPlan(
  analysis: Analysis,
  tally: Tally,
  event: number,
  isPlan: boolean[],
): Map<number, Map<Owner, number>> {
  const plans = new Map<number, Map<Owner, number>>();
  const byOrigin = !analysis.isBuiltIn(tally.level.id);
  for (const [key, { weight, samples }] of tally.amounts(event)) {
    const around = byOrigin ? analysis.planLevel.outcome(key).shares[0].owner : noPlan;
    for (const { owner, fraction } of tally.level.outcome(key).shares) {
      const dictionary = typeof owner === 'number' ? tally.level.components[owner].dictionary : around;
      const plan = typeof dictionary === 'number' && isPlan[dictionary] ? dictionary : noPlan;
      const owners = plans.get(plan) ?? plans.set(plan, new Map()).get(plan)!;
      // Some recordings have no periods at all.
      owners.set(owner, (owners.get(owner) ?? 0) + (weight || samples) * fraction);
    }
  }
  return plans;
}

const sumOf = (weights: Map<unknown, number> | undefined): number =>
  [...(weights?.values() ?? [])].reduce((a, b) => a + b, 0);

/** Call it once the batches are through. The analysis must merge runs, and the tally be on its default level. */
export function overviewOf(analysis: Analysis, tally: Tally): Overview {
  const { dictionaries, facts, names } = analysis.plans;
  const { components } = tally.level;
  const isPlan = dictionaries.map(describesPlan);
  const [cpuEvent, wallEvent] = [eventOfKind(analysis, 'cpu-time'), eventOfKind(analysis, 'wall-time')];
  const [shown, cpu, wall] = [analysis.event, cpuEvent, wallEvent].map((event) =>
    splitByPlan(analysis, tally, event, isPlan),
  );
  const total = [...shown.values()].reduce((sum, owners) => sum + sumOf(owners), 0) || 1;
  const isWhole = keepsWholeRuns(analysis);
  const labelOf = ownerNamer(tally.level);
  const identify = (owner: Owner): { name: string; kind?: string } =>
    typeof owner === 'string'
      ? { name: `(${owner})`, kind: 'other' }
      : { name: components[owner].name, kind: components[owner].kind };
  const hottestOf = (owners: Map<Owner, number> = new Map()): HotOperator[] =>
    [...owners]
      .sort(([, a], [, b]) => b - a)
      .slice(0, mostHot)
      .map(([owner, weight]) => ({ ...identify(owner), label: labelOf(owner), share: weight / sumOf(owners) }));
  const skews = new Map<number | undefined, NonNullable<PlanOverview['skewed']>>();
  components.forEach(({ attributes, dictionary }, index) => {
    const skew = skewOf(attributes);
    if (skew) appendTo(skews, dictionary, { ...skew, operator: labelOf(index) });
  });

  const describe = (dictionary: number): PlanOverview => {
    const { runs } = facts[dictionary];
    const {
      elapsed,
      cpu: billedCpu,
      waiting: billedWaiting,
      slowest = [],
    }: Partial<PlanFacts> = isWhole ? facts[dictionary] : {};
    const sampled = cpuEvent < 0 ? undefined : sumOf(cpu.get(dictionary));
    const clocked = [...(cpu.get(dictionary) ?? [])].filter(([owner]) => identify(owner).kind === 'unseen');
    const seen = (sampled ?? 0) - sumOf(new Map(clocked));
    const planCpu = billedCpu ?? sampled;
    const waiting =
      billedWaiting ??
      (wallEvent < 0 || cpuEvent < 0 ? undefined : Math.max(0, sumOf(wall.get(dictionary)) - sampled!));
    const weight = sumOf(shown.get(dictionary));
    const mostlyWaits = wallEvent >= 0 && wallEvent !== analysis.event && (waiting ?? 0) > (planCpu ?? 0);
    return {
      name: planName(dictionaries[dictionary]),
      label: names[dictionary],
      runs,
      elapsed,
      cpu: planCpu,
      waiting,
      unseen:
        sampled !== undefined && (billedCpu !== undefined || clocked.length > 0)
          ? Math.max(0, planCpu! - seen)
          : undefined,
      weight,
      share: weight / total,
      hottest: hottestOf(shown.get(dictionary)),
      longest: mostlyWaits ? hottestOf(wall.get(dictionary)) : undefined,
      slowest: runs > 1 && slowest.length > 0 ? slowest : undefined,
      skewed: skews.get(dictionary),
      dictionary,
    };
  };
  const listed = (analysis.chosenPlans ?? [...dictionaries.keys()]).filter(
    (plan) => isPlan[plan] && (isWhole || shown.has(plan)),
  );
  const plans = listed.map(describe);
  const hasElapsed = plans.some(({ elapsed }) => elapsed !== undefined);
  const length = ({ elapsed, cpu = 0 }: PlanOverview): number => (hasElapsed ? (elapsed ?? cpu) : cpu);
  plans.sort((a, b) => length(b) - length(a) || b.weight - a.weight);

  const outside = [...(shown.get(noPlan) ?? [])].map(([owner, weight]): OutsideWork => {
    const own = cpuEvent < 0 ? undefined : (cpu.get(noPlan)?.get(owner) ?? 0);
    return { ...identify(owner), cpu: own, weight, share: weight / total };
  });
  return { plans, outside: outside.sort((a, b) => b.weight - a.weight) };
}
