import type { Analysis } from '../attribution/analysis.js';
import { Collector } from '../reports/html/collector.js';
import { shorten } from '../reports/html/pack-levels.js';
import { RunPacker } from '../reports/html/pack-run.js';
import type { DiffData, DiffRow } from '../reports/html/page-data.js';
import { pageText } from '../reports/html/page.js';
import { compare, type Comparison, type MeasuredRun } from './comparison.js';
import type { Both } from './matching.js';

const mostRows = 5000;
/** A diff shows one level and has no filters, so it needs little of what a report's page holds. */
const startingFullness = 0.25;

export async function comparisonPage(
  runs: Both<{ name: string; analysis: Analysis }>,
  level: string,
): Promise<{ comparison: Comparison; text: string }> {
  const collectors: Collector[] = [];
  for (const { analysis } of runs) collectors.push(await Collector.read(analysis, level));
  const { comparison, owners } = compare(
    runs.map((run, side) => ({ ...run, tally: collectors[side].tally })) as Both<MeasuredRun>,
  );
  const packers = collectors.map((collector, side) => new RunPacker(collector, runs[side].name));

  const pack = (fullness: number): DiffData => {
    const [before, after] = packers.map((packer) => packer.pack(fullness * startingFullness));
    const rows = comparison.components.slice(0, Math.ceil(mostRows * fullness)).map((row, index): DiffRow => {
      const [earlier, later] = [row.before, row.after].map((side, run) => {
        if (!side) return undefined;
        const component = packers[run].levels[[before, after][run].opening.level].find(owners[index][run]!) ?? -1;
        return { component, weight: side.weight, share: side.share, interval: side.interval };
      });
      const { label, detail, moved, change } = row;
      return { name: shorten(label), detail: detail && shorten(detail), moved, before: earlier, after: later, change };
    });
    const omitted = comparison.components.length - rows.length;
    const warnings = [
      ...(comparison.perRun ? ['The changes are for each run of a plan.'] : []),
      ...comparison.warnings.map(shorten),
      ...(omitted > 0 ? [`The ${omitted} smallest changes are left out.`] : []),
    ];
    return { before, after, total: comparison.total, rows, warnings };
  };
  return { comparison, text: pageText(`${runs[0].name} → ${runs[1].name}`, pack) };
}
