import type { Grid, PageComponent, RunData } from '../../sdk/reports/html/page-data.js';
import { assignColours } from './colours.js';
import { costsBy, slice } from './slice.js';

export interface Ref {
  level: number;
  component: number;
}

/** A grid with its cells unpacked. Series `s` has the cells from `first[s]` up to `first[s + 1]`. */
export interface OpenGrid {
  step: number;
  offset: number;
  series: Grid['series'];
  first: Int32Array;
  tick: Int32Array;
  samples: Float64Array;
  weight: Float64Array;
  /** Of the periods. */
  squares: Float64Array;
}

function open({ step, offset, series, cells, basePeriod }: Grid): OpenGrid {
  const first = new Int32Array(series.cells.length + 1);
  const tick = new Int32Array(cells.gap.length);
  const samples = new Float64Array(cells.gap.length);
  const weight = new Float64Array(cells.gap.length);
  const squares = new Float64Array(cells.gap.length);
  series.cells.forEach((count, index) => {
    const fraction = series.fraction[index];
    const period = basePeriod[series.event[index]];
    const end = (first[index + 1] = first[index] + count);
    for (let cell = first[index], time = offset; cell < end; cell++) {
      time += cells.gap[cell] * step;
      tick[cell] = Math.max(0, time);
      samples[cell] = cells.samples[cell] * fraction;
      weight[cell] = (cells.samples[cell] * period + cells.excess[cell]) * fraction;
      squares[cell] = (weight[cell] ** 2 / samples[cell]) * (1 + cells.spread[cell] / 1000);
    }
  });
  return { step, offset, series, first, tick, samples, weight, squares };
}

export function sameRef(a: Ref | undefined, b: Ref | undefined): boolean {
  return a?.level === b?.level && a?.component === b?.component;
}

/** One profile, ready to be asked. */
export class Run {
  readonly grids: OpenGrid[];
  /** The levels that have components. */
  readonly listedLevels: number[];
  readonly threadLevel: number;
  readonly processLevel: number;
  /** The level whose components have parents, else one of the engine's, else -1. */
  readonly planLevel: number;
  private readonly colours = new Map<number, string[]>();
  private readonly nameUses = new Map<number, Map<string, number>>();

  constructor(readonly data: RunData) {
    const { levels, opening } = data;
    this.grids = data.grids.map(open);
    this.threadLevel = levels.findIndex(({ id }) => id === 'thread');
    this.processLevel = levels.findIndex(({ id }) => id === 'process');
    this.listedLevels = [...levels.keys()].filter(
      (level) => level === opening.level || levels[level].components.some(({ other }) => !other),
    );
    this.planLevel =
      [opening.level, ...levels.keys()].find((level) => this.isTree(level)) ??
      (levels[opening.level].builtIn ? levels.findIndex(({ builtIn }) => !builtIn) : opening.level);
  }

  isTree(level: number): boolean {
    return this.data.levels[level].components.some(({ parent }) => parent !== undefined);
  }

  component({ level, component }: Ref): PageComponent {
    return this.data.levels[level].components[component];
  }

  /** What tells a component from its namesakes: its query, unless that goes without saying, and its id. */
  qualifier(ref: Ref, withQuery = true): string {
    const { components, builtIn } = this.data.levels[ref.level];
    const keys = ({ name, query }: PageComponent): string[] => [name, `${query}\0${name}`];
    let uses = this.nameUses.get(ref.level);
    if (!uses) {
      this.nameUses.set(ref.level, (uses = new Map()));
      for (const key of components.flatMap(keys)) uses.set(key, (uses.get(key) ?? 0) + 1);
    }
    const component = components[ref.component];
    const [inLevel, inQuery] = keys(component).map((key) => uses.get(key)!);
    const query = withQuery && inLevel > inQuery ? this.data.queries[component.query ?? -1] : undefined;
    const id = builtIn ? component.detail : component.id?.replace(/^\d+$/, '#$&');
    return [query, component.number === undefined ? inQuery > 1 && id : `(${component.number})`]
      .filter(Boolean)
      .join(' ');
  }

  label(ref: Ref, withQuery = true): string {
    const qualifier = this.qualifier(ref, withQuery);
    return `${this.component(ref).name} ${/^$|^\(\d+\)$/.test(qualifier) ? qualifier : `(${qualifier})`}`.trim();
  }

  /** By component. Colours follow the whole profile, so no filter changes them. */
  coloursOf(level: number): string[] {
    let colours = this.colours.get(level);
    if (!colours) {
      const all = slice(this, { event: this.data.opening.event, query: -1, only: [] }, [level]);
      colours = assignColours(this.data.levels[level].components, costsBy(this, all, level).weight);
      this.colours.set(level, colours);
    }
    return colours;
  }

  colour({ level, component }: Ref): string {
    return this.coloursOf(level)[component];
  }
}
