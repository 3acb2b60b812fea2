import type { Terminal } from '../plugins/outputs.js';
import { fit, printable, styled, textWidth, wrap, type Style } from './terminal.js';

export interface TextColumn {
  title: string;
  /** Right-aligned, and never cut. */
  numeric?: boolean;
  style?: Style;
  /** Where the table is too wide, the least important columns are left out. One without an importance always stays. */
  importance?: number;
  /** It holds names, which are cut only once no column can be left out. */
  whole?: boolean;
}

export interface TextRow {
  cells: string[];
  style?: Style;
  /** Follows the last cell, or stands below it where the line has no room. */
  remark?: string;
  /** Follows in whatever room is left. */
  note?: string;
}

/** Text between the rows, which takes no part in the columns. */
export interface Paragraph {
  text: string;
  style?: Style;
  indent?: number;
}

/** Past this, a long cell no longer widens its column for all other rows. */
const maxPadding = 100;

/** Columns are left out before text is cut below these widths. */
const readableWidth = { names: 32, notes: 24 };
const narrowest = 4;
/** Less of a note than this says nothing. */
const shortestNote = 12;
const gap = '  ';

/** Chooses among the `filled` columns those to show in `room`, and narrows their `widths`. */
function fitColumns(columns: readonly TextColumn[], filled: number[], widths: number[], room: number): number[] {
  const readable = (column: number): number => {
    const { numeric, whole, importance } = columns[column];
    return Math.min(widths[column], numeric || whole ? Infinity : readableWidth[importance ? 'notes' : 'names']);
  };
  let shown = filled;
  const excess = (width: (column: number) => number): number =>
    shown.reduce((sum, column) => sum + width(column) + gap.length, -gap.length) - room;
  const expendable = filled.filter((column) => columns[column].importance);
  for (const column of expendable.sort((a, b) => columns[a].importance! - columns[b].importance!)) {
    if (excess(readable) > 0) shown = shown.filter((other) => other !== column);
  }

  const flexible = shown.filter((column) => !columns[column].numeric);
  const floor = excess(readable) > 0 ? () => narrowest : readable;
  // Later columns are the less important, so they give way sooner.
  const slack = (column: number): number =>
    widths[column] > floor(column) ? widths[column] * (1 + flexible.indexOf(column)) : 0;
  for (let over = excess((column) => widths[column]); over > 0 && flexible.some(slack); over--) {
    widths[flexible.reduce((a, b) => (slack(a) > slack(b) ? a : b))]--;
  }
  return shown;
}

/** Adds a row's remark and note to the `line` of its cells, which is `used` columns wide. */
function withAsides(line: string, used: number, row: TextRow, terminal: Terminal): string[] {
  const [remark, note] = [printable(row.remark ?? ''), printable(row.note ?? '')];
  const isBeside = remark !== '' && used + gap.length + textWidth(remark) <= terminal.width;
  const room = terminal.width - used - gap.length - (isBeside ? textWidth(remark) + gap.length : 0);
  const hasNote = note !== '' && room >= Math.min(shortestNote, textWidth(note));
  const parts = [line, ...(isBeside ? [remark] : []), ...(hasNote ? [styled(fit(note, room), 'dim', terminal)] : [])];
  if (remark === '' || isBeside) return [parts.join(gap)];
  const margin = Math.max(0, Math.min(used, terminal.width - textWidth(remark)));
  return [parts.join(gap), ...wrap(remark, terminal.width - margin).map((text) => ' '.repeat(margin) + text)];
}

/** Lines of aligned, printable columns under their titles. Empty columns are left out, and text is cut to fit. */
export function textTable(
  columns: readonly TextColumn[],
  entries: readonly (TextRow | Paragraph)[],
  terminal: Terminal,
): string[] {
  const cells = entries.map((row) => columns.map((_, at) => ('cells' in row ? printable(row.cells[at] ?? '') : '')));
  const widths = columns.map((_, column) => cells.reduce((most, row) => Math.max(most, textWidth(row[column])), 0));
  const filled = [...columns.keys()].filter((column) => widths[column] > 0);
  for (const column of filled) widths[column] = Math.min(Math.max(widths[column], columns[column].title.length), 1000);

  const shown = fitColumns(columns, filled, widths, terminal.width);

  const rowLines = (texts: string[], row: TextRow): string[] => {
    const used = shown.slice(0, shown.findLastIndex((column) => texts[column] !== '') + 1);
    let width = -gap.length;
    const parts = used.map((column, index) => {
      const { numeric, style = row.style } = columns[column];
      const text = fit(texts[column], terminal.width === Infinity ? Infinity : widths[column]);
      const isPadded = numeric || index < used.length - 1;
      const padding = ' '.repeat(isPadded ? Math.max(0, Math.min(widths[column], maxPadding) - textWidth(text)) : 0);
      width += gap.length + padding.length + textWidth(text);
      return numeric ? padding + styled(text, style, terminal) : styled(text, style, terminal) + padding;
    });
    return withAsides(parts.join(gap), width, row, terminal);
  };
  const titles = columns.map((column) => column.title);
  const body = entries.flatMap((entry, index) =>
    'cells' in entry ? rowLines(cells[index], entry) : paragraphLines(entry, terminal),
  );
  return shown.length === 0 ? body : [...rowLines(titles, { cells: titles, style: 'dim' }), ...body];
}

export function paragraphLines({ text, style, indent = 0 }: Paragraph, terminal: Terminal): string[] {
  return wrap(text, terminal.width - indent).map((line) => ' '.repeat(indent) + styled(line, style, terminal));
}
