import {
  allocateBatch,
  TableBuilder,
  type Dictionary,
  type Profile,
  type RunFacts,
  type SampleBatch,
  type Thread,
} from '../../../sdk/index.js';
import type { CallNode, CallTree } from './call-tree.js';
import { NodeLocations } from './node-locations.js';

export interface CpuProfileOptions {
  /** V8 knows lines only as totals for each node, so a profile has either the lines of its samples or their times. */
  lines: boolean;
  /** The nanoseconds that a sample stands for in a tree without times. With them, it lasts until the next. */
  period?: number;
  thread?: Thread;
  dictionaries?: readonly Dictionary[];
}

interface Row {
  node: CallNode;
  location: number;
  count: number;
  period: number;
  time: number;
}

/** A profile of V8's sampler, from a file or from this process. */
export class CpuProfile implements Profile {
  readonly format = 'cpuprofile';
  readonly facts: RunFacts = { origin: 0n, lost: 0, sampler: 'v8', warnings: [] };
  readonly tables = new TableBuilder();
  readonly dictionaries: readonly Dictionary[];
  private readonly locations: NodeLocations;
  /** Each sample's nanoseconds since the origin, and the samples in that order. */
  private readonly timing?: { times: Float64Array; order: Uint32Array };

  constructor(
    private readonly tree: CallTree,
    private readonly options: CpuProfileOptions,
  ) {
    this.dictionaries = options.dictionaries ?? [];
    this.locations = new NodeLocations(tree, this.tables);
    const times = this.readTimes();
    if (times)
      this.timing = { times, order: Uint32Array.from(times.keys()).sort((a, b) => times[a] - times[b] || a - b) };
    // The sampler's timer runs whether or not the thread does.
    this.tables.event(times || options.period ? { name: 'wall-clock', unit: 'nanoseconds' } : { name: 'samples' });
    this.tables.thread(options.thread ?? {});
  }

  *batches(): Generator<SampleBatch> {
    const { tree, locations } = this;
    const hasLines = this.options.lines && [...tree.nodes.values()].some((node) => node.ticks.length > 0);
    const batch = allocateBatch({ stack: true, count: true, time: this.timing !== undefined && !hasLines });
    for (const { node, location, count, period, time } of hasLines ? this.byLine() : this.bySample()) {
      const row = batch.length++;
      batch.location[row] = location;
      batch.stack![row] = locations.callersOf(node);
      batch.count![row] = count;
      batch.period[row] = period;
      if (batch.time) batch.time[row] = time;
      if (batch.length === batch.event.length) {
        yield batch;
        batch.length = 0;
      }
    }
    if (batch.length > 0) yield batch;
  }

  advise(): string {
    return 'V8 samples hold no registers and no lines of callers: give each component its own copy of shared code.';
  }

  /** Deltas can be negative, so they are summed first and sorted afterwards. */
  private readTimes(): Float64Array | undefined {
    const { samples, timeDeltas, timestamps, startTime } = this.tree;
    const [member, given] = timeDeltas.length > 0 ? ['timeDeltas', timeDeltas] : ['timestamps', timestamps];
    if (given.length === 0 || samples.length === 0) return undefined;
    if (given.length < samples.length) {
      this.facts.warnings.push(this.tree.problem(`/${member}`, 'fewer times than samples, so none are used').message);
      return undefined;
    }
    let now = startTime;
    const microseconds = Float64Array.from({ length: samples.length }, (_, index) =>
      given === timeDeltas ? (now += given.at(index)) : given.at(index),
    );
    const origin = microseconds.reduce((a, b) => Math.min(a, b), given === timeDeltas ? startTime : Infinity);
    if (!microseconds.every((time) => Math.abs(time) < 2 ** 53))
      throw this.tree.problem(`/${member}`, 'a time is out of range');
    this.facts.origin = BigInt(Math.max(0, Math.round(origin))) * 1000n;
    return microseconds.map((time) => (time - origin) * 1000);
  }

  private *bySample(): Generator<Row> {
    const { tree, locations, timing } = this;
    const { length } = tree.samples;
    if (length === 0) {
      // Without a list of samples there is a count for each node.
      for (const node of tree.nodes.values()) {
        if (node.hits > 0)
          yield {
            node,
            location: locations.ofFunction(node),
            count: node.hits,
            period: node.hits * (this.options.period ?? 1),
            time: 0,
          };
      }
    }
    const timeAt = (rank: number): number => (timing ? timing.times[timing.order[rank]] : rank);
    const meanPeriod = length > 1 ? (timeAt(length - 1) - timeAt(0)) / (length - 1) : 0;
    for (let rank = 0; rank < length; rank++) {
      const index = timing ? timing.order[rank] : rank;
      const node = tree.nodes.get(tree.samples.at(index));
      if (!node) throw tree.problem(`/samples/${index}`, `no node has the id ${tree.samples.at(index)}`);
      const lasted = meanPeriod > 0 && rank + 1 < length ? timeAt(rank + 1) - timeAt(rank) : meanPeriod || 1;
      yield {
        node,
        location: locations.ofFunction(node),
        count: 1,
        period: lasted,
        time: timeAt(rank),
      };
    }
  }

  private *byLine(): Generator<Row> {
    const totals = new Map<CallNode, Row>();
    for (const row of this.bySample()) {
      const total = totals.get(row.node);
      if (!total) totals.set(row.node, row);
      else [total.count, total.period] = [total.count + row.count, total.period + row.period];
    }
    for (const [node, total] of totals) {
      const part = (location: number, count: number): Row => ({
        ...total,
        location,
        count,
        period: (total.period * count) / total.count,
      });
      // Ticks and samples are counted apart and can differ by a few. The samples decide the total.
      const ticks = node.ticks.reduce((sum, entry) => sum + entry.ticks, 0);
      const scale = Math.min(1, total.count / ticks);
      let [seen, given] = [0, 0];
      for (const entry of node.ticks) {
        const count = Math.round((seen += entry.ticks) * scale) - given;
        given += count;
        if (count > 0) yield part(this.locations.ofLine(node, entry.line), count);
      }
      if (given < total.count) yield part(total.location, total.count - given);
    }
  }
}
