import type { Analysis } from '../attribution/analysis.js';
import { StringTable } from '../collections/string-table.js';
import { TupleTable } from '../collections/tuple-table.js';
import type { SamplePart } from '../reports/breakdown/sample-parts.js';
import { Sites } from '../reports/breakdown/sites.js';
import type { FrameOptions, StackFrames } from '../reports/breakdown/stack-frames.js';
import { addAmount, type Amount } from '../reports/tally.js';
import { warnOfOmissions } from './chosen-event.js';
import { rounder } from './whole-samples.js';

/** The samples of one stack, in whole numbers. `site` and `part` are those of any one of them. */
export interface StackSum extends Amount {
  frame: number;
  site: number;
  part: SamplePart;
}

/** The position of each frame in a walk that finishes a subtree before it starts the next. */
function walkOrder(frames: StackFrames): Int32Array {
  const sizes = new Int32Array(frames.length).fill(1);
  for (let frame = frames.length - 1; frame >= 0; frame--) {
    if (frames.parent(frame) >= 0) sizes[frames.parent(frame)] += sizes[frame];
  }
  const positions = new Int32Array(frames.length);
  const nextChild = new Int32Array(frames.length + 1);
  for (let frame = 0; frame < frames.length; frame++) {
    const parent = frames.parent(frame) + 1;
    positions[frame] = nextChild[parent];
    nextChild[parent] += sizes[frame];
    nextChild[frame + 1] = positions[frame] + 1;
  }
  return positions;
}

/** Reads the samples and sums the chosen event's by stack. Rounding keeps the total, and each subtree within one. */
export async function sumStacks(
  analysis: Analysis,
  options: FrameOptions & {
    byThread: boolean;
    /** Further levels whose owners keep stacks apart. */ byLevels?: readonly string[];
  },
): Promise<{ sites: Sites; sums: StackSum[] }> {
  const sites = new Sites(analysis, options);
  const amounts: Amount[] = [];
  for await (const batch of analysis.batches()) {
    const ids = sites.identify(batch);
    for (let row = 0; row < batch.length; row++) {
      const amount = (amounts[ids[row]] ??= { samples: 0, weight: 0 });
      amount.samples += batch.count ? batch.count[row] : 1;
      amount.weight += batch.period[row];
    }
  }

  const { event } = analysis;
  const stacks = new TupleTable(2);
  const apart = (options.byLevels ?? []).map((id) => sites.levels.findIndex((level) => level.id === id));
  const groups = new StringTable();
  const groupOf = (site: number, part: SamplePart): number => {
    const thread = options.byThread ? sites.thread(site) : 0;
    return apart.length === 0
      ? thread
      : groups.intern([thread, ...apart.map((at) => sites.owner(site, part, at))].join());
  };
  const sums: StackSum[] = [];
  amounts.forEach((amount, site) => {
    for (const part of sites.event(site) === event ? sites.parts(site) : []) {
      const frame = sites.frame(site, part);
      const stack = stacks.pair(frame, groupOf(site, part));
      addAmount((sums[stack] ??= { frame, site, part, samples: 0, weight: 0 }), amount, part.fraction);
    }
  });
  warnOfOmissions(analysis, event, sums.length);
  const positions = walkOrder(sites.frames);
  const [roundSamples, roundWeight] = [rounder(), rounder()];
  for (const sum of sums.sort((a, b) => positions[a.frame] - positions[b.frame])) {
    [sum.samples, sum.weight] = [roundSamples(sum.samples), roundWeight(sum.weight)];
  }
  return { sites, sums };
}
