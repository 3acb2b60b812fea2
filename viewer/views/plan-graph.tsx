import { hierarchy, tree, type HierarchyPointNode } from 'd3-hierarchy';
import type { JSX } from 'preact';
import { useLayoutEffect, useMemo, useRef, useState } from 'preact/hooks';
import { useSize } from '../controls/measuring.js';
import { Widened } from '../controls/parts.js';
import { downloadSvg } from '../controls/svg-download.js';
import { costliestExpressions } from '../model/expressions.js';
import {
  essentials,
  foldPlan,
  largePlan,
  planOrder,
  subtreeCosts,
  unfolding,
  type PlanNode,
} from '../model/plan-tree.js';
import type { Focus } from '../model/scope.js';
import { costsBy, ranked, slice, sumBy } from '../model/slice.js';
import { counted } from '../model/wording.js';
import { box, FoldBox, OperatorBox, type PlanCosts } from './plan-boxes.js';

const gap = { x: 20, y: 22 };
const margin = 22;
/** Text is no longer readable below this scale, so a larger plan scrolls instead. */
export const smallestOpening = 0.8;

/** A folded plan drops its cheaper boxes to fit the window's width, but keeps this many. */
const fewestShown = 5;

type Placed = HierarchyPointNode<PlanNode>;

/** Lays the trees out side by side. Components that stand alone, such as compilation, form columns on their right. */
function place(root: PlanNode): { nodes: Placed[]; left: number; width: number; height: number } {
  const [across, down] = [box.width + gap.x, box.height + gap.y];
  const layout = tree<PlanNode>()
    .nodeSize([across, down])
    .separation(() => 1);
  const [trees, loose] = [true, false].map((isTree) => {
    const children = root.children.filter((child) => child.children.length > 0 === isTree);
    return layout(hierarchy({ ...root, children }))
      .descendants()
      .slice(1);
  });
  const rows = Math.max(Math.ceil(loose.length / 3), trees.at(-1)?.depth ?? 0);
  const beside = trees.reduce(
    (most, node) => (node.depth <= loose.length ? Math.max(most, node.x + across + 2 * gap.x) : most),
    0,
  );
  loose.forEach(
    (node, index) => ([node.x, node.y] = [beside + Math.floor(index / rows) * across, (1 + (index % rows)) * down]),
  );

  const nodes = [...trees, ...loose];
  let [left, right, bottom] = [0, 0, 0];
  for (const node of nodes) {
    node.y += margin - down;
    [left, right, bottom] = [Math.min(left, node.x), Math.max(right, node.x), Math.max(bottom, node.y)];
  }
  const width = right - left + box.width + 2 * margin;
  return { nodes, left: left - box.width / 2 - margin, width, height: bottom + box.height + margin };
}

function Edge({ node, rows }: { node: Placed; rows?: number }): JSX.Element {
  const parent = node.parent!;
  const from = parent.x + Math.max(-60, Math.min(60, (node.x - parent.x) / 3));
  const [top, middle] = [parent.y + box.height, node.y - gap.y / 2];
  const path = `M${from} ${top}C${from} ${middle + 6} ${node.x} ${middle - 6} ${node.x} ${node.y}`;
  return <path class="edge" d={path} stroke-width={1.2 + Math.log10(1 + (rows ?? 0)) / 2.5} />;
}

function neighbour(node: Placed, nodes: Placed[], key: string): Placed | undefined {
  if (key === 'ArrowUp') return node.depth > 1 ? node.parent! : undefined;
  if (key === 'ArrowDown') return node.children?.[0];
  return nodes[nodes.indexOf(node) + (key === 'ArrowLeft' ? -1 : 1)];
}

interface Props {
  focus: Focus;
  level: number;
  /** The scale that a small plan opens at. */
  largest?: number;
}

/** The plan of the chosen query; without one, that of the selection, or else the costliest that is a tree. */
export function PlanGraph({ focus, level, largest = 1.15 }: Props): JSX.Element {
  const { run, filter, selection } = focus;
  const { components } = run.data.levels[level];
  const part = useMemo(() => slice(run, filter, [level]), [run, filter, level]);
  const self = useMemo(() => costsBy(run, part, level), [part, level]);
  const planned = useMemo(() => new Set(components.map(({ query }) => query ?? -1)), [components]);
  const trees = useMemo(
    () => new Set(components.flatMap(({ parent, query }) => (parent === undefined ? [] : [query]))),
    [components],
  );
  const byCost = ranked(sumBy(part, part.grid.series.query, run.data.queries.length));
  const query = [
    filter.query,
    (selection && run.component(selection).query) ?? -1,
    ...byCost.filter((candidate) => trees.has(candidate)),
    ...byCost,
    ...planned,
  ].find((candidate) => candidate >= 0 && planned.has(candidate));
  return <Drawing key={`${level} ${query}`} {...{ focus, level, largest, part, self }} query={query ?? -1} />;
}

interface DrawingProps extends Required<Props>, Pick<PlanCosts, 'part' | 'self'> {
  query: number;
}

