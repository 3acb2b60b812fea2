import { InputError } from '../../../sdk/index.js';
import type { TableSource } from '../lazy-catalog.js';
import { strayCells } from '../table.js';
import { ColumnReader } from './column-reader.js';
import { ColumnSurvey } from './column-survey.js';
import { detectLayout, type CsvLayout } from './csv-layout.js';
import { RecordScanner } from './record-scanner.js';
import type { DecimalMark } from './spellings.js';

type Progress = (fraction: number) => void;

interface Survey {
  columns: ColumnSurvey[];
  rowCount: number;
  firstLine: number;
  lastLine: number;
  /** Rows of separators alone, between rows of data. */
  emptyRows: number;
  /** The first row has a number, a date or a boolean. */
  startsWithValues: boolean;
  endsInTotals: boolean;
}

/** Reads the whole file once to find its types, so that a late row never contradicts them. */
export function openCsv(path: string, progress: Progress, warn: (message: string) => void): TableSource {
  const layout = detectLayout(path);
  const survey = surveyRows(path, layout, progress);
  checkHeader(path, layout, survey);
  if (layout.titleLines > 0)
    warn(`${path}: line ${layout.headerLine} is taken as the header; those above it are skipped.`);
  if (survey.emptyRows > 0) warn(`${path}: rows without any value are skipped: ${survey.emptyRows}.`);
  if (survey.endsInTotals) checkTotals(path, survey, warn);

  const mark = fileMark(survey, layout);
  const names = uniqueNames(layout.header);
  const columns = survey.columns
    .map((column, field) => ({ name: names[field], field, ...column.verdict(path, mark) }))
    .filter(({ field }) => layout.header[field] !== '' || survey.columns[field].cells > 0);
  for (const { name, type, stray } of columns) {
    const shown = JSON.stringify(stray?.text.slice(0, 60));
    if (stray)
      strayCells.set(type, `${path}: line ${stray.line}: column "${name}" is read as text because of ${shown}.`);
  }
  return {
    columns: columns.map(({ name, type }) => ({ name, type })),
    rowCount: survey.rowCount,
    read(positions, progress) {
      const wanted = positions.map((position) => columns[position]);
      for (const { type } of wanted) if (strayCells.has(type)) warn(strayCells.get(type)!);
      const scanner = new RecordScanner(path, layout.dialect);
      const reader = new ColumnReader(scanner, wanted, survey.rowCount);
      scanner.scan(() => {
        if (scanner.line <= layout.headerLine || scanner.isEmptyFrom(0)) return;
        if (layout.padded) for (const { field } of wanted) if (!scanner.quoted[field]) scanner.trim(field);
        reader.appendRecord();
      }, progress);
      return reader.finish();
    },
  };
}

function surveyRows(path: string, { dialect, header, headerLine }: CsvLayout, progress: Progress): Survey {
  const scanner = new RecordScanner(path, dialect);
  const columns = header.map(() => new ColumnSurvey(dialect.separator !== ','));
  const named = header.findLastIndex((name) => name !== '') + 1;
  const survey = {
    columns,
    rowCount: 0,
    firstLine: 0,
    lastLine: 0,
    emptyRows: 0,
    startsWithValues: false,
    endsInTotals: false,
  };
  let pendingEmptyRows = 0;
  scanner.scan(() => {
    if (scanner.line <= headerLine) return;
    if (scanner.isEmptyFrom(0)) {
      if (scanner.count >= named) pendingEmptyRows++;
      return;
    }
    if (scanner.count < named || !scanner.isEmptyFrom(header.length)) {
      const hint = scanner.count < named ? 'The file may be cut short.' : 'Does a value lack its quotes?';
      throw scanner.error(
        `the header on line ${headerLine} has ${named} fields, but this row has ${scanner.count}. ${hint}`,
      );
    }
    for (let field = Math.min(scanner.count, header.length) - 1; field >= 0; field--)
      columns[field].add(scanner, field);
    if (survey.rowCount++ === 0) survey.startsWithValues = columns.some((column) => column.isTyped);
    survey.firstLine ||= scanner.line;
    survey.lastLine = scanner.line;
    survey.emptyRows += pendingEmptyRows;
    pendingEmptyRows = 0;
    survey.endsInTotals = startsWithTotal(scanner);
  }, progress);
  return survey;
}

function startsWithTotal(scanner: RecordScanner): boolean {
  const initial = String.fromCharCode(scanner.bytes[scanner.starts[0]] | 0x20);
  return 'gst'.includes(initial) && /^((grand )?totals?|sum):?\s*$/i.test(scanner.text(0));
}

function checkTotals(path: string, { columns, lastLine, rowCount }: Survey, warn: (message: string) => void): void {
  const message = `${path}: line ${lastLine} looks like a row of totals`;
  if (rowCount > 1 && columns[0].words === 1) throw new InputError(`${message}. Remove it.`);
  warn(`${message}, and is read as data.`);
}

/** Refuses a file without a header, and one with two, since either would be misread without a sign. */
function checkHeader(path: string, { header, headerLine }: CsvLayout, survey: Survey): void {
  const { columns, firstLine, rowCount, startsWithValues } = survey;
  const isValue = (name: string): boolean => {
    const cell = new ColumnSurvey(true);
    cell.addText(name, headerLine);
    return cell.isTyped && !/^(19|20)\d\d$/.test(name);
  };
  const typed = header.filter((name, field) => name !== '' && columns[field].isTyped);
  if (typed.length > 0 && typed.every(isValue)) {
    throw new InputError(`${path}: line ${headerLine} looks like data. Add a first line that names the columns.`);
  }
  const spoiled = columns.filter(
    ({ words, cells, firstWord }) => words === 1 && cells > 1 && firstWord!.line === firstLine,
  );
  if (rowCount > 2 && spoiled.length >= 2 && !startsWithValues) {
    throw new InputError(`${path}: line ${firstLine} looks like units or a second header. Keep one row of names.`);
  }
}

/** Semicolons are the sign of a locale with decimal commas, where 1.234 may be a whole number. */
function fileMark({ columns }: Survey, { dialect }: CsvLayout): DecimalMark | undefined {
  const marks = new Set(columns.map((column) => column.provenMark).filter((mark) => mark !== undefined));
  if (marks.size === 0 && dialect.separator !== ';' && !columns.some((column) => column.hasDoubtfulComma)) return '.';
  return marks.size === 1 ? [...marks][0] : undefined;
}

function uniqueNames(header: string[]): string[] {
  const taken = new Set<string>();
  return header.map((cell, field) => {
    const base = cell.normalize('NFC') || `column${field}`;
    let name = base;
    for (let suffix = 1; taken.has(name.toLowerCase()); suffix++) name = `${base}_${suffix}`;
    taken.add(name.toLowerCase());
    return name;
  });
}
