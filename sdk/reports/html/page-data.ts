import type { Overview } from '../overview/overview.js';

/**
 * What an HTML report embeds, as gzipped JSON. The page and its data always come from the same release, so this is
 * not a stable format. A plain number that names a level, component, event, query or frame is an index, or -1 for none.
 */
export type PageData = { run: RunData } | DiffData;

export interface RunData {
  title: string;
  facts: PageFacts;
  /** Never empty. */
  events: PageEvent[];
  /** The names of the dictionaries. */
  queries: string[];
  /** The engine's levels from the top down, then the built-in ones. */
  levels: PageLevel[];
  /** What the page opens on. */
  opening: { event: number; level: number; query: number };
  /** Present if the runs are merged and there are plans. `omitted` counts the plans that the page has no room for. */
  overview?: Overview & { opens: boolean; omitted: number; unattributedCode?: string };
  /** Absent if the samples have no times. */
  time?: TimeAxis;
  /**
   * Every grid holds every sample. The last one knows all levels and the stacks. If it had to give up time resolution
   * to stay small, a grid with finer times and fewer levels comes before it.
   */
  grids: Grid[];
  frames: FrameTree;
  listings: Listing[];
  /** Absent if no sample has a data address. */
  accesses?: Accesses;
}

export interface PageFacts {
  lost: number;
  sampler?: string;
  frequency?: number;
  host?: string;
  command?: string;
  /** How the samples were treated, such as skid correction. */
  notes: string[];
  warnings: string[];
}

export interface PageEvent {
  name: string;
  unit?: string;
  grain?: number;
  drift?: number;
  /** For a time: what it is a number of when divided by the time that passed, such as "busy threads". */
  threads?: string;
}

export interface PageLevel {
  id: string;
  builtIn: boolean;
  components: PageComponent[];
  /** For each higher level with a log from this one: the owners of each component. */
  links: { to: number; owners: number[][] }[];
}

export interface PageComponent {
  /** Absent if it is the name. */
  id?: string;
  name: string;
  query?: number;
  kind?: string;
  parent?: number;
  /** What the engine calls it in its own plans. */
  number?: number;
  rows?: number;
  /** What else the engine counted for it, as text. */
  figures?: string;
  skewed?: true;
  /** It is no operator, but work beside them. */
  aside?: true;
  detail?: string;
  /** Not a component, but the samples that have none. `rest` sums components too small for the page to keep apart. */
  other?: 'kernel' | 'ambiguous' | 'unattributed' | 'rest';
}

/** Tick `n` covers the nanoseconds from `start + n * tick` up to the next tick. */
export interface TimeAxis {
  start: number;
  tick: number;
  ticks: number;
}

/** Samples summed by series and stretch of time. All samples of a series agree on everything but their time. */
export interface Grid {
  /** The ticks that one cell covers. */
  step: number;
  /** The tick at which the first step starts: zero or less. */
  offset: number;
  series: {
    event: number[];
    query: number[];
    /** The part of its cells that belongs to the series: less than 1 where several owners split the samples. */
    fraction: number[];
    /** How many cells it has. They follow those of the series before. */
    cells: number[];
    /** By level, the component of each series; null for a level that this grid does not know. */
    owners: (number[] | null)[];
    /** The innermost frame. Only in the last grid. */
    frame?: number[];
  };
  cells: {
    /** Steps since the previous cell of the series, or since the first step. */
    gap: number[];
    samples: number[];
    /** The sum of the periods, less `samples * basePeriod`, which makes it zero for a steady clock. */
    excess: number[];
    /** The variance of the periods, in thousandths of their squared mean. */
    spread: number[];
  };
  /** By event. */
  basePeriod: number[];
}

/** Stacks as a tree in which parents come first. A frame that is a component takes its name from there. */
export interface FrameTree {
  parent: number[];
  level: number[];
  component: number[];
  name: string[];
}

/** A function's instructions, or a file of generated source. */
export interface Listing {
  title: string;
  query: number;
  level: number;
  ownerLevel: number;
  blocks: { name?: string; lines: ListingLine[] }[];
}

export interface ListingLine {
  components: number[];
  owners: number[];
  /** Absent if it is the first component's name. */
  text?: string;
  number?: number;
}

/** An even subset of the samples that have data addresses. */
export interface Accesses {
  /** How many samples have an address. */
  samples: number;
  /** How many of them are here. One with several owners has an entry for each. */
  kept: number;
  /** Named regions, and clusters of the addresses outside them. */
  regions: { name: string; size: number }[];
  event: number[];
  query: number[];
  /** In ticks, with a fraction. */
  time: number[];
  region: number[];
  /** From 0 at the region's first byte to 1 at its end. */
  position: number[];
  /** By level, the component of each access. */
  owners: number[][];
}

export interface DiffData {
  before: RunData;
  after: RunData;
  total: PageChange;
  rows: DiffRow[];
  warnings: string[];
}

export interface PageChange {
  /** In the event's unit. */
  weight: number;
  interval: [number, number];
  /** Absent if there was nothing before. */
  percent?: number;
  withinNoise: boolean;
}

export interface DiffRow {
  name: string;
  detail?: string;
  moved?: boolean;
  before?: DiffSide;
  after?: DiffSide;
  change: PageChange;
}

export interface DiffSide {
  component: number;
  weight: number;
  share: number;
  interval: [number, number];
}
