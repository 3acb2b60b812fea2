import type { Claim } from '../attribution/components.js';
import type { Dictionary } from '../dictionary/dictionary.js';
import { elapsedOf } from './extent.js';
import { distinctNames, planIdentity, planName } from './identity.js';
import { MergedPlan, type Placement } from './merged-plan.js';

/** One run, by the name that `--component` picks it with. Times are nanoseconds. */
export interface RunSummary {
  name: string;
  elapsed: number;
  cpu?: number;
}

/** Sums over the runs of a plan. One that any run lacks is absent, as it would pass for the whole. */
export interface PlanFacts {
  runs: number;
  elapsed?: number;
  cpu?: number;
  waiting?: number;
  /** The longest first. */
  slowest: RunSummary[];
}

const slowestKept = 3;

function addRun(facts: PlanFacts, name: string, dictionary: Dictionary): void {
  const own = { elapsed: elapsedOf(dictionary), cpu: dictionary.run?.cpu, waiting: dictionary.run?.waiting };
  const count = dictionary.run?.count ?? 1;
  for (const figure of ['elapsed', 'cpu', 'waiting'] as const) {
    const sofar = figure in facts ? facts[figure] : 0;
    facts[figure] = sofar === undefined || own[figure] === undefined ? undefined : sofar + own[figure];
  }
  facts.runs += count;
  if (own.elapsed === undefined || count !== 1) return;
  facts.slowest.push({ name, elapsed: own.elapsed, cpu: own.cpu });
  facts.slowest = facts.slowest.sort((a, b) => b.elapsed - a.elapsed).slice(0, slowestKept);
}

function hasComponent({ levels }: Dictionary, wanted: string): boolean {
  return levels.some(({ id: level, components }) => {
    const text = wanted.startsWith(`${level}:`) ? wanted.slice(level.length + 1) : wanted;
    return components.some(({ id, name }) => id === text || name === text);
  });
}

/** The dictionaries that reports show: one for each run, or one for all the runs of each plan. */
export class Plans {
  /** What samples are matched against. */
  readonly runs: readonly Dictionary[];
  readonly dictionaries: readonly Dictionary[];
  /** These are by dictionary. No two have one name. */
  readonly names: string[];
  readonly facts: PlanFacts[] = [];
  readonly identities: string[] = [];
  readonly warnings: string[] = [];
  /** These two are by run, and empty unless runs are merged. */
  private readonly planOfRun: number[] = [];
  private readonly placements: Placement[] = [];

  /** `wanted` is the name of a run or a component. Runs that have it stay apart from those that do not. */
  constructor(
    runs: readonly Dictionary[],
    readonly areMerged: boolean,
    wanted?: string,
  ) {
    const runNames = distinctNames(runs.map(({ name, engine }) => name ?? engine ?? 'dictionary'));
    if (areMerged) {
      this.runs = runs;
      this.dictionaries = this.merge(runNames, wanted);
      this.names = this.nameMerged(runNames.indexOf(wanted!), wanted);
    } else {
      this.runs = this.dictionaries = unpacked(runs);
      this.names = runNames;
      this.runs.forEach((run, index) => addRun((this.facts[index] = { runs: 0, slowest: [] }), runNames[index], run));
    }
  }

  dictionaryOf(run: number): number {
    return this.areMerged ? this.planOfRun[run] : run;
  }

  /** Returns a function that says which component of `dictionaries` each of a run's is. */
  translator(run: number, { levels }: Dictionary): (level: string, component: string) => Claim {
    const dictionary = this.dictionaryOf(run);
    if (!this.areMerged) return (level, component) => ({ dictionary, level, component });
    const ids = new Map<string, Map<string, string>>();
    const idsOn = (level: string): Map<string, string> => {
      const position = levels.findIndex(({ id }) => id === level);
      const merged = this.dictionaries[dictionary].levels.find(({ id }) => id === level)?.components ?? [];
      const places = this.placements[run][position];
      return new Map(levels[position]?.components.map(({ id }, index) => [id, merged[places[index]].id]));
    };
    return (level, component) => {
      if (!ids.has(level)) ids.set(level, idsOn(level));
      return { dictionary, level, component: ids.get(level)!.get(component) ?? component };
    };
  }

  private merge(runNames: string[], wanted: string | undefined): Dictionary[] {
    const plans: MergedPlan[] = [];
    const indices = new Map<string, number>();
    const identityByKey = new Map<string, string>();
    const clashes = new Set<string>();
    this.runs.forEach((packed, index) => {
      const run = { ...packed };
      const identity = planIdentity(run);
      const apart = wanted === undefined ? '' : runNames[index] === wanted ? 'run' : hasComponent(run, wanted);
      let plan = indices.get(`${apart} ${identity}`);
      if (plan === undefined) {
        indices.set(`${apart} ${identity}`, (plan = plans.push(new MergedPlan(run)) - 1));
        this.facts.push({ runs: 0, slowest: [] });
        this.identities.push(identity);
        const key = JSON.stringify([run.engine, run.plan]);
        if (run.plan !== undefined && (identityByKey.get(key) ?? identity) !== identity) clashes.add(run.plan);
        identityByKey.set(key, identity);
      }
      this.planOfRun.push(plan);
      this.placements.push(plans[plan].add(run));
      addRun(this.facts[plan], runNames[index], run);
    });
    for (const key of [...clashes].slice(0, 5)) {
      this.warnings.push(`Dictionaries with the plan key "${key}" have different operators, so they are kept apart.`);
    }
    return plans.map((plan) => plan.build());
  }

  /** A run that was picked keeps the name that it was picked by. */
  private nameMerged(pickedRun: number, wanted: string | undefined): string[] {
    const given = this.dictionaries.map(planName);
    const isShared = distinctNames(given).map((name, index) => name !== given[index]);
    const names = distinctNames(
      this.dictionaries.map(({ name }, index) =>
        isShared[index] && name !== undefined && name !== given[index] ? `${given[index]} (${name})` : given[index],
      ),
    );
    if (pickedRun >= 0) names[this.planOfRun[pickedRun]] = wanted!;
    return names;
  }
}

/** Every report looks at each dictionary many times, so those that are kept packed are unpacked once. */
function unpacked(runs: readonly Dictionary[]): readonly Dictionary[] {
  const isPacked = (run: Dictionary): boolean => Object.getOwnPropertySymbols(run).length > 0;
  return runs.some(isPacked) ? runs.map((run) => ({ ...run })) : runs;
}
