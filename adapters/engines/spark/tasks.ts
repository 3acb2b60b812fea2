import type { Component, Dictionary, Run, Span } from '../../../sdk/index.js';
import type { AgentProcess, AgentSpan } from '../../runtimes/jvm/index.js';

/** The driver's work for a query counts as a stage of its own, whose spans have neither an id nor a partition. */
export interface TaskSpan extends AgentSpan {
  id?: number;
  stage: string;
  partition?: number;
  /** The thread is not the task's own, and runs beside it. */
  helps?: boolean;
}

export type Task = TaskSpan & { process: AgentProcess };

export function isDriverStage(stage: string): boolean {
  return stage.startsWith('driver-');
}

/** What the system billed to a query's tasks and to the driver. A task that waits for its Python worker is not idle. */
export function costOf(spans: readonly Task[]): Pick<Run, 'cpu' | 'waiting'> {
  if (spans.some(({ cpu }) => cpu === undefined)) return {};
  let total = 0;
  const waiting = new Map<number, number>();
  for (const { id, from, until, helps, cpu = 0, helperCpu = 0 } of spans) {
    total += cpu + helperCpu;
    if (id !== undefined) waiting.set(id, (waiting.get(id) ?? 0) + (helps ? 0 : until - from) - cpu - helperCpu);
  }
  return { cpu: total, waiting: [...waiting.values()].reduce((sum, time) => sum + Math.max(0, time), 0) };
}

export function processName({ id, host }: AgentProcess): string {
  return id === 'driver' ? 'driver' : `executor ${id} on ${host}`;
}

/** Adds the level `task` to a query's dictionary, with the spans that say which thread ran which task when. */
export function withTasks(dictionary: Dictionary, tasks: readonly Task[], origin: bigint): Dictionary {
  const components = new Map<string, Component>();
  const links: Record<string, string[]> = {};
  const spans = tasks.map(({ id, stage, partition, process, thread, from, until }): Span => {
    const component = String(id ?? stage);
    const detail = `partition ${partition} of stage ${stage}, on ${processName(process)}`;
    const description =
      id === undefined
        ? { name: 'Driver', kind: 'planning' }
        : { name: `Task ${id}`, attributes: { detail, partition } };
    components.set(component, { id: component, ...description });
    links[component] = [stage];
    const [start, end] = [from, until].map((time) => String(origin + BigInt(time)));
    return { level: 'task', component, host: process.host, pid: process.pid, tid: thread, from: start, until: end };
  });
  return {
    ...dictionary,
    levels: [...dictionary.levels, { id: 'task', components: [...components.values()] }],
    logs: [...(dictionary.logs ?? []), { from: 'task', to: 'stage', links }],
    spans,
  };
}
