import type { SampleFilter } from '../../attribution/selection.js';
import { threadsMeasured } from '../../samples/event-kind.js';
import type { SampleEvent } from '../../samples/profile.js';
import { TupleTable } from '../../collections/tuple-table.js';
import { formatCount, formatDuration } from '../../text/numbers.js';
import type { SamplePart } from '../breakdown/sample-parts.js';
import { codeLevelOf, listCode, type ListingFunction } from '../listing.js';
import { overviewOf } from '../overview/overview.js';
import { joinedText } from '../joined.js';
import { summarise, type Summary } from '../summary.js';
import type { Collector } from './collector.js';
import { importanceOf, siteTotals, type Importance } from './importance.js';
import { PackedFrames } from './pack-frames.js';
import { PackedGrid, type GridLayout } from './pack-grid.js';
import { PackedLevel, shorten } from './pack-levels.js';
import type { Accesses, Listing, PageEvent, PageFacts, RunData, TimeAxis } from './page-data.js';

function pageEvent(event: SampleEvent): PageEvent {
  const { name, unit, grain, drift } = event;
  return { name, unit, grain, drift, threads: threadsMeasured(event) };
}

/** What a page holds at most. A page that is still too large scales them all down. */
const limits = {
  components: 60_000,
  builtIn: 20_000,
  threads: 1000,
  frames: 60_000,
  series: 100_000,
  cells: 400_000,
  lines: 80_000,
  plans: 2000,
};

/** What the samples of one series agree on, as columns of a tuple. An owner follows for each level of the grid. */
const seriesColumns = { event: 0, query: 1, fraction: 2, frame: 3, firstOwner: 4 };

const mostTries = 5;
/** Each try aims this far below the limit, since series do not shrink in proportion to what they combine. */
const safetyMargin = 0.8;
/** A level with no more than these is not what makes a page large. */
const fewComponents = 64;

function filterNotes({ from, until, thread, component }: SampleFilter): string[] {
  const filters = [
    from !== undefined && `from ${formatDuration(from)}`,
    until !== undefined && `until ${formatDuration(until)}`,
    thread !== undefined && `of thread ${thread}`,
    component !== undefined && `of ${component}`,
  ].filter(Boolean);
  return filters.length > 0 ? [`This page holds only the samples ${filters.join(', ')}.`] : [];
}

/**
 * Turns what was collected into a page's data. The fullness is the part of each limit to use: a page that comes out too
 * large is packed again at a lower one. Lesser components and frames are then summed, and times get coarser, but no
 * sample is dropped, so totals are exact at any fullness.
 */
export class RunPacker {
  readonly summary: Summary;
  /** Of the last `pack`, by level. */
  levels: PackedLevel[] = [];
  private readonly basePeriod: (number | undefined)[];
  private readonly importance: Importance;
  private readonly code: { level: number; listings: ListingFunction[] };

  constructor(
    private readonly collector: Collector,
    private readonly title: string,
    private readonly opensOnOverview = false,
  ) {
    const { analysis, sites, tally } = collector;
    this.summary = summarise(analysis, tally, tally.totals(analysis.event));
    const totals = siteTotals(collector);
    this.basePeriod = totals.events.map(({ samples, weight }) =>
      weight > 0 ? Math.round(weight / samples) : undefined,
    );
    this.importance = importanceOf(collector, totals);

    const level = this.levelIndex(codeLevelOf(analysis));
    const weightOf = ({ blocks }: ListingFunction): number =>
      blocks
        .flatMap(({ lines }) => lines.flatMap(({ components }) => components))
        .reduce((sum, component) => sum + (this.importance.owners[level].get(component) ?? 0), 0);
    const weighed = listCode(analysis, sites.levels[level], analysis.defaultLevel).map((listing) => ({
      listing,
      weight: weightOf(listing),
    }));
    this.code = { level, listings: weighed.sort((a, b) => b.weight - a.weight).map(({ listing }) => listing) };
  }

