import type { TimeCells } from '../breakdown/time-cells.js';
import type { Grid, TimeAxis } from './page-data.js';

/** The series of a grid, and for each the series of the time cells that it sums. */
export interface GridLayout {
  series: Omit<Grid['series'], 'cells'>;
  sources: number[][];
}

/** The cells of all series one after the other, each series in the order of time. */
interface CellColumns {
  /** By series, how many cells it has. The other columns are by cell. */
  counts: number[];
  bucket: number[];
  samples: number[];
  weight: number[];
  squares: number[];
}

/** Links the cells of each series into a list: `first` is by series, `next` by cell, and -1 ends a list. */
function chains(cells: TimeCells): { first: number[]; next: Int32Array } {
  const first: number[] = [];
  const next = new Int32Array(cells.length);
  for (let cell = 0; cell < cells.length; cell++) {
    while (first.length <= cells.series(cell)) first.push(-1);
    next[cell] = first[cells.series(cell)];
    first[cells.series(cell)] = cell;
  }
  return { first, next };
}

/** Adds up, for each series of the grid, the cells of its sources. */
function gather(cells: TimeCells, sources: number[][]): CellColumns {
  const { first, next } = chains(cells);
  const columns: CellColumns = { counts: [], bucket: [], samples: [], weight: [], squares: [] };
  const [low, high] = cells.isTimed ? [cells.bucketOf(cells.earliest), cells.bucketOf(cells.latest)] : [0, 0];
  // One dense row, by bucket from `low`, which each series fills and then clears.
  const [samples, weight, squares] = Array.from({ length: 3 }, () => new Float64Array(high - low + 1));
  for (const members of sources) {
    const filled: number[] = [];
    for (const member of members) {
      for (let cell = first[member] ?? -1; cell >= 0; cell = next[cell]) {
        const at = cells.isTimed ? cells.bucket(cell) - low : 0;
        if (samples[at] === 0) filled.push(at);
        samples[at] += cells.samples(cell);
        weight[at] += cells.weight(cell);
        squares[at] += cells.squares(cell);
      }
    }
    columns.counts.push(filled.length);
    for (const at of filled.sort((a, b) => a - b)) {
      columns.bucket.push(low + at);
      columns.samples.push(samples[at]);
      columns.weight.push(weight[at]);
      columns.squares.push(squares[at]);
      samples[at] = weight[at] = squares[at] = 0;
    }
  }
  return columns;
}

/** Merges buckets in pairs, in place. */
function halve({ counts, bucket, samples, weight, squares }: CellColumns): void {
  let [read, written] = [0, 0];
  counts.forEach((count, series) => {
    const start = written;
    for (const end = read + count; read < end; read++) {
      const wider = bucket[read] >> 1;
      const joins = written > start && bucket[written - 1] === wider;
      const into = joins ? written - 1 : written++;
      bucket[into] = wider;
      samples[into] = samples[read] + (joins ? samples[into] : 0);
      weight[into] = weight[read] + (joins ? weight[into] : 0);
      squares[into] = squares[read] + (joins ? squares[into] : 0);
    }
    counts[series] = written - start;
  });
  for (const column of [bucket, samples, weight, squares]) column.length = written;
}

/**
 * A grid is a sparse table with a row for each series and a column for each bucket of time. This one has the finest
 * buckets with which at most `mostCells` cells are filled, or two for each series.
 */
export class PackedGrid {
  /** Nanoseconds in a bucket. */
  readonly width: number;
  private readonly columns: CellColumns;

  constructor(
    private readonly cells: TimeCells,
    private readonly layout: GridLayout,
    mostCells: number,
  ) {
    this.columns = gather(cells, layout.sources);
    this.width = cells.width;
    for (; this.columns.bucket.length > Math.max(mostCells, 2 * layout.sources.length); this.width *= 2)
      halve(this.columns);
  }

  /** An axis with this grid's buckets as its ticks. */
  axis(): TimeAxis | undefined {
    const { anchor, earliest, latest, isTimed } = this.cells;
    if (!isTimed) return undefined;
    const [first, last] = [earliest, latest].map((time) => Math.floor((time - anchor) / this.width));
    return { start: anchor + first * this.width, tick: this.width, ticks: last + 1 - first };
  }

  /**
   * Stores each figure as its difference from what is expected, so that most are zero and compress to nothing.
   * `basePeriod` is by event, and absent for one without periods, whose samples then weigh 1 each.
   */
  pack(axis: TimeAxis | undefined, basePeriod: (number | undefined)[]): Grid {
    const { counts, bucket, samples, weight, squares } = this.columns;
    const own = this.axis();
    const first = own ? (own.start - this.cells.anchor) / this.width : 0;
    const cells: Grid['cells'] = { gap: [], samples, excess: [], spread: [] };
    let cell = 0;
    counts.forEach((count, series) => {
      const period = basePeriod[this.layout.series.event[series]];
      for (let previous = first, end = cell + count; cell < end; previous = bucket[cell++]) {
        cells.gap.push(bucket[cell] - previous);
        cells.excess.push(period === undefined ? 0 : weight[cell] - samples[cell] * period);
        const relativeVariance = weight[cell] > 0 ? (squares[cell] * samples[cell]) / weight[cell] ** 2 - 1 : 0;
        cells.spread.push(Math.round(1000 * relativeVariance));
      }
    });
    return {
      step: axis ? this.width / axis.tick : 1,
      offset: axis ? (own!.start - axis.start) / axis.tick : 0,
      series: { ...this.layout.series, cells: counts },
      cells,
      basePeriod: basePeriod.map((period) => period ?? 1),
    };
  }
}
