import type { Ref, Run } from './run.js';
import type { Range } from './slice.js';

export const views = ['plan', 'table', 'timeline', 'code', 'flame', 'memory', 'overview'] as const;
export const laneKinds = ['together', 'thread', 'process'] as const;
export const sortKeys = ['share', 'samples', 'name', 'kind', 'rows'] as const;

/** All that the reader has chosen. It lives in the URL's fragment, so a link shows the same page. */
export interface State {
  view: (typeof views)[number];
  level: number;
  event: number;
  query: number;
  thread: number;
  range?: Range;
  selection?: Ref;
  only?: Ref;
  search: string;
  sort: (typeof sortKeys)[number];
  reversed: boolean;
  lanes: (typeof laneKinds)[number];
  listing: number;
  /** The frame that the flame graph is zoomed to. */
  frame: number;
}

/** The views that a page has, in the order of its tabs. */
export function viewsOf(run: Run): State['view'][] {
  const others = views.filter((view) => view !== 'overview');
  return run.data.overview && (run.data.overview.opens || run.data.queries.length > 1)
    ? ['overview', ...others]
    : others;
}

function openingState(run: Run): State {
  const view = run.data.overview?.opens ? 'overview' : run.planLevel >= 0 ? 'plan' : 'table';
  const rest = { thread: -1, search: '', reversed: false, listing: -1, frame: -1 };
  return { view, sort: 'share', lanes: 'together', ...run.data.opening, ...rest };
}

/** A fragment may have been edited, or come from another report, so whatever does not fit is ignored. */
export function parseState(run: Run, fragment: URLSearchParams): State {
  const { levels, events, queries, listings, frames, time } = run.data;
  const opening = openingState(run);
  const choice = <T extends string>(key: string, options: readonly T[]): T | undefined =>
    options.find((option) => option === fragment.get(key));
  const index = (text: string | null, length: number): number | undefined =>
    /^-?\d+$/.test(text ?? '') && Number(text) >= -1 && Number(text) < length ? Number(text) : undefined;
  const ref = (key: string): Ref | undefined => {
    const [, id, position] = /^(.*):(\d+)$/s.exec(fragment.get(key) ?? '') ?? [];
    const level = levels.findIndex((candidate) => candidate.id === id);
    const component = index(position, levels[level]?.components.length ?? 0);
    return component === undefined ? undefined : { level, component };
  };
  const range = (): Range | undefined => {
    if (!time || !fragment.has('from') || !fragment.has('until')) return undefined;
    const from = Math.max(0, Math.floor((Number(fragment.get('from')) - time.start) / time.tick));
    const until = Math.min(time.ticks, Math.ceil((Number(fragment.get('until')) - time.start) / time.tick));
    return from < until ? [from, until] : undefined;
  };
  const event = events.findIndex(({ name }) => name === fragment.get('event'));
  return {
    view: choice('view', viewsOf(run)) ?? opening.view,
    level: run.listedLevels.find((level) => levels[level].id === fragment.get('level')) ?? opening.level,
    event: event >= 0 ? event : opening.event,
    query: index(fragment.get('query'), queries.length) ?? opening.query,
    thread: index(fragment.get('thread'), levels[run.threadLevel]?.components.length ?? 0) ?? -1,
    range: range(),
    selection: ref('select'),
    only: ref('only'),
    search: fragment.get('search') ?? '',
    sort: choice('sort', sortKeys) ?? opening.sort,
    reversed: fragment.get('reversed') === 'true',
    lanes: choice('lanes', laneKinds) ?? opening.lanes,
    listing: index(fragment.get('listing'), listings.length) ?? -1,
    frame: index(fragment.get('frame'), frames.parent.length) ?? -1,
  };
}

/** The fragment's entries for a change. Opening values are left out, and times are nanoseconds, as in `--from`. */
export function fragmentEntries(run: Run, change: Partial<State>): Record<string, string | undefined> {
  const { levels, events, time } = run.data;
  const opening = openingState(run);
  const entries: Record<string, string | undefined> = {};
  const ref = (value?: Ref): string | undefined => value && `${levels[value.level].id}:${value.component}`;
  for (const key of Object.keys(change) as (keyof State)[]) {
    if (key === 'range') {
      [entries.from, entries.until] = change.range?.map((tick) => String(time!.start + tick * time!.tick)) ?? [];
    } else if (key === 'selection') entries.select = ref(change.selection);
    else if (key === 'only') entries.only = ref(change.only);
    else if (change[key] === opening[key]) entries[key] = undefined;
    else if (key === 'level') entries.level = levels[change.level!].id;
    else if (key === 'event') entries.event = events[change.event!].name;
    else entries[key] = String(change[key]);
  }
  return entries;
}
