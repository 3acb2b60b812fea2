import { InputError } from '../errors.js';
import type { Change, Comparison } from './comparison.js';

/** Among dozens of components, one would pass a 95% bound by chance in most runs. This widens it to three sigma. */
const componentMargins = 1.53;
/** A component whose growth is less than this part of the earlier total does not matter, whatever its own size. */
const leastGrowth = 0.01;

export interface Regression {
  /** Absent for the total. */
  label?: string;
  change: Change;
}

/** The total, and the components of both runs, where they grew by more than `percent` and by more than chance. */
export function findRegressions({ before, after, total, components }: Comparison, percent: number): Regression[] {
  const empty = [before, after].find(({ samples }) => samples === 0);
  if (empty) throw new InputError(`${empty.name} has no samples, so --fail-above has nothing to check.`);
  const exceeds = (change: Change, margins: number): boolean =>
    (change.percent ?? Infinity) > percent && change.weight > margins * (change.interval[1] - change.weight);
  const earlier = components.reduce((sum, component) => sum + (component.before?.weight ?? 0), 0);
  const grown = components.filter(
    ({ only, kind, change }) =>
      !only && kind !== 'other' && change.weight >= leastGrowth * earlier && exceeds(change, componentMargins),
  );
  return [...(exceeds(total, 1) ? [{ change: total }] : []), ...grown.map(({ label, change }) => ({ label, change }))];
}
