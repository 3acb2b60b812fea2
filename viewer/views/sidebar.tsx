import type { JSX } from 'preact';
import { useMemo } from 'preact/hooks';
import { Bar, Named, Share } from '../controls/parts.js';
import type { Relation } from '../model/relations.js';
import { sameRef, type Ref } from '../model/run.js';
import type { Scope } from '../model/scope.js';
import { estimate } from '../model/shares.js';
import { costsBy, extent, ranked, slice, sumOf } from '../model/slice.js';
import { amount, amountHeading, count, duration, rate } from '../model/wording.js';

const mostHot = 6;
const mostRelated = 3;
const headings = { above: 'Came from', below: 'Became', beside: 'Ran in' };

function fact(name: string, value: JSX.Element | string | undefined): JSX.Element | undefined {
  if (value === undefined) return undefined;
  return (
    <>
      <dt>{name}</dt>
      <dd data-fact={name} title={typeof value === 'string' ? value : undefined}>
        {value}
      </dd>
    </>
  );
}

function Overview({ scope }: { scope: Scope }): JSX.Element {
  const { run, filter, state } = scope;
  const { facts, events, levels, time } = run.data;
  const { components, id } = levels[state.level];
  const part = useMemo(() => slice(run, filter, [state.level]), [filter, state.level]);
  const costs = useMemo(() => costsBy(run, part, state.level), [part, state.level]);
  const order = useMemo(() => ranked(costs), [costs]);
  const event = events[filter.event];
  const other = (kind: string): number =>
    sumOf(
      costs,
      order.filter((at) => components[at].other === kind),
    ).weight;
  const otherFact = (name: string, always = false): JSX.Element | undefined => {
    const weight = other(name.toLowerCase());
    return fact(
      name,
      weight > 0 || (always && order.length > 0) ? <Share of={estimate(weight, part.total)} /> : undefined,
    );
  };
  const [from, until] = filter.query >= 0 ? extent(part) : part.range;
  const hot = order.filter((component) => !components[component].other).slice(0, mostHot);
  return (
    <>
      <section>
        <h2>Recording</h2>
        <dl>
          {fact('Event', event.name)}
          {fact('Rate', facts.frequency === undefined ? 'not recorded' : rate(facts.frequency))}
          {fact('Samples', count(part.total.samples))}
          {fact('Lost', count(facts.lost))}
          {otherFact('Unattributed', true)}
          {otherFact('Ambiguous')}
          {otherFact('Kernel')}
          {fact(event.unit === 'nanoseconds' ? 'Sampled time' : amountHeading(event), amount(part.total.weight, event))}
          {fact('Elapsed', time && duration((until - from) * time.tick))}
          {fact('Sampler', facts.sampler)}
          {fact('Host', facts.host)}
          {fact('Command', facts.command)}
        </dl>
        {facts.notes.map((note) => (
          <p class="note">{note}</p>
        ))}
      </section>
      {!state.selection && hot.length > 0 && (
        <section>
          <h2>Hottest by {id}</h2>
          {hot.map((component) => {
            const ref = { level: state.level, component };
            const share = estimate(costs.weight[component], part.total);
            return (
              <button class="plain ranking" onClick={() => scope.select(ref)}>
                <span class="entry">
                  <Named run={run} of={ref} inQuery={filter.query >= 0} />
                  <Share of={share} />
                </span>
                <Bar of={share} full={1} colour={run.colour(ref)} />
              </button>
            );
          })}
          <p class="note">
            A share says where time went, not what removing a component would save. Its 95% range covers chance alone.
          </p>
        </section>
      )}
    </>
  );
}

function Related({ scope, level, relation }: { scope: Scope; level: number; relation: Relation }): JSX.Element {
  const { run } = scope;
  const { components, costs, total } = relation;
  const order = [...components].sort((a, b) => costs.weight[b] - costs.weight[a]);
  return (
    <div class="related-level" data-level={run.data.levels[level].id}>
      <h3>
        {run.data.levels[level].id}
        {order.length > mostRelated && (
          <button
            class="link"
            onClick={() => scope.update({ view: 'table', level, only: scope.selection, search: '' })}
          >
            {count(order.length)} in all
          </button>
        )}
      </h3>
      {order.slice(0, mostRelated).map((component) => (
        <button class="plain entry" onClick={() => scope.select({ level, component })}>
          <Named run={run} of={{ level, component }} inQuery />
          {costs.weight[component] > 0 && <Share of={estimate(costs.weight[component], total)} />}
        </button>
      ))}
    </div>
  );
}

function Selection({ scope, selection }: { scope: Scope; selection: Ref }): JSX.Element {
  const { run, filter, state, update } = scope;
  const relations = scope.relations!;
  const { detail, rows, figures, query } = run.component(selection);
  const { total } = useMemo(() => slice(run, filter, [selection.level]), [filter, selection.level]);
  const own = relations[selection.level].total;
  const event = run.data.events[filter.event];
  const isFilter = sameRef(state.only, selection);
  return (
    <section class="selection" aria-label="Selection">
      <h2>
        Selected {run.data.levels[selection.level].id}
        <button class="icon" aria-label="Clear the selection" onClick={() => scope.select(undefined)}>
          ×
        </button>
      </h2>
      <Named run={run} of={selection} inQuery />
      {detail && <p class="detail">{detail}</p>}
      {figures && <p class="note">{figures}</p>}
      <dl>
        {fact('Share', <Share of={estimate(own.weight, total)} />)}
        {fact(amountHeading(event), amount(own.weight, event))}
        {fact('Own samples', count(own.samples))}
        {fact('Rows', rows === undefined ? undefined : count(rows))}
        {fact('Query', query === undefined || run.data.queries.length < 2 ? undefined : run.data.queries[query])}
      </dl>
      <button class="wide" aria-pressed={isFilter} onClick={() => update({ only: isFilter ? undefined : selection })}>
        Show only this
      </button>
      <p class="note">Below, shares are of the selection's own samples.</p>
      {(['above', 'below', 'beside'] as const).map((direction) => {
        const levels = run.listedLevels.filter(
          (level) =>
            relations[level].direction === direction &&
            (direction !== 'beside' || run.data.levels[level].components.length > 1) &&
            [...relations[level].components].some((component) => !run.component({ level, component }).other),
        );
        if (levels.length === 0) return null;
        return (
          <div class="direction" data-direction={direction}>
            <h2>{headings[direction]}</h2>
            {levels.map((level) => (
              <Related scope={scope} level={level} relation={relations[level]} />
            ))}
          </div>
        );
      })}
    </section>
  );
}

export function Sidebar({ scope }: { scope: Scope }): JSX.Element {
  return (
    <aside>
      {scope.selection && <Selection scope={scope} selection={scope.selection} />}
      <Overview scope={scope} />
    </aside>
  );
}
