import type { JSX, Ref } from 'preact';
import { useMemo } from 'preact/hooks';
import { effectiveSamples } from '../../sdk/reports/intervals.js';
import { clip } from '../controls/measuring.js';
import { Named, Share } from '../controls/parts.js';
import { hideTooltip, showTooltip } from '../controls/tooltip.js';
import { peakOf, type Activity, type Lane } from '../model/activity.js';
import { neutral } from '../model/colours.js';
import { emphasis, toggle, type Focus } from '../model/scope.js';
import { estimate } from '../model/shares.js';
import type { Range } from '../model/slice.js';
import { compact, counted, roundSteps, timeRange } from '../model/wording.js';
import { TimeLabels, TimeScale, useBrush, Veil } from './time-axis.js';

const axisHeight = 20;
const legendEntry = { width: 204, height: 20 };
const restName = 'smaller components';

interface Props {
  focus: Focus;
  activity: Activity;
  range: Range;
  width: number;
  /** The height to fill. Many lanes may need more. */
  height: number;
  /** A bare chart has no scale, legend or lane names. */
  bare?: boolean;
  laneNames?: string[];
  /** The weight per tick at the top of a lane, to put two charts on one scale. */
  peak?: number;
  /** Leaves room for so many entries, to line two charts up. */
  legendEntries?: number;
  marked?: Range;
  onRange?(range: Range | undefined): void;
  drawing?: Ref<SVGSVGElement>;
}

function layerPaths(lane: Lane, edges: number[], scale: TimeScale, y: (rate: number) => number): string[] {
  const xs = edges.map((tick) => Math.round(scale.x(tick)));
  const stacked = new Float64Array(lane.weight.length);
  return lane.layers.map(({ weight }) => {
    let path = '';
    weight.forEach((sum, column) => {
      if (sum === 0) return;
      const bottom = y(stacked[column]);
      stacked[column] += sum / (edges[column + 1] - edges[column]);
      path += `M${xs[column]} ${bottom}V${y(stacked[column])}H${xs[column + 1]}V${bottom}z`;
    });
    return path;
  });
}

