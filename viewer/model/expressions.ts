import type { Run } from './run.js';
import { costsBy, ranked, slice, type Filter } from './slice.js';

export interface ExpressionCost {
  name: string;
  weight: number;
}

const mostExpressions = 5;

/** By component of a level, the costliest of the expressions that are linked to it. */
export function costliestExpressions(run: Run, filter: Filter, level: number): Map<number, ExpressionCost[]> {
  const byOwner = new Map<number, ExpressionCost[]>();
  const lower = run.data.levels.findIndex(({ id }) => id === 'expression');
  const link = run.data.levels[lower]?.links.find(({ to }) => to === level);
  if (!link) return byOwner;
  const costs = costsBy(run, slice(run, filter, [lower]), lower);
  for (const index of ranked(costs)) {
    const { name, kind } = run.data.levels[lower].components[index];
    // The rest of an operator's work has a component there too.
    for (const owner of kind === 'operator' ? [] : (link.owners[index] ?? [])) {
      const listed = byOwner.get(owner) ?? [];
      if (listed.length < mostExpressions) byOwner.set(owner, [...listed, { name, weight: costs.weight[index] }]);
    }
  }
  return byOwner;
}
