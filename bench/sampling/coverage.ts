import type { LevelReport } from '../../sdk/index.js';
import type { Figure } from '../benchmark.js';
import { sum } from './compiled-query.js';

/** For each run and each component of at least 2%, whether its interval holds the component's share of the other runs. */
export function coverage(reports: readonly LevelReport[]): boolean[] {
  const total = sum(reports.map(({ weight }) => weight));
  const ids = new Set(reports.flatMap(({ components }) => components.map(({ id }) => id)));
  return [...ids].flatMap((wanted) => {
    const found = reports.map(({ components }) => components.find(({ id }) => id === wanted));
    const weight = sum(found.map((component) => component?.weight ?? 0));
    if (weight < 0.02 * total) return [];
    return found.map((component, run) => {
      const share = (weight - (component?.weight ?? 0)) / (total - reports[run].weight);
      // A component without samples has the interval that the plan view shows for it.
      const [low, high] = component?.interval ?? reports[run].otherShares.ambiguous.interval;
      return low <= share && share <= high;
    });
  });
}

export function coverageFigure(name: string, covered: readonly boolean[]): Figure {
  const value = (100 * covered.filter(Boolean).length) / covered.length;
  return { name: `${name}: of ${covered.length} intervals, those that hold`, value, unit: '%', atLeast: 90 };
}
