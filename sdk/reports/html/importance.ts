import type { Owner } from '../../attribution/components.js';
import type { Collector } from './collector.js';

/**
 * What decides who keeps a place on a full page. Importance is the share of the samples, summed over the events, so
 * that a rare event keeps its detail beside a frequent one.
 */
export interface Importance {
  /** By level. */
  owners: Map<Owner, number>[];
  /** By frame, with all below it. */
  frames: Float64Array;
}

/** The samples and weight of each site, and of each event. */
export interface SiteTotals {
  samples: Float64Array;
  weight: Float64Array;
  events: { samples: number; weight: number }[];
}

export function siteTotals({ analysis, sites, bySite }: Collector): SiteTotals {
  const events = analysis.profile.tables.events.map(() => ({ samples: 0, weight: 0 }));
  const samples = new Float64Array(sites.length);
  const weight = new Float64Array(sites.length);
  for (let cell = 0; cell < bySite.length; cell++) {
    const site = bySite.series(cell);
    samples[site] += bySite.samples(cell);
    weight[site] += bySite.weight(cell);
    events[sites.event(site)].samples += bySite.samples(cell);
    events[sites.event(site)].weight += bySite.weight(cell);
  }
  return { samples, weight, events };
}

export function importanceOf({ sites }: Collector, { samples, weight, events }: SiteTotals): Importance {
  const owners = sites.levels.map(() => new Map<Owner, number>());
  // Asking for a frame may add it, so their number is known only afterwards.
  const leafFrames: number[] = [];
  const leafShares: number[] = [];
  for (let site = 0; site < sites.length; site++) {
    const event = events[sites.event(site)];
    const share = event.weight > 0 ? weight[site] / event.weight : samples[site] / event.samples || 0;
    for (const part of sites.parts(site)) {
      owners.forEach((sums, level) => {
        const owner = sites.owner(site, part, level);
        sums.set(owner, (sums.get(owner) ?? 0) + share * part.fraction);
      });
      leafFrames.push(sites.frame(site, part));
      leafShares.push(share * part.fraction);
    }
  }
  const frames = new Float64Array(sites.frames.length);
  leafFrames.forEach((frame, leaf) => (frames[frame] += leafShares[leaf]));
  for (let frame = frames.length - 1; frame >= 0; frame--) {
    const parent = sites.frames.parent(frame);
    if (parent >= 0) frames[parent] += frames[frame];
  }
  return { owners, frames };
}
