import type { Analysis } from '../attribution/analysis.js';
import { otherKinds, type OtherKind } from '../attribution/components.js';
import { hex } from '../dictionary/uint64.js';
import type { Terminal } from '../plugins/outputs.js';
import { portionCells, portionColumns } from '../reports/summary.js';
import { addAmount, sumOf, Tally, type Amount, type Portion } from '../reports/tally.js';
import type { Location } from '../samples/profile.js';
import { formatCount, formatEstimate } from '../text/numbers.js';
import { printable } from '../text/terminal.js';
import { textTable } from '../text/text-table.js';

const kinds = ['attributed', ...otherKinds] as const;
type Kind = (typeof kinds)[number];

/** How much of a recording a dictionary explains. */
export interface Coverage {
  event: string | null;
  samples: number;
  /** For each level of the dictionary, the shares that reach a component and that do not. */
  levels: ({ level: string; intervals: Record<Kind, [number, number]> } & Record<Kind, number>)[];
  /** The hottest code whose samples reach no component of the default level. */
  unowned: (Portion & { code: string; module?: string; reason: OtherKind })[];
}

const listed = 10;

/** A function's samples count together, and code without a symbol is grouped by 256 bytes. */
function codeName({ symbol, file, line, address }: Location): string {
  if (file !== undefined && line) return `${file}:${line}${symbol === undefined ? '' : ` in ${symbol}`}`;
  return symbol ?? (address === undefined ? 'unknown code' : `${hex(address & ~0xffn)} to ${hex(address | 0xffn)}`);
}

export async function measureCoverage(analysis: Analysis): Promise<Coverage> {
  const ids = analysis.levelIds.filter((id) => !analysis.isBuiltIn(id));
  const tallies = ids.map((id) => new Tally(analysis, analysis.level(id)));
  const level = analysis.level(analysis.defaultLevel);
  const whole = new Tally(analysis, level);
  const unowned: Map<string, Amount & { code: string; module?: string; reason: OtherKind }>[] = [];
  const names: string[] = [];
  for await (const batch of analysis.batches()) {
    for (const tally of [whole, ...tallies]) tally.add(batch);
    const keys = level.keys(batch);
    for (let row = 0; row < batch.length; row++) {
      for (const { owner: reason, fraction } of level.outcome(keys[row]).shares) {
        if (typeof reason === 'number') continue;
        const location = analysis.profile.tables.locations[batch.location[row]];
        const code = (names[batch.location[row]] ??= codeName(location));
        const sums = (unowned[batch.event[row]] ??= new Map());
        const key = `${reason} ${location.module} ${code}`;
        if (!sums.has(key)) sums.set(key, { samples: 0, weight: 0, code, module: location.module, reason });
        addAmount(sums.get(key)!, { samples: batch.count?.[row] ?? 1, weight: batch.period[row] }, fraction);
      }
    }
  }
  const { event } = analysis;
  const totals = whole.totals(event);
  const hottest = [...(unowned[event]?.values() ?? [])].sort((a, b) => b.weight - a.weight).slice(0, listed);
  return {
    event: analysis.profile.tables.events[event]?.name ?? null,
    samples: totals.samples,
    levels: tallies.map((tally, index) => {
      const { components, other } = tally.totals(event);
      const owned = sumOf(components.values());
      const portions = Object.entries({ attributed: owned, ...other }).map(
        ([kind, amount]) => [kind, totals.portion(amount)] as const,
      );
      const byKind = <Field extends keyof Portion>(field: Field): Record<Kind, Portion[Field]> =>
        Object.fromEntries(portions.map(([kind, portion]) => [kind, portion[field]])) as Record<Kind, Portion[Field]>;
      return { level: ids[index], ...byKind('share'), intervals: byKind('interval') };
    }),
    unowned: hottest.map((entry) => ({ ...entry, ...totals.portion(entry) })),
  };
}

export function coverageText({ event, samples, levels, unowned }: Coverage, terminal: Terminal): string {
  const shares = textTable(
    [{ title: 'level' }, ...kinds.map((title) => ({ title, numeric: true }))],
    levels.map((level) => ({
      cells: [
        level.level,
        ...kinds.map((kind) => formatEstimate({ share: level[kind], interval: level.intervals[kind] })),
      ],
    })),
    terminal,
  );
  const hottest = textTable(
    [
      ...portionColumns,
      { title: 'counted as' },
      { title: 'hottest code without an owner' },
      { title: 'module', importance: 1 },
    ],
    unowned.map((entry) => ({ cells: [...portionCells(entry), entry.reason, entry.code, entry.module ?? ''] })),
    terminal,
  );
  const title = printable(`Coverage of ${formatCount(samples)} samples of ${event}:`);
  return `${[title, ...shares, ...(hottest.length > 0 ? ['', ...hottest] : [])].join('\n')}\n`;
}
