import type { Analysis } from '../../attribution/analysis.js';
import type { Owner } from '../../attribution/components.js';
import type { AttributedBatch, ProfileLevel } from '../../attribution/levels.js';
import { TupleTable } from '../../collections/tuple-table.js';
import { TimeCells } from '../breakdown/time-cells.js';
import { effectiveSamples } from '../intervals.js';
import { addAmount, type Amount } from '../tally.js';

/** With fewer samples than this in a stretch, a timeline shows chance rather than activity. */
const samplesPerStretch = 8;
const fewestStretches = 10;

/** The samples with `from <= time < until`. */
export interface Stretch extends Amount {
  from: number;
  until: number;
  effectiveSamples: number;
  owners: Map<Owner, Amount>;
}

/** Sums one level over time. */
export class Activity {
  private readonly cells = new TimeCells(2_000_000);
  /** Event and the first key that had the outcome. */
  private readonly series = new TupleTable(2);
  private readonly firstKeys = new Map<string, number>();
  private readonly likeKeys = new Map<number, number>();

  constructor(
    private readonly analysis: Analysis,
    readonly level: ProfileLevel,
  ) {}

  add(batch: AttributedBatch): void {
    const keys = this.level.keys(batch).subarray(0, batch.length);
    this.cells.add(
      batch,
      keys.map((key, row) => this.series.pair(batch.event[row], this.likeKeys.get(key) ?? this.likeKey(key))),
    );
  }

  /** At most `most` stretches of equal length, from the first sample to the last. None if the samples have no times. */
  stretches(event: number, most: number): Stretch[] {
    const { cells, series } = this;
    if (!cells.isTimed) return [];
    const own = [...Array(cells.length).keys()].filter((cell) => series.at(cells.series(cell), 0) === event);
    const samples = own.reduce((sum, cell) => sum + cells.samples(cell), 0);
    const first = cells.bucketOf(cells.earliest);
    const buckets = cells.bucketOf(cells.latest) + 1 - first;
    const step = Math.ceil(
      buckets / Math.min(most, Math.max(fewestStretches, Math.floor(samples / samplesPerStretch))),
    );
    const stretches = Array.from({ length: Math.ceil(buckets / step) }, (_, index) => {
      const from = cells.anchor + (first + index * step) * cells.width;
      return {
        from,
        until: from + step * cells.width,
        samples: 0,
        weight: 0,
        squares: 0,
        owners: new Map<Owner, Amount>(),
      };
    });
    for (const cell of own) {
      const stretch = stretches[Math.floor((cells.bucket(cell) - first) / step)];
      const amount = { samples: cells.samples(cell), weight: cells.weight(cell) };
      addAmount(stretch, amount);
      stretch.squares += cells.squares(cell);
      for (const { owner, fraction } of this.level.outcome(series.at(cells.series(cell), 1)).shares) {
        stretch.owners.set(owner, addAmount(stretch.owners.get(owner) ?? { samples: 0, weight: 0 }, amount, fraction));
      }
    }
    const described = this.analysis.profile.tables.events[event];
    return stretches.map((sums) => ({ ...sums, effectiveSamples: effectiveSamples(sums, described) || sums.samples }));
  }

  /** Thousands of instructions may have one owner, and need only one series. */
  private likeKey(key: number): number {
    const outcome = JSON.stringify(this.level.outcome(key).shares);
    if (!this.firstKeys.has(outcome)) this.firstKeys.set(outcome, key);
    this.likeKeys.set(key, this.firstKeys.get(outcome)!);
    return this.likeKeys.get(key)!;
  }
}
