import {
  dictionaryFormat,
  dictionaryVersion,
  type CodePlace,
  type Component,
  type Dictionary,
} from '../../../../sdk/dictionary/dictionary.js';

/** The name of the thread that stands for all those which are counted by their clocks. */
export const clockedThread = 'GC and JIT';

const services: (Component & { code: CodePlace })[] = [
  { id: 'gc', name: 'Garbage collection', kind: 'gc', code: { symbol: '[garbage collection]' } },
  { id: 'jit', name: 'JIT compilation', kind: 'jit', code: { symbol: '[JIT compilation]' } },
  { id: 'outside', name: 'Threads outside any query', kind: 'overhead', code: { symbol: '[outside queries]' } },
  { id: 'profiler', name: 'Profiler', kind: 'overhead', code: { symbolPrefix: '', thread: 'tailorprof *' } },
  {
    id: 'unsampled',
    name: 'Threads that were not sampled',
    kind: 'unseen',
    code: { symbolPrefix: '[not sampled: ', thread: clockedThread },
  },
];

/** What a JVM does for no plan, or for all at once, stands for itself on every level. */
export function jvmServices(engine: string, [lowest, ...others]: readonly string[]): Dictionary {
  const links = Object.fromEntries(services.map(({ id }) => [id, [id]]));
  return {
    format: dictionaryFormat,
    version: dictionaryVersion,
    engine,
    name: 'JVM',
    levels: [lowest, ...others].map((id) => ({
      id,
      components: services.map(({ id, name, kind }) => ({ id, name, kind })),
    })),
    logs: others.map((to) => ({ from: lowest, to, links })),
    code: services.map(({ id, code }) => ({ ...code, level: lowest, component: id })),
  };
}
