import type { Terminal } from '../plugins/outputs.js';
import { csvText, type CsvCell } from '../text/csv.js';
import { formatCount, formatAmount, formatInterval, formatShare } from '../text/numbers.js';
import { styled, wrap } from '../text/terminal.js';
import { textTable, type TextColumn, type TextRow } from '../text/text-table.js';
import type { Change, Comparison, ComponentChange, ComponentSide } from './comparison.js';

const narrowWidth = 130;

function amount(weight: number, { unit }: Comparison): string {
  return (weight !== 0 && formatAmount(weight, unit)) || formatCount(Math.round(weight));
}

function signed(value: number, text: string): string {
  return `${value > 0 ? '+' : value < 0 ? '-' : ''}${text}`;
}

function changeCells({ weight, percent }: Change, comparison: Comparison): [string, string] {
  return [
    signed(weight, amount(Math.abs(weight), comparison)),
    percent === undefined ? '' : signed(percent, `${Math.abs(percent).toFixed(1)}%`),
  ];
}

export function changeText(change: Change, comparison: Comparison): string {
  const [weight, percent] = changeCells(change, comparison);
  return `${weight} ± ${amount(change.interval[1] - change.weight, comparison)}${percent && ` (${percent})`}`;
}

function remarks({ only, moved, change }: ComponentChange): string {
  return [only && `only ${only}`, change.withinNoise && 'noise', moved && 'moved'].filter(Boolean).join(', ');
}

/** On a narrow screen, the intervals and remarks go on a second line. */
function componentRows(row: ComponentChange, comparison: Comparison, isNarrow: boolean): TextRow[] {
  const { change, label, detail = '' } = row;
  const [before, after] = [row.before, row.after].map((side) => ({
    weight: side ? amount(side.weight, comparison) : '–',
    share: side ? formatShare(side.share) : '',
    range: side ? formatInterval(side.interval) : '',
  }));
  const [weight, growth] = changeCells(change, comparison);
  const percent = row.only ? '' : growth;
  const style = change.withinNoise ? 'dim' : change.weight > 0 ? 'hot' : undefined;
  if (isNarrow) {
    return [
      { cells: [before.weight, before.share, after.weight, after.share, weight, '', label], style },
      { cells: ['', before.range, '', after.range, percent, '', remarks(row)], style: 'dim' },
    ];
  }
  const sides = [before, after].flatMap((side) => [side.weight, side.share && `${side.share} (${side.range})`]);
  return [{ cells: [...sides, weight, percent, label, remarks(row), detail], style }];
}

export function comparisonText(comparison: Comparison, terminal: Terminal): string {
  const { level, event, before, after, total, components } = comparison;
  const isNarrow = terminal.width < narrowWidth;
  const rows = components.flatMap((row) => componentRows(row, comparison, isNarrow));
  const share = isNarrow ? 'share' : 'share (95% range)';
  const columns: TextColumn[] = [
    ...['before', share, 'after', share, 'change', ''].map((title) => ({ title, numeric: true })),
    { title: level },
    { title: '' },
    { title: '', style: 'dim', importance: 1 },
  ];
  const facts = (title: string, { name, weight, samples, skid }: Comparison['before']): string =>
    `${title}: ${name}, ${amount(weight, comparison)} in ${formatCount(samples)} samples${skid ? ', corrected for skid' : ''}`;
  const say = (text: string, style: 'bold' | 'dim'): string[] =>
    wrap(text, terminal.width).map((line) => styled(line, style, terminal));
  const verdict = `${changeText(total, comparison)}${total.withinNoise ? ', within sampling noise' : ''}`;
  const lines = [
    ...say(
      `By ${level}: ${event ?? 'the total'}${comparison.perRun ? ' for each run' : ''} changed by ${verdict}`,
      'bold',
    ),
    ...say(facts('Before', before), 'dim'),
    ...say(facts('After', after), 'dim'),
    '',
    ...textTable(columns, rows, terminal),
  ];
  return `${lines.join('\n')}\n`;
}

export function comparisonCsv({ components }: Comparison): string {
  const fields = ['id', 'samples', 'weight', 'share', 'low', 'high'];
  const sideCells = (side: ComponentSide | null): CsvCell[] =>
    side ? [side.id, side.samples, side.weight, side.share, ...side.interval] : fields.map(() => undefined);
  const sides = ['before', 'after'].flatMap((side) => fields.map((field) => `${side}_${field}`));
  const rows = components.map(({ name, kind, only, before, after, change }) => {
    const { weight, interval, percent, withinNoise } = change;
    const identity = [name, kind, (after ?? before)!.dictionary, only];
    return [...identity, ...sideCells(before), ...sideCells(after), weight, ...interval, percent, String(withinNoise)];
  });
  const changes = ['change', 'change_low', 'change_high', 'percent', 'within_noise'];
  return csvText([['name', 'kind', 'dictionary', 'only', ...sides, ...changes], ...rows]);
}
