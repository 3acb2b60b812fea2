import { appendTo } from '../../collections/append-to.js';
import { isOperator } from '../../plans/identity.js';
import type { ReportRequest } from '../../plugins/outputs.js';
import { counted, formatInterval, formatShare } from '../../text/numbers.js';
import { textTable, type Paragraph, type TextColumn, type TextRow } from '../../text/text-table.js';
import { ownerNamer } from '../component-names.js';
import { figuresText, skewOf } from '../figures.js';
import { apartFromJoined } from '../joined.js';
import {
  attributeText,
  heat,
  otherRows,
  planTitle,
  portionCells,
  portionColumns,
  shareCaveat,
  summaryLines,
  unattributedLeads,
  unattributedRows,
  type ComponentShare,
  type Summary,
} from '../summary.js';
import type { Portion } from '../tally.js';
import { withBranches } from './branches.js';

/** The tree is a list with depths, each parent before its children, since plans can be too deep to nest. */
export interface PlanNode extends ComponentShare {
  parent?: string;
  depth: number;
  /** With all its descendants. */
  subtree: Portion;
  /** The costliest first. Present if the plan has the level `expression`, and some of this operator's have samples. */
  expressions?: ComponentShare[];
}

/** A subtree with less of its plan than this is cold, and so is a plan with less of the whole. */
const coldShare = 0.01;
/** A plan of no more operators than this is shown whole. */
const smallPlan = 20;
const mostPlans = 10;
const mostExpressions = 3;
/** The share and the gap after it are all that stays beside a name. */
const shareWidth = '100.0%  '.length;

/** A row of the tree before it is drawn. */
interface Entry {
  depth: number;
  name: string;
  figures: string[];
  row: Omit<TextRow, 'cells'>;
}

const shareOf = (nodes: readonly PlanNode[]): number => nodes.reduce((sum, { share }) => sum + share, 0);

function endOfSubtree(nodes: readonly PlanNode[], index: number): number {
  let end = index + 1;
  while (end < nodes.length && nodes[end].depth > nodes[index].depth) end++;
  return end;
}

function expressionEntries({ expressions = [], depth, name: owner }: PlanNode, least: number, all: boolean): Entry[] {
  if (expressions.length === 1 && expressions[0].name === owner) return [];
  const shown = all ? expressions : expressions.filter(({ share }) => share >= 2 * least).slice(0, mostExpressions);
  return shown.map((expression) => {
    const detail = attributeText(expression, 'detail');
    const row = { note: detail === expression.name ? '' : detail, style: 'dim' as const };
    const name = `= ${expression.name.length > 60 && !all ? `${expression.name.slice(0, 59)}…` : expression.name}`;
    return { depth: depth + 1, name, figures: [...portionCells(expression), '', '', ''], row };
  });
}

const letterOf = (place: number): string => String.fromCharCode('A'.charCodeAt(0) + place);

/** In place of what polling could not divide, a node's share names the group. */
function shareCells(node: PlanNode, { joined = [], weight }: Summary): string[] {
  const { places, rest } = apartFromJoined(joined, node);
  if (places.length === 0) return portionCells(node);
  const sure = rest.weight >= coldShare * weight ? [formatShare(rest.weight / weight)] : [];
  return [[...sure, `in ${places.map(letterOf).join(', ')}`].join(', '), formatInterval(node.interval), ''];
}

/** Empty if the subtree holds only a part of a group. */
function subtreeCells(plan: PlanNode[], index: number, { joined = [] }: Summary): string[] {
  const groups = joined.filter(({ dictionary }) => dictionary === plan[index].dictionary);
  const ids = new Set(groups.length > 0 ? plan.slice(index, endOfSubtree(plan, index)).map(({ id }) => id) : []);
  const isSure = groups.every(({ parts }) => new Set(parts.map(({ id }) => ids.has(id))).size === 1);
  return isSure ? portionCells(plan[index].subtree).slice(0, 2) : ['', ''];
}

function joinedRows({ joined = [] }: Summary): (TextRow | Paragraph)[] {
  return joined.flatMap((group, place) => [
    {
      cells: [...portionCells(group), '', '', '', `${letterOf(place)}, which polling cannot divide among:`],
      style: heat(group.share),
    },
    { text: group.name, indent: 4 },
  ]);
}

