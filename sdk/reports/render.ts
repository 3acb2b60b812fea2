import { Analysis } from '../attribution/analysis.js';
import { UsageError } from '../errors.js';
import type { Report, Terminal } from '../plugins/outputs.js';
import { resolveServices, type Plugin } from '../plugins/plugin.js';
import type { Profile } from '../samples/profile.js';
import { didYouMean } from '../text/near-matches.js';
import { plainText } from '../text/terminal.js';
import { hasSeveralPlans } from './overview/overview.js';

export interface RenderOptions {
  /** By default the first view that has the format. Text of several merged plans opens on the overview. */
  view?: string;
  level?: string;
  /** `text` by default. */
  format?: string;
  terminal?: Terminal;
  /** A text report may leave out rows with a smaller share, from 0 to 1. */
  minShare?: number;
  /** A text report folds nothing and leaves nothing out. */
  all?: boolean;
  /** @internal */
  input?: string[];
  plugins?: readonly Plugin[];
}

export async function findReport({ view, format = 'text', plugins }: RenderOptions): Promise<Report> {
  const { reports } = await resolveServices(plugins);
  const names = reports.map((report) => report.name);
  if (view !== undefined && !names.includes(view)) {
    throw new UsageError(`"${view}" is not a view.${didYouMean(view, names)} The views are: ${names.join(', ')}.`);
  }
  const named = reports.filter((report) => view === undefined || report.name === view);
  const report = named.find(({ formats }) => formats.includes(format));
  if (report) return report;
  const formats = [...new Set(named.flatMap((each) => each.formats))];
  const subject = view === undefined ? 'reports' : `view "${view}"`;
  throw new UsageError(
    `"${format}" is not a format of ${subject}.${didYouMean(format, formats)} Use ${formats.join(', ')}.`,
  );
}

/** Reads the samples and renders a view of them. Afterwards, an analysis has the warnings that go with it. */
export async function renderReport(source: Profile | Analysis, options: RenderOptions = {}): Promise<string> {
  const { level, format = 'text', terminal = plainText, minShare, all, input } = options;
  const analysis = source instanceof Analysis ? source : new Analysis(source);
  if (level !== undefined) analysis.level(level);
  const opensOnOverview = format === 'text' && level === undefined && hasSeveralPlans(analysis);
  const report = await findReport({ ...options, view: options.view ?? (opensOnOverview ? 'overview' : undefined) });
  return report.render(analysis, { level, format, terminal, minShare, all, input });
}
