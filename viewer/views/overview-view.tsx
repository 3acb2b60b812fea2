import type { JSX } from 'preact';
import type { HotOperator, PlanOverview } from '../../sdk/reports/overview/overview.js';
import type { Scope } from '../model/scope.js';
import { count, duration, percent } from '../model/wording.js';

const time = (nanoseconds: number | undefined): string => (nanoseconds === undefined ? '' : duration(nanoseconds));

function operators(hottest: readonly HotOperator[]): string {
  const worthwhile = hottest.filter(({ share }, index) => index === 0 || share >= 0.05).slice(0, 3);
  return worthwhile.map(({ label, share }) => `${label} ${percent(share)}`).join(' · ');
}

function remarks({ longest, skewed = [], slowest }: PlanOverview): string[] {
  return [
    ...(longest?.length ? [`By wall-clock: ${operators(longest)}`] : []),
    ...skewed.map(
      ({ operator, tasks, longestTime, medianTime }) =>
        `${operator} is skewed: 1 of ${count(tasks)} tasks took ${time(longestTime)} and the median ${time(medianTime)}`,
    ),
    ...(slowest ? [`Slowest runs: ${slowest.map(({ name, elapsed }) => `${name} ${time(elapsed)}`).join(', ')}`] : []),
  ];
}

/** The plans of the whole recording. No filter applies to it, since a run's elapsed time has no parts. */
export function OverviewView({ scope: { run, update } }: { scope: Scope }): JSX.Element {
  const { plans, outside, omitted, unattributedCode } = run.data.overview!;
  const figures = (['elapsed', 'cpu', 'waiting', 'unseen'] as const).filter((figure) =>
    [...plans, ...outside].some((row) => (row as Partial<PlanOverview>)[figure] !== undefined),
  );
  const headings = { elapsed: 'Elapsed', cpu: 'CPU', waiting: 'Waiting', unseen: 'Unseen' };
  const longest = plans.reduce((most, plan) => Math.max(most, plan.elapsed ?? plan.cpu ?? plan.weight), 1);
  const cells = (row: Partial<PlanOverview>): JSX.Element[] => [
    <td class="number">{row.runs !== undefined && count(row.runs)}</td>,
    ...figures.map((figure) => <td class="number">{time(row[figure])}</td>),
    <td class="number">{percent(row.share!)}</td>,
  ];
  const open = ({ dictionary, longest }: PlanOverview): void => {
    const wall = run.data.events.findIndex(({ name }) => name === 'wall-clock');
    const event = longest && wall >= 0 ? wall : run.data.opening.event;
    update({ view: 'plan', query: dictionary, event, selection: undefined, only: undefined, range: undefined });
  };
  const unowned = outside.find(({ name }) => name === '(unattributed)');
  const leading =
    unowned && [...plans, ...outside].every(({ weight }) => weight <= unowned.weight) ? unowned : undefined;
  const outsideRow = (work: (typeof outside)[number]): JSX.Element => (
    <tr class="outside">
      <td>{work.name}</td>
      {cells(work)}
      <td class="muted">{work === unowned && unattributedCode}</td>
    </tr>
  );
  return (
    <div class="plans">
      <table aria-label="Plans">
        <thead>
          <tr>
            <th>Plan</th>
            {['Runs', ...figures.map((figure) => headings[figure]), 'Samples'].map((heading) => (
              <th class="number">{heading}</th>
            ))}
            <th>Hottest operators, as shares of their plan</th>
          </tr>
        </thead>
        <tbody>
          {leading && outsideRow(leading)}
          {plans.map((plan) => (
            <tr class="plan-row" onClick={() => open(plan)}>
              <td>
                <button class="link" title={plan.label}>
                  {plan.label}
                </button>
                <span
                  class="length"
                  style={{ width: `${(100 * (plan.elapsed ?? plan.cpu ?? plan.weight)) / longest}%` }}
                />
              </td>
              {cells(plan)}
              <td>
                {operators(plan.hottest)}
                {remarks(plan).map((remark) => (
                  <small>{remark}</small>
                ))}
              </td>
            </tr>
          ))}
          {omitted > 0 && (
            <tr class="outside">
              <td colSpan={figures.length + 4}>{count(omitted)} shorter plans are left out.</td>
            </tr>
          )}
          {outside.some((work) => work !== leading) && (
            <tr>
              <th colSpan={figures.length + 4}>Outside any plan</th>
            </tr>
          )}
          {outside.filter((work) => work !== leading).map(outsideRow)}
        </tbody>
      </table>
    </div>
  );
}
