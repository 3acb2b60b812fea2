import type { ReportRequest } from '../../plugins/outputs.js';
import { counted, formatCount, formatDuration, formatShare } from '../../text/numbers.js';
import { printable } from '../../text/terminal.js';
import { paragraphLines, textTable, type Paragraph, type TextColumn, type TextRow } from '../../text/text-table.js';
import { skewText } from '../figures.js';
import { summaryLines, type Summary } from '../summary.js';
import type { HotOperator, OutsideWork, Overview, PlanOverview } from './overview.js';

/** With their remarks and the work outside them, this many plans fill a screen. */
const mostPlans = 12;
const mostOutside = 5;
const mostRemarked = 3;
/** An operator with less of its plan than this is not worth its room. */
const leastHot = 0.05;
/** Unseen time below this part of a plan's may be chance. */
const leastUnseen = 0.1;
const longestName = 60;
const leastNoticed = 100e6;

const time = (nanoseconds: number | undefined): string =>
  nanoseconds === undefined ? '' : formatDuration(nanoseconds);

function operatorsText(operators: readonly HotOperator[]): string {
  const worthwhile = operators.filter(({ share }, index) => index === 0 || share >= leastHot).slice(0, 3);
  return worthwhile.map(({ label, share }) => `${label} ${Math.round(100 * share)}%`).join(', ');
}

function shortName(name: string): string {
  return name.length > longestName ? `${name.slice(0, longestName - 1)}…` : name;
}

function remarksOn(
  { runs, elapsed = 0, slowest = [], longest, skewed = [] }: PlanOverview,
  isLeading: boolean,
): string[] {
  const hasOutlier = slowest.length > 0 && slowest[0].elapsed > Math.max(leastNoticed, (3 * elapsed) / runs);
  const runTimes = slowest.map(({ name, elapsed }) => `${name} ${time(elapsed)}`).join(', ');
  return [
    ...(longest?.length ? [`by wall-clock: ${operatorsText(longest)}`] : []),
    ...skewed.slice(0, 2).map((skew) => `${skew.operator} is ${skewText(skew)}`),
    ...(runTimes && (isLeading || hasOutlier)
      ? [`slowest runs: ${runTimes}; the mean is ${time(elapsed / runs)}`]
      : []),
  ];
}

/** A word of a command, quoted for a shell. */
function quoted(word: string): string {
  return /^[\w./:@%+=,-]+$/.test(word) ? word : `'${printable(word).replaceAll("'", "'\\''")}'`;
}

function nextStep(input: string, { plans }: Overview, unownedLeads: boolean): string {
  const [first] = plans;
  const flags =
    unownedLeads || !first
      ? `--level symbol${first ? ' --component unattributed' : ''}`
      : `--view plan --component ${quoted(first.label)}${first.longest ? ' --event wall-clock' : ''}`;
  return `tailorprof report ${input} ${flags}`;
}

/** `input` is how the command line names the recording. */
export function overviewText(summary: Summary, overview: Overview, input: string[], request: ReportRequest): string {
  const { terminal, all } = request;
  const { plans, outside } = overview;
  const showsUnseen = plans.some(({ unseen = 0, cpu = 0 }) => unseen > Math.max(leastNoticed, leastUnseen * cpu));
  const showsShares = summary.eventKind !== 'cpu-time';
  const cells = (plan: Partial<PlanOverview>, name: string, hottest = ''): string[] => [
    time(plan.elapsed),
    plan.runs === undefined ? '' : formatCount(plan.runs),
    time(plan.cpu),
    time(plan.waiting),
    showsUnseen ? time(plan.unseen) : '',
    showsShares && plan.share !== undefined ? formatShare(plan.share) : '',
    name,
    hottest,
  ];
  const outsideRow = (work: OutsideWork): TextRow => ({ cells: cells(work, shortName(work.name)), style: 'dim' });

  const unowned = outside.find(({ name }) => name === '(unattributed)');
  const unownedLeads = unowned !== undefined && [...plans, ...outside].every(({ weight }) => weight <= unowned.weight);
  const rows: (TextRow | Paragraph)[] = unownedLeads ? [{ cells: cells(unowned, unowned.name), style: 'hot' }] : [];
  if (unownedLeads && summary.unattributedCode) rows.push({ text: `That is ${summary.unattributedCode}.`, indent: 4 });
  const shown = all || plans.length <= mostPlans + 1 ? plans : plans.slice(0, mostPlans);
  shown.forEach((plan, index) => {
    rows.push({ cells: cells(plan, all ? plan.label : shortName(plan.label), operatorsText(plan.hottest)) });
    const remarks = remarksOn(plan, all || index < mostRemarked);
    rows.push(...remarks.map((text): Paragraph => ({ text, style: 'dim', indent: 4 })));
  });
  const rest = plans.slice(shown.length);
  if (rest.length > 0) {
    const figures = (['elapsed', 'runs', 'cpu', 'waiting', 'unseen', 'share'] as const).map((figure) => {
      const known = rest.flatMap((plan) => plan[figure] ?? []);
      return [figure, known.length > 0 ? known.reduce((a, b) => a + b) : undefined];
    });
    rows.push({
      cells: cells(Object.fromEntries(figures), `${counted(rest.length, 'more plan')} (--all)`),
      style: 'dim',
    });
  }
  const others = outside.filter((work) => !(unownedLeads && work === unowned));
  if (others.length > 0)
    rows.push(
      { cells: [] },
      { text: 'Outside any plan:' },
      ...others.slice(0, all ? undefined : mostOutside).map(outsideRow),
    );

  const columns: TextColumn[] = [
    { title: 'elapsed', numeric: true },
    { title: 'runs', numeric: true, importance: 5 },
    { title: 'CPU', numeric: true },
    { title: 'waiting', numeric: true, importance: 4 },
    { title: 'unseen', numeric: true, importance: 2 },
    { title: 'share', numeric: true },
    { title: 'plan' },
    { title: 'hottest operators', importance: 3 },
  ];
  const runs = plans.reduce((sum, plan) => sum + plan.runs, 0);
  const title = `${counted(plans.length, 'plan')} in ${counted(runs, 'run')}`;
  const deeper = [
    ...paragraphLines({ text: 'To go deeper:' }, terminal),
    `  ${nextStep(input.map(quoted).join(' '), overview, unownedLeads)}`,
  ];
  return `${[...summaryLines(summary, terminal, title), ...textTable(columns, rows, terminal), '', ...deeper].join('\n')}\n`;
}
