import type { Analysis } from '../attribution/analysis.js';
import type { ReportRequest } from '../plugins/outputs.js';
import { csvText } from '../text/csv.js';
import { formatAmount, formatCount } from '../text/numbers.js';
import { jsonText } from '../text/terminal.js';
import { textTable } from '../text/text-table.js';
import { numberedName } from './component-names.js';
import { apartFromJoined } from './joined.js';
import {
  planTitle,
  unattributedLeads,
  unattributedRows,
  attributeText,
  csvCells,
  csvHeader,
  describeComponent,
  heat,
  otherCsvRows,
  otherRows,
  portionCells,
  portionColumns,
  summarise,
  shareCaveat,
  summaryLines,
  type ComponentShare,
  type Summary,
} from './summary.js';
import { tallyLevels, type Totals } from './tally.js';

export interface LevelReport extends Summary {
  /** Those with samples, the costliest first. */
  components: ComponentShare[];
}

/** Reads the samples and sums them on one level. This is `report --format json`. */
export async function reportLevel(analysis: Analysis, level: string = analysis.defaultLevel): Promise<LevelReport> {
  return (await tableOf(analysis, level)).report;
}

async function tableOf(
  analysis: Analysis,
  level = analysis.defaultLevel,
): Promise<{ report: LevelReport; totals: Totals }> {
  const [tally] = await tallyLevels(analysis, [level], { explains: true });
  const totals = tally.totals(analysis.event);
  const components = [...totals.components]
    .sort(([first, a], [second, b]) => b.weight - a.weight || b.samples - a.samples || first - second)
    .map(([index]) => describeComponent(analysis, totals.level.components[index], totals.portionOfComponent(index)));
  const { level: id, event, samples, ...rest } = summarise(analysis, tally, totals);
  return { report: { level: id, event, samples, components, ...rest }, totals };
}

/** A row for each group that polling could not divide, and for what its members have outside it. */
function withJoinedRows({ components, joined }: LevelReport, totals: Totals): ComponentShare[] {
  if (!joined) return components;
  const rests = components.flatMap((component) => {
    const { rest } = apartFromJoined(joined, component);
    return rest.samples < 0.5 ? [] : [{ ...component, ...totals.portion(rest) }];
  });
  return [...joined.map((group) => ({ ...group, id: group.name })), ...rests].sort((a, b) => b.weight - a.weight);
}

export async function renderTable(analysis: Analysis, request: ReportRequest): Promise<string> {
  const { level, format, terminal, minShare = 0 } = request;
  const { report, totals } = await tableOf(analysis, level);
  const components = format === 'text' ? withJoinedRows(report, totals) : report.components;
  if (format === 'json') return jsonText(report);
  if (format === 'csv') {
    const header = analysis.plans.areMerged ? [...csvHeader, 'runs'] : csvHeader;
    const rows = components.map((component) => [...csvCells(component), component.runs].slice(0, header.length));
    return csvText([header, ...rows, ...otherCsvRows(report, header.length)]);
  }

  const showsIds = !analysis.isBuiltIn(report.level);
  const shown = components.filter(({ share }) => share >= minShare);
  const rows = shown.map((component) => {
    const { id, name, runs = 1, share, weight } = component;
    const amount = formatAmount(weight, report.unit) ?? '';
    const numbered = numberedName(component);
    const detail = attributeText(component, 'detail');
    const labels = [
      numbered,
      showsIds && !id.startsWith(name) && numbered === name ? id : '',
      planTitle(component),
      runs > 1 ? formatCount(runs) : '',
      detail === name ? '' : detail,
    ];
    return { cells: [...portionCells(component), amount, ...labels], style: heat(share) };
  });
  const notes = Object.entries({ id: 4, plan: 7, runs: 3, detail: 1 }).map(([title, importance]) => ({
    title,
    importance,
    numeric: title === 'runs',
    style: 'dim' as const,
  }));
  const leads = unattributedLeads(report, components);
  const table = textTable(
    [
      ...portionColumns,
      { title: report.unit === 'bytes' ? 'bytes' : 'time', numeric: true, importance: 2 },
      { title: report.level },
      ...notes,
    ],
    [...(leads ? unattributedRows(report, 1) : []), ...rows, ...otherRows(report, 1, leads)],
    terminal,
  );
  if (shown.length < components.length)
    table.push(`With smaller shares, not shown: ${components.length - shown.length}.`);
  return `${[...summaryLines(report, terminal), ...table, ...shareCaveat(report, terminal)].join('\n')}\n`;
}
