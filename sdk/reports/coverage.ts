import type { Analysis } from '../attribution/analysis.js';
import { eventKind } from '../samples/event-kind.js';
import { counted, formatDuration, formatShare } from '../text/numbers.js';
import { fewSamples } from './intervals.js';
import type { Tally } from './tally.js';

/** CPU time that the system billed and that no sample covers. Times are nanoseconds. */
export interface Unseen {
  billed: number;
  unseen: number;
  /** The plans that most of it was billed to. Empty if only the whole recording's time is known. */
  plans: { name: string; unseen: number }[];
}

/** Less than this part of what was billed, or than this many samples' worth, may be chance. */
const clearShare = 0.1;
const clearSamples = 10;
const clearTime = 20e6;
/** A program that uses less than this part of one CPU is not busy. */
const busyShare = 0.2;

export function eventOfKind(analysis: Analysis, kind: 'cpu-time' | 'wall-time'): number {
  const { events } = analysis.profile.tables;
  const fits = (index: number): boolean => eventKind(events[index]) === kind && events[index].unit === 'nanoseconds';
  return [analysis.event, ...events.keys()].find((index) => index >= 0 && fits(index)) ?? -1;
}

/** What the system billed is known for whole runs, so it says nothing of samples that a filter has cut out of them. */
export function keepsWholeRuns(analysis: Analysis): boolean {
  const { options, chosenPlans } = analysis;
  const { from, until, thread, component } = options;
  return (from ?? until ?? thread) === undefined && (component === undefined || chosenPlans !== undefined);
}

/** By dictionary, the weight of an event's samples. The tally must be on a level of the dictionaries. */
export function weightByPlan(analysis: Analysis, tally: Tally, event: number): Map<number, number> {
  const weights = new Map<number, number>();
  for (const [key, { weight }] of tally.amounts(event)) {
    for (const { owner, fraction } of analysis.planLevel.outcome(key).shares) {
      if (typeof owner === 'number') weights.set(owner, (weights.get(owner) ?? 0) + weight * fraction);
    }
  }
  return weights;
}

/** Absent unless the system billed clearly more than the samples of the report's event cover. */
export function findUnseen(analysis: Analysis, tally: Tally): Unseen | undefined {
  const { event, plans, profile, chosenPlans } = analysis;
  if (event !== eventOfKind(analysis, 'cpu-time') || event < 0 || !keepsWholeRuns(analysis)) return undefined;
  const { weight, samples } = tally.totals(event);
  const period = samples > 0 ? weight / samples : 1e9 / (profile.facts.frequency ?? 100);
  const isClear = (billed: number, unseen: number): boolean =>
    unseen > Math.max(clearShare * billed, clearSamples * period, clearTime);

  const byPlan = !analysis.isBuiltIn(tally.level.id) && plans.facts.some(({ cpu }) => cpu !== undefined);
  const sampled = byPlan ? weightByPlan(analysis, tally, event) : undefined;
  const billedPlans = (sampled ? (chosenPlans ?? [...plans.facts.keys()]) : []).flatMap((plan) => {
    const billed = plans.facts[plan].cpu;
    return billed === undefined
      ? []
      : [{ name: plans.names[plan], billed, unseen: billed - (sampled!.get(plan) ?? 0) }];
  });
  const sum = (figure: 'billed' | 'unseen'): number => billedPlans.reduce((total, plan) => total + plan[figure], 0);
  const whole = chosenPlans ? undefined : profile.facts.cpuTime;
  const [billed, unseen] = whole === undefined ? [sum('billed'), sum('unseen')] : [whole, whole - weight];
  if (!isClear(billed, unseen)) return undefined;
  const worst = billedPlans.filter((plan) => isClear(plan.billed, plan.unseen)).sort((a, b) => b.unseen - a.unseen);
  return { billed, unseen, plans: worst.slice(0, 3).map(({ name, unseen }) => ({ name, unseen })) };
}

export function unseenText({ billed, unseen, plans }: Unseen): string {
  const places = plans.map((plan) => `${formatDuration(plan.unseen)} in "${plan.name}"`).join(', ');
  const where = places || 'in the kernel, or in threads and processes that were not sampled';
  const share = formatShare(unseen / billed);
  return `No sample covers ${formatDuration(unseen)} (${share}) of the ${formatDuration(billed)} of CPU time that the system billed: ${where}.`;
}

/** How long the work waited, if that is most of its time. */
export function mostlyWaiting(analysis: Analysis, tally: Tally): number | undefined {
  const [cpu, wall] = (['cpu-time', 'wall-time'] as const).map((kind) => eventOfKind(analysis, kind));
  if (cpu < 0 || cpu !== analysis.event) return undefined;
  const running = tally.totals(cpu).weight;
  const isWhole = keepsWholeRuns(analysis) && !analysis.chosenPlans;
  const { elapsed = 0, cpuTime = 0 } = isWhole ? analysis.profile.facts : {};
  const whole = wall >= 0 ? tally.totals(wall).weight : elapsed;
  const isIdle = whole > 1e9 && Math.max(running, cpuTime) < (wall >= 0 ? 0.5 : busyShare) * whole;
  return isIdle ? whole - running : undefined;
}

export function waitingText(analysis: Analysis, waiting: number): string {
  const wall = analysis.profile.tables.events[eventOfKind(analysis, 'wall-time')];
  const advice = wall ? `Add --event ${wall.name}` : 'Record it with --event wall-clock';
  return `Most of the time was spent waiting (${formatDuration(waiting)}), which CPU samples do not show. ${advice} to see where.`;
}

/** More time cures few samples only if the program was busy, and the samples cover what it did. */
export function fewSamplesText(samples: number, hasOtherCause: boolean): string | undefined {
  if (samples >= fewSamples) return undefined;
  const advice = ' Record for longer, repeat the work (query --repeat N) or raise --frequency.';
  return `Only ${counted(samples, 'sample')}, so shares are rough.${hasOtherCause ? '' : advice}`;
}
