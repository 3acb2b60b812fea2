import type { Analysis } from '../attribution/analysis.js';
import { mixShares, otherKinds, type ProfileComponent } from '../attribution/components.js';
import type { ReportRequest } from '../plugins/outputs.js';
import { csvText, type CsvCell } from '../text/csv.js';
import { formatEstimate } from '../text/numbers.js';
import { jsonText } from '../text/terminal.js';
import { textTable, type TextRow } from '../text/text-table.js';
import { dictionaryLabel, ownerNamer } from './component-names.js';
import { shareInterval } from './intervals.js';
import { codeLevelOf, listCode, type ListingFunction, type ListingLine } from './listing.js';
import { heat, otherRows, portionCells, portionColumns, summarise, summaryLines, type Summary } from './summary.js';
import { sumOf, tallyLevels, type Amount, type Portion, type Totals } from './tally.js';

/** A line, a block or a function, with what each of its owners has of it. */
interface Annotated extends Portion {
  owners: ({ id: string; name: string } & Pick<Portion, 'share' | 'interval'>)[];
}

interface AnnotatedLine extends Annotated {
  id?: string;
  line?: number;
  text: string;
}

interface AnnotatedFunction extends Annotated {
  name: string;
  dictionary?: string;
  blocks: (Annotated & { name: string; lines: AnnotatedLine[] })[];
}

function annotate(
  analysis: Analysis,
  listing: ListingFunction,
  totals: Totals,
  owners: readonly ProfileComponent[],
): AnnotatedFunction {
  const amountOf = (line: ListingLine): Amount =>
    sumOf(line.components.map((index) => totals.portion(totals.components.get(index))));
  const sum = (lines: ListingLine[]): Annotated => {
    const shares = mixShares(lines.map((line) => [line.owners, totals.portion(amountOf(line)).share]));
    const named = shares.flatMap(({ owner, fraction: share }) => {
      if (typeof owner !== 'number') return [];
      const { id, name } = owners[owner];
      return [{ id, name, share, interval: shareInterval(share, totals.effectiveSamples, totals.drift) }];
    });
    const amount = sumOf(lines.map(amountOf));
    return { ...totals.portion(amount), owners: named.sort((a, b) => b.share - a.share) };
  };
  return {
    name: listing.name,
    dictionary: dictionaryLabel(analysis, listing.dictionary),
    ...sum(listing.blocks.flatMap((block) => block.lines)),
    blocks: listing.blocks.map(({ name, lines }) => ({
      name,
      ...sum(lines),
      lines: lines.map((line) => ({
        id: totals.level.components[line.components[0]]?.id,
        line: line.number,
        text: line.text,
        ...sum([line]),
      })),
    })),
  };
}

function ownerNames({ owners }: Annotated): string {
  return owners.map((owner) => owner.name).join(', ');
}

function codeText(
  summary: Summary,
  ownerLevel: string,
  functions: AnnotatedFunction[],
  { terminal, minShare = 0 }: ReportRequest,
): string {
  const isShown = (part: Annotated): boolean => part.share >= minShare;
  const rows: TextRow[] = [];
  const heading = (title: string, part: Annotated): void => {
    const sums = part.owners.filter(({ share }) => share > 0).map((owner) => `${owner.name} ${formatEstimate(owner)}`);
    rows.push({ cells: [...portionCells(part), title, sums.join(', ')], style: 'bold' });
  };
  const sampled = functions.filter((listing) => listing.samples > 0 && isShown(listing));
  for (const listing of sampled) {
    const title = [listing.dictionary, listing.name].filter(Boolean).join(': ');
    if (title !== '') heading(title, listing);
    for (const block of listing.blocks.filter(isShown)) {
      if (block.name !== '' || title === '') heading(block.name === '' ? 'all' : `${block.name}:`, block);
      for (const line of block.lines.filter(isShown)) {
        const text = `${line.line === undefined ? '' : String(line.line).padStart(4)}  ${line.text}`;
        rows.push({
          cells: [...(line.samples > 0 ? portionCells(line) : ['', '', '']), text, ownerNames(line)],
          style: heat(line.share),
        });
      }
    }
    rows.push({ cells: [] });
  }
  const columns = [...portionColumns, { title: summary.level }, { title: ownerLevel, importance: 7 }];
  const table = textTable(columns, [...rows, ...otherRows(summary)], terminal);
  const idle = functions.length - sampled.length;
  const note = idle > 0 ? [`Functions with too few samples to show: ${idle}.`] : [];
  return `${[...summaryLines(summary, terminal), ...table, ...note].join('\n')}\n`;
}

function codeCsv({ otherShares }: Summary, functions: AnnotatedFunction[]): string {
  const figures = ({ samples, weight, share, interval }: Portion): CsvCell[] => [samples, weight, share, ...interval];
  const rows = functions.flatMap(({ name, dictionary, blocks }) =>
    blocks.flatMap((block) =>
      block.lines.map((line) => [
        dictionary,
        name,
        block.name,
        line.id,
        line.line,
        line.text,
        ownerNames(line),
        ...figures(line),
      ]),
    ),
  );
  const others = otherKinds.map((kind) => ['', '', '', '', '', `(${kind})`, '', ...figures(otherShares[kind])]);
  const header = ['dictionary', 'function', 'block', 'id', 'line', 'text', 'owners'];
  return csvText([[...header, 'samples', 'weight', 'share', 'low', 'high'], ...rows, ...others]);
}

/** The level asked for names the owners, unless it is the code level itself or stands apart from it. */
function chooseLevels(analysis: Analysis, asked: string | undefined): { code: string; owner: string } {
  const code = codeLevelOf(analysis);
  if (asked === undefined || asked === code) return { code, owner: analysis.defaultLevel };
  const isOwner = analysis.isBuiltIn(code) ? !analysis.isBuiltIn(asked) : analysis.leadsTo(code, asked);
  return isOwner ? { code, owner: asked } : { code: asked, owner: analysis.defaultLevel };
}

export async function renderCode(analysis: Analysis, request: ReportRequest): Promise<string> {
  const { level, format } = request;
  const { code, owner } = chooseLevels(analysis, level);
  const [tally] = await tallyLevels(analysis, [code]);
  const totals = tally.totals(analysis.event);
  const nameOf = ownerNamer(analysis.level(owner), format === 'text');
  const owners = analysis.level(owner).components.map((component, index) => ({ ...component, name: nameOf(index) }));
  const functions = listCode(analysis, totals.level, owner).map((listing) =>
    annotate(analysis, listing, totals, owners),
  );
  if (totals.samples > 0 && totals.components.size === 0) {
    analysis.warn('No sample has an instruction or a line. That takes a dictionary with code entries, or debug lines.');
  }
  const summary = summarise(analysis, tally, totals);
  if (format === 'json') return jsonText({ ...summary, ownerLevel: owner, functions });
  if (format === 'text') return codeText(summary, owner, functions, request);
  return codeCsv(summary, functions);
}
