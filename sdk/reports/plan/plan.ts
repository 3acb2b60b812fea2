import type { Analysis } from '../../attribution/analysis.js';
import { appendTo } from '../../collections/append-to.js';
import { describesPlan } from '../../plans/identity.js';
import type { ReportRequest } from '../../plugins/outputs.js';
import { csvText } from '../../text/csv.js';
import { jsonText } from '../../text/terminal.js';
import { csvCells, csvHeader, describeComponent, otherCsvRows, summarise, type ComponentShare } from '../summary.js';
import { addAmount, tallyLevels, type Totals } from '../tally.js';
import { planText, type PlanNode } from './plan-text.js';

const expressionLevel = 'expression';
const mostExpressions = 10;

/** By operator, its costliest expressions. What an operator does besides them is no expression. */
function expressionsByOwner(analysis: Analysis, totals: Totals, ownerLevel: string): Map<unknown, ComponentShare[]> {
  const byOwner = new Map<unknown, ComponentShare[]>();
  for (const [index, amount] of [...totals.components].sort(([, a], [, b]) => b.weight - a.weight)) {
    const component = totals.level.components[index];
    if (component.kind === 'operator' || !describesPlan(analysis.profile.dictionaries[component.dictionary!])) continue;
    for (const { owner } of analysis.ownersOf(expressionLevel, index, ownerLevel)) {
      if ((byOwner.get(owner)?.length ?? 0) >= mostExpressions) continue;
      appendTo(byOwner, owner, describeComponent(analysis, component, totals.portion(amount)));
    }
  }
  return byOwner;
}

function listTree(
  analysis: Analysis,
  totals: Totals,
  expressions: Map<unknown, ComponentShare[]> | undefined,
): PlanNode[] {
  const { components } = totals.level;
  const children = components.map((): number[] => []);
  const roots: number[] = [];
  components.forEach(({ parent }, index) => (parent === undefined ? roots : children[parent]).push(index));
  // A built-in level has no order of its own.
  const weightOf = (index: number): number => totals.components.get(index)?.weight ?? 0;
  if (analysis.isBuiltIn(totals.level.id)) roots.sort((a, b) => weightOf(b) - weightOf(a));

  // A long run has plans that were never sampled.
  const sampled = new Set([...totals.components.keys()].map((index) => components[index].dictionary));
  const listed = sampled.size > 0 ? sampled : analysis.chosenDictionaries;
  const pending = roots.filter((root) => listed.size === 0 || listed.has(components[root].dictionary)).reverse();

  const order: number[] = [];
  const depths: number[] = [];
  for (let index = pending.pop(); index !== undefined; index = pending.pop()) {
    order.push(index);
    depths[index] = (depths[components[index].parent ?? -1] ?? -1) + 1;
    for (const child of children[index].reverse()) pending.push(child);
  }
  const subtrees = components.map((_, index) => ({ samples: 0, weight: 0, ...totals.components.get(index) }));
  for (const index of order.toReversed()) {
    const { parent } = components[index];
    if (parent !== undefined) addAmount(subtrees[parent], subtrees[index]);
  }
  const isBelow = (root: number, index: number | undefined): boolean => {
    while (index !== undefined && index !== root) index = components[index].parent;
    return index === root;
  };
  return order.map((index) => ({
    ...describeComponent(analysis, components[index], totals.portionOfComponent(index)),
    parent: components[components[index].parent ?? -1]?.id,
    depth: depths[index],
    subtree: totals.portionOf(subtrees[index], (component) => isBelow(index, component)),
    expressions: expressions?.get(index),
  }));
}

export async function renderPlan(analysis: Analysis, request: ReportRequest): Promise<string> {
  const level = request.level ?? analysis.defaultLevel;
  const hasExpressions =
    level === 'operator' && !analysis.isBuiltIn(expressionLevel) && analysis.leadsTo(expressionLevel, level);
  const [tally, lower] = await tallyLevels(analysis, hasExpressions ? [level, expressionLevel] : [level], {
    explains: true,
  });
  const totals = tally.totals(analysis.event);
  const nodes = listTree(analysis, totals, lower && expressionsByOwner(analysis, lower.totals(analysis.event), level));
  if (analysis.isBuiltIn(level)) {
    analysis.warn(`Level "${level}" has no plan. A plan comes from a dictionary whose components have parents.`);
  }
  const summary = summarise(analysis, tally, totals);
  if (request.format === 'json') return jsonText({ ...summary, components: nodes });
  if (request.format === 'text') return planText(summary, nodes, request);
  const header = [...csvHeader, 'parent', 'depth', 'subtree', 'subtree_low', 'subtree_high'];
  const merged = analysis.plans.areMerged ? ['runs'] : [];
  const rows = nodes.map((node) => [
    ...csvCells(node),
    node.parent,
    node.depth,
    node.subtree.share,
    ...node.subtree.interval,
    ...merged.map(() => node.runs),
  ]);
  return csvText([[...header, ...merged], ...rows, ...otherCsvRows(summary, header.length + merged.length)]);
}