function Drawing({ focus, level, largest, query, part, self }: DrawingProps): JSX.Element {
  const { run, selection } = focus;
  const { components } = run.data.levels[level];
  const order = useMemo(() => {
    const all = planOrder(components, query);
    // Work beside the operators that has no samples says nothing.
    const isParent = new Set(all.map((index) => components[index].parent));
    const telling = all.filter((index) => !components[index].aside || self.samples[index] > 0 || isParent.has(index));
    return telling.length > 0 ? telling : all;
  }, [self]);
  const costs = useMemo((): PlanCosts => {
    const hottest = order.reduce((best, index) => (self.weight[index] > self.weight[best] ? index : best), order[0]);
    return {
      part,
      self,
      subtree: subtreeCosts(components, order, self),
      hottest,
      expressions: costliestExpressions(run, focus.filter, level),
    };
  }, [self]);
  const selected = selection?.level === level ? selection.component : -1;

  const [whole, setWhole] = useState(order.length <= largePlan);
  const [opened, setOpened] = useState<number[]>([]);
  const [viewport, room] = useSize();
  const layOut = (shown: number[]): ReturnType<typeof place> => {
    const members = new Set(shown);
    return place(foldPlan(components, order, (index) => members.has(index)));
  };
  const opening = useMemo(() => {
    if (whole) return order;
    const shown = essentials(order, self);
    while (shown.length > fewestShown && layOut(shown).width * smallestOpening > room.width) shown.pop();
    return shown;
  }, [whole || self, order, room.width]);
  const { nodes, left, width, height } = useMemo(
    () => layOut([...opening, ...opened, selected]),
    [opening, opened, whole || selected],
  );

  const [zoom, setZoom] = useState<number>();
  const fitting = Math.min(largest, (room.width - 2) / width, (room.height - 2) / height);
  const scale = zoom ?? Math.max(smallestOpening, fitting);
  const drawing = useRef<SVGSVGElement>(null);
  const nodeOf = (index: number): Placed | undefined => nodes.find(({ data }) => data.members.includes(index));
  const reveal = (index: number): void => {
    const [node, element] = [nodeOf(index), viewport.current!];
    if (!node || room.width === 0) return;
    const [x, y] = [(node.x - left) * scale, (node.y + box.height / 2) * scale];
    const outside = (at: number, start: number, size: number, half: number): boolean =>
      at - half < start || at + half > start + size;
    if (outside(x, element.scrollLeft, room.width, box.width / 2)) element.scrollLeft = x - room.width / 2;
    if (outside(y, element.scrollTop, room.height, box.height)) element.scrollTop = y - room.height / 2;
  };
  useLayoutEffect(() => reveal(selected >= 0 ? selected : costs.hottest), [room.width > 0, zoom, whole]);
  useLayoutEffect(() => reveal(selected), [selected]);
  useLayoutEffect(() => reveal(opened.at(-1) ?? -1), [opened]);

  const onKeyDown = (event: KeyboardEvent): void => {
    if (!event.key.startsWith('Arrow')) return;
    event.preventDefault();
    const current = nodeOf(selected);
    const next = current ? neighbour(current, nodes, event.key) : nodeOf(costs.hottest);
    if (!next) return;
    if (next.data.folded) setOpened([...opened, ...unfolding(next.data)]);
    focus.select({ level, component: next.data.members[0] });
  };
  const pan = (event: PointerEvent): void => {
    if (event.buttons === 1 && event.pointerType === 'mouse') {
      viewport.current!.scrollBy(-event.movementX, -event.movementY);
    }
  };

  return (
    <>
      <div class="toolbar">
        {run.data.queries.length > 1 && <strong class="cut">{run.data.queries[query]}</strong>}
        <span class="note cut">
          {counted(order.length, 'component')}, shaded by their own share
          {run.data.queries.length > 1 && focus.filter.query < 0 && ' of the whole run'}
        </span>
        <Widened run={run} filter={focus.filter} part={part} />
        <span class="spacer" />
        {order.length > largePlan && (
          <button
            onClick={() => {
              setWhole(!whole);
              setOpened([]);
            }}
          >
            {whole ? 'Fold the cheap ones' : 'Unfold all'}
          </button>
        )}
        <div class="segments" role="group" aria-label="Zoom">
          <button aria-label="Zoom out" onClick={() => setZoom(Math.max(Math.min(0.1, fitting), scale / 1.25))}>
            −
          </button>
          <button onClick={() => setZoom(fitting)}>Fit</button>
          <button aria-label="Zoom in" onClick={() => setZoom(Math.min(2.5, scale * 1.25))}>
            +
          </button>
        </div>
        <button onClick={() => downloadSvg(drawing.current!, 'plan.svg')}>Download SVG</button>
      </div>
      <div class="plan" ref={viewport} tabIndex={0} data-keys onKeyDown={onKeyDown} onPointerMove={pan}>
        <svg
          ref={drawing}
          aria-label="Plan"
          viewBox={`${left} 0 ${width} ${height}`}
          width={width * scale}
          height={height * scale}
        >
          {nodes
            .filter(({ depth }) => depth > 1)
            .map((node) => (
              <Edge node={node} rows={node.data.folded ? undefined : components[node.data.members[0]].rows} />
            ))}
          {nodes.map(({ data, x, y }) => (
            <g key={data.members[0]} transform={`translate(${x - box.width / 2} ${y})`}>
              {data.folded ? (
                <FoldBox
                  {...{ focus, level, costs }}
                  members={data.members}
                  onOpen={() => setOpened([...opened, ...unfolding(data)])}
                />
              ) : (
                <OperatorBox focus={focus} costs={costs} of={{ level, component: data.members[0] }} />
              )}
            </g>
          ))}
        </svg>
      </div>
    </>
  );
}
