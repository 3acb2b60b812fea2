import { driftOf, effectiveSamples } from '../../sdk/reports/intervals.js';
import type { OpenGrid, Ref, Run } from './run.js';
import type { Total } from './shares.js';

/** Ticks from the first up to, but not including, the second. */
export type Range = [number, number];

export interface Filter {
  event: number;
  /** -1 for all. */
  query: number;
  only: Ref[];
  range?: Range;
}

export interface Cost {
  samples: number;
  weight: number;
}

export interface Costs {
  samples: Float64Array;
  weight: Float64Array;
}

/** The samples that pass a filter, summed by series. */
export interface Slice extends Costs {
  grid: OpenGrid;
  /** The filter's range, widened to whole cells of the grid. */
  range: Range;
  /** The series that have any of the samples. */
  series: number[];
  total: Total;
}

/** The nearest tick at which a cell of the grid starts, on the side that `round` goes to. It may be negative. */
export function snap({ step, offset }: OpenGrid, tick: number, round: (steps: number) => number): number {
  return offset + round((tick - offset) / step) * step;
}

/** Several views ask the same of one filter, and a new selection leaves the filter as it is. */
const known = new WeakMap<Filter, Map<OpenGrid, Slice>>();

/** Answers from the finest grid that knows `levels`, or the stacks. */
export function slice(run: Run, filter: Filter, levels: number[] | 'stacks'): Slice {
  const needed = levels === 'stacks' ? undefined : [...levels, ...filter.only.map(({ level }) => level)];
  const grid = run.grids.find(({ series }) => needed?.every((level) => series.owners[level])) ?? run.grids.at(-1)!;
  const slices = known.get(filter) ?? known.set(filter, new Map()).get(filter)!;
  return slices.get(grid) ?? slices.set(grid, cut(run, filter, grid)).get(grid)!;
}

function cut(run: Run, filter: Filter, grid: OpenGrid): Slice {
  const ticks = run.data.time?.ticks ?? 1;
  const [start, end] = filter.range ?? [0, ticks];
  const from = Math.max(0, snap(grid, start, Math.floor));
  const until = Math.min(ticks, snap(grid, end, Math.ceil));

  const { only } = filter;
  const { event, query, owners } = grid.series;
  const samples = new Float64Array(event.length);
  const weight = new Float64Array(event.length);
  const series = [];
  const total = { samples: 0, weight: 0, effective: 0, drift: driftOf(run.data.events[filter.event]) };
  let squares = 0;
  for (let index = 0; index < event.length; index++) {
    if (event[index] !== filter.event || (filter.query >= 0 && query[index] !== filter.query)) continue;
    if (only.length > 0 && only.some(({ level, component }) => owners[level]![index] !== component)) continue;
    for (let cell = grid.first[index]; cell < grid.first[index + 1] && grid.tick[cell] < until; cell++) {
      if (grid.tick[cell] < from) continue;
      samples[index] += grid.samples[cell];
      weight[index] += grid.weight[cell];
      squares += grid.squares[cell];
    }
    if (samples[index] === 0) continue;
    series.push(index);
    total.samples += samples[index];
    total.weight += weight[index];
  }
  total.effective = effectiveSamples({ weight: total.weight, squares }, run.data.events[filter.event]);
  return { grid, range: [from, until], series, samples, weight, total };
}

/** Sums a slice by the key of each series, leaving out those with a key of -1. */
export function sumBy(part: Slice, keys: ArrayLike<number>, size: number): Costs {
  const samples = new Float64Array(size);
  const weight = new Float64Array(size);
  for (const series of part.series) {
    if (keys[series] < 0) continue;
    samples[keys[series]] += part.samples[series];
    weight[keys[series]] += part.weight[series];
  }
  return { samples, weight };
}

export function costsBy(run: Run, part: Slice, level: number): Costs {
  return sumBy(part, part.grid.series.owners[level]!, run.data.levels[level].components.length);
}

export function costAt({ samples, weight }: Costs, index: number): Cost {
  return { samples: samples[index], weight: weight[index] };
}

export function sumOf({ samples, weight }: Costs, indices: Iterable<number>): Cost {
  const sum = { samples: 0, weight: 0 };
  for (const index of indices) {
    sum.samples += samples[index];
    sum.weight += weight[index];
  }
  return sum;
}

/** The indices that have samples, heaviest first. */
export function ranked({ samples, weight }: Costs): number[] {
  const indices = [];
  for (let index = 0; index < samples.length; index++) if (samples[index] > 0) indices.push(index);
  return indices.sort((a, b) => weight[b] - weight[a]);
}

/** The ticks from the first sample of a slice to its last. */
export function extent({ grid, series, range }: Slice): Range {
  if (series.length === 0) return range;
  let [from, until] = [Infinity, 0];
  for (const index of series) {
    from = Math.min(from, grid.tick[grid.first[index]]);
    until = Math.max(until, grid.tick[grid.first[index + 1] - 1] + grid.step);
  }
  return [Math.max(from, range[0]), Math.min(until, range[1])];
}