/** Activity over time, stacked by component, in one lane or several. */
export function ActivityChart(props: Props): JSX.Element {
  const { focus, activity, range, width, bare, laneNames } = props;
  const { run } = focus;
  const { level, edges, lanes } = activity;
  const time = run.data.time!;
  const event = run.data.events[focus.filter.event];
  const shown = lanes[0].layers.map(({ component }) => component);

  const scale = new TimeScale(range, bare ? 0 : laneNames ? 170 : 52, bare ? width : width - 16);
  const perRow = Math.max(1, Math.floor((width - 32) / legendEntry.width));
  const legendHeight = bare ? 0 : Math.ceil((props.legendEntries ?? shown.length) / perRow) * legendEntry.height + 16;
  const top = bare ? 0 : 28;
  const laneGap = laneNames ? 8 : 0;
  const room = (props.height - top - axisHeight - legendHeight) / lanes.length;
  const pitch = Math.floor(Math.max(36, laneNames ? Math.min(200, room) : room));
  const bottom = top + pitch * lanes.length;
  const peak = (props.peak ?? peakOf(activity)) * 1.02;
  const y = (lane: number, rate: number): number =>
    Math.round((top + pitch * (lane + 1) - (rate / peak) * (pitch - laneGap)) * 10) / 10;
  const paths = useMemo(
    () => lanes.map((lane, index) => layerPaths(lane, edges, scale, (rate) => y(index, rate))),
    [activity, width, pitch, peak, range[0], range[1]],
  );

  const under = (pointer: MouseEvent): { lane: Lane; column: number; component?: number } | undefined => {
    const tick = scale.tickAt(pointer);
    const height = pointer.clientY - (pointer.currentTarget as Element).getBoundingClientRect().top;
    const index = Math.floor((height - top) / pitch);
    const column = edges.findLastIndex((edge) => edge <= tick);
    const lane = lanes[index];
    if (!lane?.samples[column]) return undefined;
    let rate = 0;
    const layer = lane.layers.find(
      ({ weight }) => y(index, (rate += weight[column] / (edges[column + 1] - edges[column]))) <= height,
    );
    return { lane, column, component: layer?.component };
  };
  const { dragged, ...brush } = useBrush(scale, props.onRange, (pointer) => {
    if (bare) return props.onRange?.(undefined);
    const component = under(pointer)?.component ?? -1;
    if (component >= 0) toggle(focus, { level, component });
  });
  const describe = (pointer: PointerEvent): void => {
    brush.onPointerMove(pointer);
    if (dragged) return showTooltip(pointer, timeRange(time, dragged));
    const found = under(pointer);
    if (!found) return hideTooltip();
    const { lane, column } = found;
    const effective = effectiveSamples({ weight: lane.weight[column], squares: lane.squares[column] }, event);
    const total = { samples: lane.samples[column], weight: lane.weight[column], effective };
    const present = lane.layers.filter(({ weight }) => weight[column] > 0).reverse();
    showTooltip(pointer, [
      <p class="detail">
        {timeRange(time, [edges[column], edges[column + 1]])} · {counted(total.samples, 'sample')}
      </p>,
      ...present.map(({ component, weight }) => (
        <div class={`entry ${component === found.component ? 'pointed' : ''}`}>
          {component < 0 ? restName : <Named run={run} of={{ level, component }} />}
          <Share of={estimate(weight[column], total)} />
        </div>
      )),
    ]);
  };

  // A clock's weight per nanosecond is the number of threads that were running.
  const isClock = event.unit === 'nanoseconds';
  const perTick = isClock ? time.tick : time.tick / 1e9;
  const unit = event.threads ?? `${event.unit ?? event.name} a second`;
  const colour = (component: number): string => (component < 0 ? neutral : run.colour({ level, component }));
  const height = bottom + axisHeight + legendHeight;
  return (
    <svg class="activity" ref={props.drawing} viewBox={`0 0 ${width} ${height}`} width={width} height={height}>
      {!bare && (
        <g class="axis">
          <text x="16" y="16">
            {laneNames ? `A full lane is ${compact(peak / 1.02 / perTick)} ${unit}` : unit}
          </text>
          {laneNames?.map((name, lane) => [
            <path class="grid" d={`M${scale.left} ${y(lane, 0) + 0.5}H${scale.right}`} />,
            <text class="lane" x={scale.left - 10} y={y(lane, peak / 2) + 4} text-anchor="end">
              {clip(name, scale.left - 22, '12px')}
            </text>,
          ])}
          {!laneNames &&
            roundSteps(0, peak / perTick, pitch / 50).values.map((value) => [
              <path class="grid" d={`M${scale.left} ${y(0, value * perTick)}H${scale.right}`} />,
              <text x={scale.left - 8} y={y(0, value * perTick) + 4} text-anchor="end">
                {compact(value)}
              </text>,
            ])}
        </g>
      )}
      {paths.flatMap((layers) =>
        layers.map((path, layer) => (
          <path
            class={`layer ${emphasis(focus, { level, component: shown[layer] })}`}
            d={path}
            fill={colour(shown[layer])}
          />
        )),
      )}
      <TimeLabels time={time} scale={scale} y={bottom} />
      <Veil scale={scale} range={dragged ?? props.marked} top={top} bottom={bottom} />
      <rect
        class="surface"
        width={width}
        height={bottom}
        {...brush}
        onPointerMove={describe}
        onPointerLeave={hideTooltip}
      />
      {!bare &&
        shown.map((component, index) => {
          const left = 16 + (index % perRow) * legendEntry.width;
          const line = bottom + axisHeight + 10 + Math.floor(index / perRow) * legendEntry.height;
          const name = component < 0 ? restName : run.label({ level, component }, focus.filter.query < 0);
          return (
            <g
              class={`legend ${emphasis(focus, { level, component })}`}
              transform={`translate(${left} ${line})`}
              onClick={() => component >= 0 && toggle(focus, { level, component })}
            >
              <title>{name}</title>
              <rect y="2" width="10" height="10" rx="3" fill={colour(component)} />
              <text x="16" y="11">
                {clip(name, legendEntry.width - 28, '12px')}
              </text>
            </g>
          );
        })}
    </svg>
  );
}