  pack(fullness: number): RunData {
    const { analysis, bySite, byGroup, groupLevels, representatives } = this.collector;
    const most = (limit: number): number => Math.ceil(limit * fullness);
    const { frames, layout } = this.layOutSites(fullness);
    const grids = [new PackedGrid(bySite, layout, most(limits.cells))];
    const fine = new PackedGrid(byGroup, this.layOut(representatives, groupLevels), most(limits.cells));
    if (bySite.isTimed && fine.width < grids[0].width) grids.unshift(fine);
    const time = grids[0].axis();
    const listings = this.listings(most(limits.lines));
    const accesses = this.accesses(fullness, time);
    const { tables, dictionaries } = analysis.profile;
    return {
      title: shorten(this.title),
      facts: this.facts(listings.length),
      events: tables.events.length > 0 ? tables.events.map(pageEvent) : [{ name: 'none' }],
      queries: dictionaries.map((_, index) => shorten(analysis.dictionaryName(index))),
      opening: { event: Math.max(0, analysis.event), level: this.levelIndex(this.summary.level), query: -1 },
      overview: this.overview(most(limits.plans)),
      time,
      grids: grids.map((grid) => grid.pack(time, this.basePeriod)),
      frames: frames.tree,
      listings,
      accesses,
      levels: this.levels.map((level) => level.pack(analysis, this.levels)),
    };
  }

  /** Chooses the components and frames to keep. Their combinations are what fills a page, so it may take a few tries. */
  private layOutSites(fullness: number): { frames: PackedFrames; layout: GridLayout } {
    const { analysis, sites, groupLevels } = this.collector;
    const symbolLevel = analysis.isBuiltIn('symbol') ? this.levelIndex('symbol') : -1;
    const everySite = [...Array(sites.length).keys()];
    const mostSeries = limits.series * fullness;
    let mostFrames = limits.frames * fullness;
    let mostComponents = sites.levels.map(({ id }) => {
      const builtIn = id === 'thread' || id === 'process' ? limits.threads : limits.builtIn;
      return fullness * (analysis.isBuiltIn(id) ? builtIn : limits.components);
    });
    for (let tries = 1; ; tries++) {
      this.levels = sites.levels.map(
        (level, index) => new PackedLevel(level, this.importance.owners[index], Math.ceil(mostComponents[index])),
      );
      const frames = new PackedFrames(
        sites.frames,
        this.importance.frames,
        Math.ceil(mostFrames),
        this.levels,
        symbolLevel,
      );
      const layout = this.layOut(everySite, [...sites.levels.keys()], frames);
      if (layout.sources.length <= mostSeries || tries === mostTries) return { frames, layout };
      const shrinkage = (safetyMargin * mostSeries) / layout.sources.length;
      mostFrames = shrinkage * Math.min(mostFrames, frames.tree.parent.length);
      mostComponents = mostComponents.map((most, level) => {
        const kept = Math.min(most, this.importance.owners[level].size);
        const isSpared =
          kept <= fewComponents || (groupLevels.includes(level) && !analysis.isBuiltIn(sites.levels[level].id));
        return isSpared ? most : Math.max(fewComponents, shrinkage * kept);
      });
    }
  }

  private overview(mostPlans: number): RunData['overview'] {
    const { analysis, planTally } = this.collector;
    const { plans = [], outside = [] } = analysis.plans.areMerged ? overviewOf(analysis, planTally) : {};
    if (plans.length === 0) return undefined;
    return {
      plans: plans.slice(0, mostPlans).map((plan) => ({ ...plan, name: '', label: shorten(plan.label) })),
      outside,
      opens: this.opensOnOverview,
      omitted: Math.max(0, plans.length - mostPlans),
      unattributedCode: planTally.unowned?.describe(analysis.event),
    };
  }

  private levelIndex(id: string): number {
    return this.collector.sites.levels.findIndex((level) => level.id === id);
  }

  private ownerOf(site: number, part: SamplePart, level: number): number {
    return this.levels[level].index(this.collector.sites.owner(site, part, level));
  }

