import type { Analysis } from '../../attribution/analysis.js';
import type { ReportRequest } from '../../plugins/outputs.js';
import { csvText } from '../../text/csv.js';
import { jsonText } from '../../text/terminal.js';
import { summarise } from '../summary.js';
import { tallyLevels } from '../tally.js';
import { overviewText } from './overview-text.js';
import { merging, overviewOf, type Overview } from './overview.js';

function overviewCsv({ plans, outside }: Overview): string {
  const header = ['name', 'kind', 'runs', 'elapsed', 'cpu', 'waiting', 'unseen', 'share', 'hottest', 'hottest_share'];
  const planRows = plans.map(({ name, runs, elapsed, cpu, waiting, unseen, share, hottest: [top] }) => {
    return [name, 'plan', runs, elapsed, cpu, waiting, unseen, share, top?.name, top?.share];
  });
  const outsideRows = outside.map(({ name, kind, cpu, share }) => [name, kind, '', '', cpu, '', '', share, '', '']);
  return csvText([header, ...planRows, ...outsideRows]);
}

export async function renderOverview(given: Analysis, request: ReportRequest): Promise<string> {
  const analysis = merging(given);
  if (request.format === 'html') return (await import('../html/page.js')).renderPage(analysis, request, true);
  const [tally] = await tallyLevels(analysis, [analysis.defaultLevel], { explains: true });
  const summary = summarise(analysis, tally, tally.totals(analysis.event));
  summary.unattributedCode = tally.unowned?.describe(analysis.event);
  if (analysis !== given) analysis.warnings.forEach((warning) => given.warn(warning));
  const overview = overviewOf(analysis, tally);
  if (request.format === 'csv') return overviewCsv(overview);
  if (request.format === 'text') {
    return overviewText(summary, overview, request.input ?? [analysis.profile.name ?? 'FILE'], request);
  }
  return jsonText({
    ...summary,
    ...overview,
    plans: overview.plans.map((plan) => ({ ...plan, dictionary: undefined })),
  });
}