function entriesOf(plan: PlanNode[], summary: Summary, isTree: boolean, all: boolean): Entry[] {
  const nameOf = ownerNamer({ components: plan }, true);
  const least = coldShare * shareOf(plan);
  const folds = !all && plan.filter(isOperator).length > smallPlan;
  const entries: Entry[] = [];
  let coldInList = 0;
  for (let index = 0; index < plan.length; index++) {
    const node = plan[index];
    const isCold = node.subtree.share < least || node.subtree.samples === 0;
    if (!all && !isOperator(node) && (node.subtree.samples === 0 || (isCold && plan.length > smallPlan))) continue;
    // A plain list has no subtrees to fold its cold operators into.
    if (folds && isCold && !isTree && !skewOf(node.attributes)) {
      coldInList++;
      continue;
    }
    const end = folds && isCold ? endOfSubtree(plan, index) : index + 1;
    const hidden = plan.slice(index + 1, end);
    const isFolded = hidden.length > 0 && !hidden.some(({ attributes }) => skewOf(attributes));
    const remarks = [
      isFolded ? `and ${counted(hidden.length, 'cold operator')} below it` : '',
      figuresText(node.attributes),
    ];
    const subtree = isTree ? subtreeCells(plan, index, summary) : ['', ''];
    entries.push({
      depth: node.depth,
      name: nameOf(index),
      figures: [...shareCells(node, summary), ...subtree, attributeText(node, 'rows')],
      row: { style: heat(node.share), remark: remarks.filter(Boolean).join(', '), note: attributeText(node, 'detail') },
    });
    if (isFolded) index = end - 1;
    else entries.push(...expressionEntries(node, least, all));
  }
  if (coldInList > 0) {
    const name = `and ${counted(coldInList, 'cold operator')}, which --all shows`;
    entries.push({ depth: 0, name, figures: Array<string>(6).fill(''), row: { style: 'dim' } });
  }
  return entries;
}

export function planText(summary: Summary, nodes: PlanNode[], { terminal, all = false }: ReportRequest): string {
  const byDictionary = new Map<string | undefined, PlanNode[]>();
  for (const node of nodes) appendTo(byDictionary, node.dictionary, node);
  // The work outside any plan comes last.
  const ranked = Array.from(byDictionary.values(), (plan) => ({
    plan,
    share: shareOf(plan),
    isPlan: plan.some(isOperator),
  }));
  ranked.sort((a, b) => Number(b.isPlan) - Number(a.isPlan) || b.share - a.share);
  const shown = ranked.filter(
    ({ share, isPlan }, index) =>
      all || !isPlan || ranked.length <= mostPlans || (index < mostPlans && (index === 0 || share >= coldShare)),
  );
  const isTree = nodes.some((node) => node.depth > 0);
  const rows = shown.flatMap(({ plan, share }): (TextRow | Paragraph)[] => {
    const entries = entriesOf(plan, summary, isTree, all);
    const drawn = withBranches(entries, terminal.width - shareWidth);
    const runs = plan.reduce((most, { runs = 1 }) => Math.max(most, runs), 1);
    const facts = [plan[0].dictionary === undefined ? '' : formatShare(share), runs > 1 ? counted(runs, 'run') : ''];
    const title = [planTitle(plan[0]), facts.filter(Boolean).join(' in ')].filter(Boolean).join(': ');
    const heading: Paragraph[] = title === '' ? [] : [{ text: title, style: 'bold' }];
    return [...heading, ...entries.map(({ figures, row }, index) => ({ ...row, cells: [...figures, drawn[index]] }))];
  });
  const hidden = ranked.filter((plan) => !shown.includes(plan));
  const hiddenShare = formatShare(hidden.reduce((sum, { share }) => sum + share, 0));
  const more = `${counted(hidden.length, 'more plan')} with ${hiddenShare} in all. --all shows them, and --component picks one.`;
  const columns: TextColumn[] = [
    ...portionColumns,
    { title: 'subtree', numeric: true, importance: 7 },
    { title: '95% range', numeric: true, style: 'dim', importance: 1 },
    { title: 'rows', numeric: true, importance: 6.5 },
    { title: summary.level, whole: true },
  ];
  const leads = unattributedLeads(summary, nodes);
  const table = textTable(
    columns,
    [
      ...(leads ? unattributedRows(summary, 3) : []),
      ...rows,
      ...joinedRows(summary),
      ...otherRows(summary, 3, leads),
      ...(hidden.length > 0 ? [{ text: more }] : []),
    ],
    terminal,
  );
  return `${[...summaryLines(summary, terminal), ...table, ...shareCaveat(summary, terminal)].join('\n')}\n`;
}