  /** `members` has a site for each series of the time cells. Those that agree on `levels` and the frame are merged. */
  private layOut(members: number[], levels: number[], frames?: PackedFrames): GridLayout {
    const { sites } = this.collector;
    const table = new TupleTable(seriesColumns.firstOwner + levels.length);
    const { key } = table;
    // A tuple holds only integers, so each fraction gets a number.
    const fractionIds = new Map<number, number>();
    const sources: number[][] = [];
    members.forEach((site, member) => {
      for (const part of sites.parts(site)) {
        if (!fractionIds.has(part.fraction)) fractionIds.set(part.fraction, fractionIds.size);
        key[seriesColumns.event] = sites.event(site);
        key[seriesColumns.query] = part.dictionary;
        key[seriesColumns.fraction] = fractionIds.get(part.fraction)!;
        key[seriesColumns.frame] = frames?.index(sites.frame(site, part)) ?? -1;
        levels.forEach((level, at) => (key[seriesColumns.firstOwner + at] = this.ownerOf(site, part, level)));
        (sources[table.intern()] ??= []).push(member);
      }
    });
    // Like series side by side compress far better.
    const compare = (a: number, b: number, column: number): number => table.at(a, column) - table.at(b, column);
    const order = [...sources.keys()].sort(
      (a, b) => compare(a, b, seriesColumns.frame) || compare(a, b, seriesColumns.firstOwner),
    );
    const fractions = [...fractionIds.keys()];
    const values = (column: number): number[] => order.map((series) => table.at(series, column));
    return {
      sources: order.map((series) => sources[series]),
      series: {
        event: values(seriesColumns.event),
        query: values(seriesColumns.query),
        fraction: values(seriesColumns.fraction).map((id) => fractions[id]),
        frame: frames && values(seriesColumns.frame),
        owners: sites.levels.map((_, level) =>
          levels.includes(level) ? values(seriesColumns.firstOwner + levels.indexOf(level)) : null,
        ),
      },
    };
  }

  private listings(mostLines: number): Listing[] {
    const { level } = this.code;
    const { analysis } = this.collector;
    const ownerLevel = this.levelIndex(analysis.defaultLevel);
    let room = mostLines;
    return this.code.listings.flatMap(({ name, dictionary = -1, blocks }) => {
      const length = blocks.reduce((sum, { lines }) => sum + lines.length, 0);
      if (length > room) return [];
      room -= length;
      const packed = blocks.map((block) => ({
        name: shorten(block.name) || undefined,
        lines: block.lines.map(({ text, number, components, owners }) => {
          const own = this.levels[level].findAll(components);
          return {
            text: text === this.levels[level].components[own[0]]?.name ? undefined : shorten(text),
            number,
            components: own,
            owners: this.levels[ownerLevel].findAll(owners.map(({ owner }) => owner)),
          };
        }),
      }));
      const title = shorten(name) || this.collector.sites.levels[level].id;
      return [{ title, query: dictionary, level, ownerLevel, blocks: packed }];
    });
  }

  private accesses(fullness: number, time: TimeAxis | undefined): Accesses | undefined {
    const { sites, accesses: log } = this.collector;
    if (log.seen === 0) return undefined;
    const { bands, places } = log.bands();
    const kept = log.subset(fullness);
    const points = kept.flatMap((access) => sites.parts(access.key).map((part) => ({ ...access, part })));
    const bandIds = new Map([...new Set(points.map(({ area }) => places[area].band))].map((band, id) => [band, id]));
    const thousandths = (value: number): number => Math.floor(1000 * value) / 1000;
    return {
      samples: log.seen,
      kept: kept.length,
      regions: [...bandIds.keys()].map((band) => ({ ...bands[band], name: shorten(bands[band].name) })),
      event: points.map(({ event }) => event),
      query: points.map(({ part }) => part.dictionary),
      time: points.map((point) =>
        thousandths(time ? (point.time - time.start) / time.tick : (point.time - 1) / log.seen),
      ),
      region: points.map(({ area }) => bandIds.get(places[area].band)!),
      position: points.map(({ area, offset }) =>
        thousandths((offset - places[area].base) / bands[places[area].band].size),
      ),
      owners: sites.levels.map((_, level) => points.map(({ key, part }) => this.ownerOf(key, part, level))),
    };
  }

  private facts(listings: number): PageFacts {
    const { analysis } = this.collector;
    const { lost, sampler, frequency, host, command } = analysis.profile.facts;
    const { skid, level } = this.summary;
    const notes = [];
    if (skid) {
      notes.push(
        `Skid correction moved ${formatCount(skid.moved)} samples to another ${level} and left ${formatCount(skid.uncertain)} uncertain.`,
      );
    } else if (analysis.correctsSkid(analysis.defaultLevel, analysis.event)) {
      notes.push("Skid correction applies to the engine's levels.");
    }
    notes.push(...filterNotes(analysis.options));
    const omitted = this.code.listings.length - listings;
    if (omitted > 0) notes.push(`${formatCount(omitted)} listings are left out, to keep the page small.`);
    return {
      lost,
      sampler,
      frequency,
      host,
      command: command && shorten(command),
      notes,
      warnings: [...this.summary.notes, ...analysis.warnings, ...(this.summary.joined ?? []).map(joinedText)].map(
        shorten,
      ),
    };
  }
}
