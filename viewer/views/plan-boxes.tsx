import type { JSX } from 'preact';
import { clip, textWidth } from '../controls/measuring.js';
import { Named, Share } from '../controls/parts.js';
import { hideTooltip, showTooltip } from '../controls/tooltip.js';
import type { ExpressionCost } from '../model/expressions.js';
import type { Ref } from '../model/run.js';
import { emphasis, toggle, type Focus } from '../model/scope.js';
import { estimate } from '../model/shares.js';
import { sumOf, type Costs, type Slice } from '../model/slice.js';
import { amount, bounds, compact, count, counted, percent, shareWithBounds } from '../model/wording.js';

export const box = { width: 252, height: 62 };

const nameWidth = box.width - 92;

export interface PlanCosts {
  part: Slice;
  self: Costs;
  subtree: Costs;
  hottest: number;
  /** By component. */
  expressions: Map<number, ExpressionCost[]>;
}

interface Props {
  focus: Focus;
  costs: PlanCosts;
}

function Shade({ weight, costs }: { weight: number; costs: PlanCosts }): JSX.Element {
  const heat = Math.min(1, weight / (costs.self.weight[costs.hottest] || 1));
  return <rect class="shade" {...box} rx="8" fill-opacity={0.42 * heat ** 0.85} />;
}

export function OperatorBox({ focus, costs, of }: Props & { of: Ref }): JSX.Element {
  const { run } = focus;
  const { name, kind, detail, rows, figures, skewed, id = name } = run.component(of);
  const weight = costs.self.weight[of.component];
  const self = estimate(weight, costs.part.total);
  const subtree = estimate(costs.subtree.weight[of.component], costs.part.total);
  const hottest = of.component === costs.hottest && weight > 0;
  const expressions = (costs.expressions.get(of.component) ?? []).map(
    (each) => `${percent(estimate(each.weight, costs.part.total).share)} ${each.name}`,
  );
  const right = box.width - 11;
  const shownName = clip(name, nameWidth, '600 13px');
  const describe = (event: MouseEvent): void =>
    showTooltip(
      event,
      <>
        <Named run={run} of={of} />
        {detail && <p class="detail">{detail}</p>}
        {[...expressions, ...(figures ? [figures] : [])].map((text) => (
          <p>{text}</p>
        ))}
        <dl>
          <dt>Self</dt>
          <dd>
            {amount(weight, run.data.events[focus.filter.event])} · <Share of={self} />
          </dd>
          <dt>Subtree</dt>
          <dd>
            {amount(costs.subtree.weight[of.component], run.data.events[focus.filter.event])} · <Share of={subtree} />
          </dd>
          {rows !== undefined && [<dt>Rows</dt>, <dd>{count(rows)}</dd>]}
        </dl>
      </>,
    );
  return (
    <g
      class={`operator ${emphasis(focus, of)} ${hottest ? 'hottest' : ''}`}
      role="button"
      aria-label={`${name}, ${shareWithBounds(self)}`}
      data-id={id}
      onClick={() => toggle(focus, of)}
      onPointerMove={describe}
      onPointerLeave={hideTooltip}
    >
      <rect class="paper" {...box} rx="8" />
      <Shade weight={weight} costs={costs} />
      <rect class="outline" {...box} rx="8" />
      <rect x="11" y="11" width="10" height="10" rx="3" fill={run.colour(of)} />
      <text class="name" x="27" y="20.5">
        {shownName}
        {shownName === name && (
          <tspan class="minor" dx="5">
            {clip(run.qualifier(of, false), nameWidth - textWidth(name, '600 13px') - 5, '11px')}
          </tspan>
        )}
      </text>
      <text class="self" x={right} y="21">
        {percent(self.share)}
      </text>
      <text class="minor" x="11" y="37">
        {clip(
          expressions.join(' · ') ||
            figures ||
            (detail?.startsWith(name) ? detail.slice(name.length).trim() : detail) ||
            (kind ?? ''),
          box.width - 88,
          '11px',
        )}
      </text>
      <text class="minor end" x={right} y="37">
        {bounds(self.interval)}
      </text>
      <text class="minor subtree" x="11" y="53">
        subtree {shareWithBounds(subtree)}
      </text>
      {rows !== undefined && (
        <text class="minor end" x={right} y="53">
          {compact(rows)} {rows === 1 ? 'row' : 'rows'}
        </text>
      )}
      {skewed && (
        <g class="badge" transform={`translate(${box.width - 66} -11)`}>
          <rect width="56" height="16" rx="8" />
          <text x="28" y="11.5">
            skewed
          </text>
        </g>
      )}
      {hottest && (
        <g class="badge" transform="translate(10 -11)">
          <rect width="56" height="16" rx="8" />
          <text x="28" y="11.5">
            hottest
          </text>
        </g>
      )}
    </g>
  );
}

export function FoldBox(props: Props & { level: number; members: number[]; onOpen(): void }): JSX.Element {
  const { focus, costs, level, members } = props;
  const { weight } = sumOf(costs.self, members);
  const related = members.some((component) => emphasis(focus, { level, component }) === 'related');
  const label = `${counted(members.length, 'cheaper component')}`;
  return (
    <g class={`fold ${related ? 'related' : ''}`} role="button" aria-label={`Unfold ${label}`} onClick={props.onOpen}>
      <rect class="paper" {...box} rx="8" />
      <rect class="outline" {...box} rx="8" />
      <text class="name" x={box.width / 2} y="27">
        + {label}
      </text>
      <text class="minor" x={box.width / 2} y="45">
        together {shareWithBounds(estimate(weight, costs.part.total))}
      </text>
    </g>
  );
}
