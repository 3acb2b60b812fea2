import type { JSX } from 'preact';
import { useMemo } from 'preact/hooks';
import { useFragment } from '../controls/fragment.js';
import { Brand, Chooser, Missing, Named, Segments, Warnings } from '../controls/parts.js';
import { ThemeButton, useTheme } from '../controls/theme.js';
import { relationsOf } from '../model/relations.js';
import type { Run } from '../model/run.js';
import type { Scope } from '../model/scope.js';
import { fragmentEntries, parseState, viewsOf, type State } from '../model/state.js';
import { timeRange } from '../model/wording.js';
import { CodeView } from './code-view.js';
import { FlameView } from './flame-view.js';
import { MemoryView } from './memory-view.js';
import { OverviewView } from './overview-view.js';
import { PlanView } from './plan-view.js';
import { Shortcuts } from './shortcuts.js';
import { Sidebar } from './sidebar.js';
import { TableView } from './table-view.js';
import { TimeStrip } from './time-strip.js';
import { TimelineView } from './timeline-view.js';

interface Tab {
  name: string;
  View(props: { scope: Scope }): JSX.Element;
  lacks?(run: Run): boolean;
}

const tabs: Record<State['view'], Tab> = {
  overview: { name: 'Overview', View: OverviewView },
  plan: { name: 'Plan', View: PlanView, lacks: (run) => run.planLevel < 0 },
  table: { name: 'Table', View: TableView },
  timeline: { name: 'Timeline', View: TimelineView, lacks: (run) => !run.data.time },
  code: { name: 'Code', View: CodeView, lacks: (run) => run.data.listings.length === 0 },
  flame: { name: 'Flame graph', View: FlameView },
  memory: { name: 'Memory', View: MemoryView, lacks: (run) => !run.data.accesses },
};

function Choosers({ scope: { run, state, update } }: { scope: Scope }): JSX.Element {
  const { queries, events, levels } = run.data;
  const threads = levels[run.threadLevel]?.components ?? [];
  const numbered = (names: string[]): [number, string][] => [...names.entries()];
  return (
    <>
      {queries.length > 1 && (
        <Chooser
          label="Query"
          value={state.query}
          options={[[-1, `All ${queries.length}`], ...numbered(queries)]}
          onChange={(query) => update({ query, selection: undefined, only: undefined, range: undefined })}
        />
      )}
      {events.length > 1 && (
        <Chooser
          label="Event"
          value={state.event}
          options={numbered(events.map(({ name }) => name))}
          onChange={(event) => update({ event })}
        />
      )}
      {threads.length > 1 && (
        <Chooser
          label="Thread"
          value={state.thread}
          options={[[-1, `All ${threads.length}`], ...numbered(threads.map(({ name }) => name))]}
          onChange={(thread) => update({ thread })}
        />
      )}
    </>
  );
}

function Filters({ scope: { run, state, update } }: { scope: Scope }): JSX.Element {
  const { time } = run.data;
  return (
    <div class="filters">
      {state.range && (
        <button class="chip" aria-label="Clear the time range" onClick={() => update({ range: undefined })}>
          {timeRange(time!, state.range)}
        </button>
      )}
      {state.only && (
        <button class="chip" aria-label="Show all components" onClick={() => update({ only: undefined })}>
          only <Named run={run} of={state.only} />
        </button>
      )}
      {time && !state.range && <span class="note">Drag over the chart to filter every view by time</span>}
    </div>
  );
}

export function ReportPage({ run }: { run: Run }): JSX.Element {
  const [fragment, updateFragment] = useFragment();
  const theme = useTheme(fragment, updateFragment);
  const state = useMemo(() => parseState(run, fragment), [fragment]);
  const { event, query, thread, range, selection } = state;
  const only = useMemo(
    () => [...(thread < 0 ? [] : [{ level: run.threadLevel, component: thread }]), ...(state.only ? [state.only] : [])],
    [thread, fragment.get('only')],
  );
  const filter = useMemo(() => ({ event, query, only, range }), [event, query, only, range?.[0], range?.[1]]);
  const relations = useMemo(() => selection && relationsOf(run, filter, selection), [filter, fragment.get('select')]);
  const update = (change: Partial<State>): void => updateFragment(fragmentEntries(run, change));
  const select: Scope['select'] = (ref) => update({ selection: ref, ...(state.view !== 'code' && { listing: -1 }) });
  const scope: Scope = { run, state, filter, selection, relations, update, select, dark: theme.dark };

  const { title, facts, levels, time } = run.data;
  const { View } = tabs[state.view];
  const empty = run.grids[0].tick.length === 0;
  // The plan is one level's own picture, so the switcher takes the reader to where another level shows.
  const chooseLevel = (level: number): void =>
    update({
      level,
      ...((state.view === 'overview' || (state.view === 'plan' && level !== run.planLevel && !run.isTree(level))) && {
        view: 'table',
      }),
    });
  return (
    <div class="page">
      <header class="masthead">
        <Brand />
        <h1 title={title}>{title}</h1>
        <Choosers scope={scope} />
        <ThemeButton theme={theme} />
        <Shortcuts scope={scope} theme={theme} />
      </header>
      <Warnings warnings={facts.warnings} />
      <div class="columns">
        <main>
          <div class="card overview">
            <div class="toolbar">
              <span class="caption">Level</span>
              <Segments
                label="Level"
                value={state.level}
                options={run.listedLevels.map((level) => [level, levels[level].id])}
                onChange={chooseLevel}
              />
              <Filters scope={scope} />
            </div>
            {time && <TimeStrip scope={scope} />}
          </div>
          <div class="card view">
            <nav role="tablist" aria-label="View">
              {viewsOf(run).map((view) => (
                <button
                  role="tab"
                  class={tabs[view].lacks?.(run) ? 'lacking' : ''}
                  aria-selected={view === state.view}
                  onClick={() => update({ view })}
                >
                  {tabs[view].name}
                </button>
              ))}
            </nav>
            <div class="panel" role="tabpanel" aria-label={tabs[state.view].name}>
              {empty && !tabs[state.view].lacks?.(run) && state.view !== 'plan' && state.view !== 'overview' ? (
                <Missing title="This profile has no samples">
                  The work may have ended before the first sample was due. Record a longer run, repeat it with{' '}
                  <code>--repeat N</code>, or raise <code>--frequency</code>.
                </Missing>
              ) : (
                <View scope={scope} />
              )}
            </div>
          </div>
        </main>
        <Sidebar scope={scope} />
      </div>
    </div>
  );
}
