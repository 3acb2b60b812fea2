import type { Analysis } from '../../attribution/analysis.js';
import { otherKinds, type Owner } from '../../attribution/components.js';
import type { ReportRequest, Terminal } from '../../plugins/outputs.js';
import { csvText } from '../../text/csv.js';
import { threadsMeasured } from '../../samples/event-kind.js';
import { formatDuration, formatInterval, formatShare } from '../../text/numbers.js';
import { fit, jsonText, printable, styled, textWidth, wrap } from '../../text/terminal.js';
import { ownerIdentity, ownerLabeller } from '../component-names.js';
import { shareInterval } from '../intervals.js';
import { heat, summarise, summaryLines } from '../summary.js';
import { sumOf, Tally, type Amount, type Portion, type Totals } from '../tally.js';
import { Activity, type Stretch } from './activity.js';
import { timeAxis } from './time-axis.js';

const mostRows = 20;
const mostStretches = 100;
const widthInFiles = 120;
const bars = '▁▂▃▄▅▆▇█';

function rankOwners(totals: Totals): [Owner, Amount][] {
  const others = otherKinds.map((kind): [Owner, Amount] => [kind, totals.other[kind]]);
  return [...totals.components, ...others]
    .filter(([, { samples }]) => samples > 0)
    .sort(([, a], [, b]) => b.weight - a.weight || b.samples - a.samples);
}

function timelineLines(analysis: Analysis, activity: Activity, totals: Totals, terminal: Terminal): string[] {
  const label = ownerLabeller(analysis, totals.level);
  const ranked = rankOwners(totals);
  const rows = ranked.slice(0, mostRows).map((entry) => ({ name: printable(label(entry[0])), members: [entry] }));
  if (ranked.length > mostRows)
    rows.push({ name: `(${ranked.length - mostRows} smaller)`, members: ranked.slice(mostRows) });

  const width = terminal.width === Infinity ? widthInFiles : terminal.width;
  const figures = (share: string, range: string): string => `${share.padStart(6)} ${range.padStart(10)}  `;
  const room = width - figures('', '').length - 1;
  const longest = Math.max(...[totals.level.id, ...rows.map((row) => row.name)].map(textWidth));
  const nameWidth = Math.max(4, Math.min(longest, Math.floor(room / 3)));
  const padded = (text: string): string => text + ' '.repeat(nameWidth + 1 - textWidth(text));
  const columns = Math.max(4, room - nameWidth);
  const stretches = activity.stretches(totals.event, columns);
  if (stretches.length === 0) return [];

  const size = (amount?: Amount): number => (totals.weight > 0 ? amount?.weight : amount?.samples) ?? 0;
  const heights = rows.map(({ members }) =>
    stretches.map(({ owners }) => members.reduce((sum, [owner]) => sum + size(owners.get(owner)), 0)),
  );
  const peak = Math.max(...heights.flat());
  const repeat = Math.floor(columns / stretches.length);
  const bar = (height: number): string => (height > 0 ? bars[Math.ceil((height / peak) * bars.length) - 1] : ' ');
  const lines = rows.map((row, index) => {
    const { share, interval } = totals.portionOf(sumOf(row.members.map(([, own]) => own)), (component) =>
      row.members.some(([owner]) => owner === component),
    );
    const chart = heights[index].map((height) => bar(height).repeat(repeat)).join('');
    const line = figures(formatShare(share), formatInterval(interval)) + padded(fit(row.name, nameWidth)) + chart;
    return styled(line.trimEnd(), heat(share), terminal);
  });
  const [{ from, until }] = stretches;
  const indent = figures('', '') + padded('');
  const threads = threadsMeasured(analysis.profile.tables.events[totals.event]);
  const full = threads ? `${(peak / (until - from)).toFixed(2)} ${threads}` : 'the highest of all';
  const notes = [
    ...timeAxis(from, stretches.at(-1)!.until, repeat * stretches.length).map((line) => indent + line),
    ...wrap(`Each bar covers ${formatDuration(until - from)}. A full bar is ${full}.`, width),
  ];
  const heading = figures('share', '95% range') + fit(printable(totals.level.id), nameWidth);
  return [styled(heading, 'dim', terminal), ...lines, ...notes.map((note) => styled(note, 'dim', terminal))];
}

function portionOf(stretch: Stretch, { samples, weight }: Amount): Portion {
  const share = Math.min(1, stretch.weight > 0 ? weight / stretch.weight : samples / stretch.samples);
  return { samples, weight, share, interval: shareInterval(share, stretch.effectiveSamples) };
}

export async function renderTimeline(analysis: Analysis, request: ReportRequest): Promise<string> {
  const level = analysis.level(request.level ?? analysis.defaultLevel);
  const tally = new Tally(analysis, level);
  const activity = new Activity(analysis, level);
  for await (const batch of analysis.batches()) {
    tally.add(batch);
    activity.add(batch);
    if (batch.time) continue;
    analysis.warn(
      'The recording has no times, so there is no timeline. Folded stacks and pprof files keep only totals: record with tailorprof record or perf record.',
    );
  }
  const totals = tally.totals(analysis.event);
  const summary = summarise(analysis, tally, totals);
  if (request.format === 'text') {
    const chart = totals.samples > 0 ? timelineLines(analysis, activity, totals, request.terminal) : [];
    return `${[...summaryLines(summary, request.terminal), ...chart].join('\n')}\n`;
  }

  const stretches = activity.stretches(totals.event, mostStretches).map((stretch) => {
    const { from, until, samples, weight, owners } = stretch;
    const components = Array.from(owners, ([owner, amount]) => ({
      ...ownerIdentity(analysis, level, owner),
      ...portionOf(stretch, amount),
    }));
    return { from, until, samples, weight, components: components.sort((a, b) => b.share - a.share) };
  });
  if (request.format === 'json') return jsonText({ ...summary, stretches });
  const rows = stretches.flatMap(({ from, until, components }) =>
    components.map(({ id, name, kind, dictionary, samples, weight, share, interval }) => {
      return [from, until, id, name, kind, dictionary, samples, weight, share, ...interval];
    }),
  );
  return csvText([
    ['from', 'until', 'id', 'name', 'kind', 'dictionary', 'samples', 'weight', 'share', 'low', 'high'],
    ...rows,
  ]);
}
