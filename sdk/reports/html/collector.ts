import type { Analysis } from '../../attribution/analysis.js';
import type { AttributedBatch } from '../../attribution/levels.js';
import { StringTable } from '../../collections/string-table.js';
import { TupleTable } from '../../collections/tuple-table.js';
import { Sites } from '../breakdown/sites.js';
import { TimeCells } from '../breakdown/time-cells.js';
import { AccessLog } from '../memory/accesses.js';
import { explainingTally, Tally } from '../tally.js';

const mostCells = 1_000_000;
const mostAccesses = 80_000;
/** A level that nothing is linked to, and that has more components than this, is taken for instructions. */
const smallLevel = 256;

/** What the sites of one group agree on, as columns of a tuple. */
const groupColumns = { event: 0, thread: 1, ownership: 2, openingOwner: 3 };
/** The opening owner of samples that no component owns. */
const unowned = { kernel: -1, other: -2 };

/**
 * Gathers in one pass all that a page can show, in memory that does not grow with the number of samples.
 *
 * It sums the samples over time twice. A site is the samples that agree on everything but their time. With stacks and
 * instructions there are so many sites that their times must be coarse. A group is the sites that agree on the few
 * levels that a timeline is usually drawn for.
 */
export class Collector {
  readonly sites: Sites;
  readonly tally: Tally;
  /** On the default level, for the overview. */
  readonly planTally: Tally;
  readonly accesses: AccessLog;
  readonly bySite = new TimeCells(mostCells);
  /** There are fewer groups than sites, so they keep finer times. */
  readonly byGroup = new TimeCells(mostCells);
  /** The levels that groups tell apart, as indices into the sites' levels. */
  readonly groupLevels: number[];
  /** For each group, one of its sites. */
  readonly representatives: number[] = [];
  private readonly groups = new TupleTable(Object.keys(groupColumns).length);
  private readonly groupBySite: number[] = [];
  private readonly ownerships = new StringTable();
  private readonly ownershipByOrigin = new Map<number, number>();
  private readonly openingLevel: number;

  private constructor(
    readonly analysis: Analysis,
    level: string,
  ) {
    this.sites = new Sites(analysis);
    this.planTally = explainingTally(analysis, analysis.defaultLevel);
    this.tally = level === analysis.defaultLevel ? this.planTally : new Tally(analysis, analysis.level(level));
    this.accesses = new AccessLog(analysis, mostAccesses);
    const { levels } = this.sites;
    this.openingLevel = levels.findIndex(({ id }) => id === level);
    this.groupLevels = [...levels.keys()].filter((index) => {
      const { id, components } = levels[index];
      if (id === level) return true;
      if (analysis.isBuiltIn(id)) return id === 'thread' || id === 'process';
      const isLinkedTo = levels.some((lower) => lower.id !== id && analysis.leadsTo(lower.id, id));
      return id === analysis.defaultLevel || isLinkedTo || components.length <= smallLevel;
    });
  }

  /** Reads the samples. `level` is the one that the page opens on. */
  static async read(analysis: Analysis, level: string): Promise<Collector> {
    const collector = new Collector(analysis, level);
    for await (const batch of analysis.batches()) collector.add(batch);
    return collector;
  }

  private add(batch: AttributedBatch): void {
    const sites = this.sites.identify(batch).subarray(0, batch.length);
    const { groupBySite } = this;
    while (groupBySite.length < this.sites.length) groupBySite.push(this.groupOf(groupBySite.length));
    for (const tally of new Set([this.tally, this.planTally])) tally.add(batch);
    this.accesses.add(batch, sites);
    this.bySite.add(batch, sites);
    this.byGroup.add(
      batch,
      sites.map((site) => groupBySite[site]),
    );
  }

  private groupOf(site: number): number {
    const { sites, groups } = this;
    // The page may open on a built-in level, whose owner does not follow from the origin.
    const owner = sites.owner(site, sites.parts(site)[0], this.openingLevel);
    groups.key[groupColumns.event] = sites.event(site);
    groups.key[groupColumns.thread] = sites.thread(site);
    groups.key[groupColumns.ownership] = this.ownershipOf(site);
    groups.key[groupColumns.openingOwner] =
      typeof owner === 'number' ? owner : unowned[owner === 'kernel' ? 'kernel' : 'other'];
    const group = groups.intern();
    this.representatives[group] ??= site;
    return group;
  }

  /** A number that is the same for all sites whose samples are split alike among the owners on `groupLevels`. */
  private ownershipOf(site: number): number {
    const origin = this.sites.origin(site);
    if (!this.ownershipByOrigin.has(origin)) {
      const parts = this.sites.parts(site).map(({ fraction, dictionary, owners }) => {
        return [fraction, dictionary, ...this.groupLevels.map((level) => owners[level])];
      });
      this.ownershipByOrigin.set(origin, this.ownerships.intern(parts.join()));
    }
    return this.ownershipByOrigin.get(origin)!;
  }
}
