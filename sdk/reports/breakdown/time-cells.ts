import { TupleTable } from '../../collections/tuple-table.js';
import type { SampleBatch } from '../../samples/profile.js';

const mostBuckets = 16_384;

/** A cell is a pair of a series and a bucket. */
const cellColumns = { series: 0, bucket: 1 };

/** Where each of a cell's sums lies among them. `squares` is of the periods, and says how certain a share is. */
const sumAt = { samples: 0, weight: 1, squares: 2 };
const sumsPerCell = 3;

/**
 * Sums samples by series and bucket of time in one pass. A series is any group of samples that the caller has
 * numbered, and a cell holds the sums of one series in one bucket.
 *
 * The length of a recording is not known in advance, so buckets
 * start at a microsecond and double whenever there are too many of them, or too many cells.
 */
export class TimeCells {
  /** Nanoseconds in a bucket. */
  width = 1000;
  /** The time at which bucket 0 starts. Equal for all instances that see the same batches. */
  anchor = NaN;
  earliest = Infinity;
  latest = -Infinity;
  /** Samples without a time are summed in bucket 0. */
  untimedSamples = 0;
  private cells = new TupleTable(2);
  private sums = new Float64Array(64 * sumsPerCell);
  private seriesCount = 0;

  constructor(private readonly mostCells: number) {}

  get length(): number {
    return this.cells.length;
  }

  /** Whether there are samples, and all have a time. */
  get isTimed(): boolean {
    return this.length > 0 && this.untimedSamples === 0;
  }

  add(batch: SampleBatch, series: Int32Array): void {
    const { time, count, period } = batch;
    if (time) this.cover(time.subarray(0, batch.length));
    for (let row = 0; row < batch.length; row++) {
      const samples = count === undefined ? 1 : count[row];
      if (samples === 0) continue;
      if (!time) this.untimedSamples += samples;
      if (series[row] >= this.seriesCount) this.seriesCount = series[row] + 1;
      const bucket = time ? this.bucketOf(time[row]) : 0;
      this.addTo(series[row], bucket, samples, period[row], (period[row] * period[row]) / samples);
    }
    // Wider buckets cannot merge the cells of different series.
    const most = Math.max(this.mostCells, 4 * this.seriesCount);
    for (let factor = 2; this.length > most;) {
      const before = this.length;
      this.widen(factor);
      // While few cells merge, most hold a single sample, and small steps would only repeat the work.
      factor = this.length > 0.9 * before ? 4 : 2;
    }
  }

  bucketOf(time: number): number {
    return Math.floor((time - this.anchor) / this.width);
  }

  series(cell: number): number {
    return this.cells.at(cell, cellColumns.series);
  }

  bucket(cell: number): number {
    return this.cells.at(cell, cellColumns.bucket);
  }

  samples(cell: number): number {
    return this.sums[sumsPerCell * cell + sumAt.samples];
  }

  weight(cell: number): number {
    return this.sums[sumsPerCell * cell + sumAt.weight];
  }

  squares(cell: number): number {
    return this.sums[sumsPerCell * cell + sumAt.squares];
  }

  private cover(times: Float64Array): void {
    if (times.length === 0) return;
    if (Number.isNaN(this.anchor)) this.anchor = Math.floor(times[0] / 1000) * 1000;
    for (const time of times) {
      if (time < this.earliest) this.earliest = time;
      if (time > this.latest) this.latest = time;
    }
    const excess = (this.latest - this.earliest) / this.width / mostBuckets;
    if (excess > 1) this.widen(2 ** Math.ceil(Math.log2(excess)));
  }

  private addTo(series: number, bucket: number, samples: number, weight: number, squares: number): void {
    const at = sumsPerCell * this.cells.pair(series, bucket);
    if (at === this.sums.length) {
      const sums = new Float64Array(2 * at);
      sums.set(this.sums);
      this.sums = sums;
    }
    this.sums[at + sumAt.samples] += samples;
    this.sums[at + sumAt.weight] += weight;
    this.sums[at + sumAt.squares] += squares;
  }

  private widen(factor: number): void {
    const { cells, sums } = this;
    this.width *= factor;
    this.cells = new TupleTable(2, cells.length);
    this.sums = new Float64Array(sums.length);
    for (let cell = 0; cell < cells.length; cell++) {
      const series = cells.at(cell, cellColumns.series);
      const bucket = Math.floor(cells.at(cell, cellColumns.bucket) / factor);
      const at = sumsPerCell * cell;
      this.addTo(series, bucket, sums[at + sumAt.samples], sums[at + sumAt.weight], sums[at + sumAt.squares]);
    }
  }
}
