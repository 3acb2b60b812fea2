import type { CodeEntry, Dictionary, Lifetime } from '../dictionary/dictionary.js';

/** When and where the entries of one run hold. */
export interface Extent {
  /** The earliest start and the latest end of its bounded entries, rounded to doubles. Absent if it has none. */
  from?: number;
  until?: number;
  /** Present if all those entries are bound to this one process. */
  pid?: number;
  entries: number;
}

/** Whether an entry holds only for some time or in some process. The others may matter to any sample. */
export function isBounded({ from, until, pid, during }: CodeEntry): boolean {
  return (from ?? until ?? pid ?? during) !== undefined;
}

export function extentOf({ code = [], tags = [], spans = [], flow = [] }: Dictionary): Extent {
  let [start, end] = [Infinity, -Infinity];
  const pids = new Set<number | undefined>();
  for (const entries of [code, tags, spans, flow] as Lifetime[][]) {
    for (const entry of entries) {
      // An entry with `during` holds within the spans.
      if (!isBounded(entry) || (entry as CodeEntry).during) continue;
      start = Math.min(start, Number(entry.from ?? -Infinity));
      end = Math.max(end, Number(entry.until ?? Infinity));
      pids.add(entry.pid);
    }
  }
  return {
    from: Number.isFinite(start) ? start : undefined,
    until: Number.isFinite(end) ? end : undefined,
    pid: pids.size === 1 ? [...pids][0] : undefined,
    entries: code.length + tags.length + spans.length + flow.length,
  };
}

/** How long a run took: as its engine says, or else from the start of its entries to their end. */
export function elapsedOf(dictionary: Dictionary): number | undefined {
  const { run = {}, spans } = dictionary;
  if (run.elapsed !== undefined) return run.elapsed;
  if (run.from !== undefined && run.until !== undefined) return Number(BigInt(run.until) - BigInt(run.from));
  // Code may be kept for longer than it runs.
  const { from, until } = extentOf(spans?.length ? { ...dictionary, code: [], tags: [], flow: [] } : dictionary);
  return from === undefined || until === undefined ? undefined : until - from;
}

/** A text that copies and later versions of one run's dictionary have in common, and other runs hardly ever. */
export function runKey(dictionary: Dictionary): string {
  const { engine, name, run } = dictionary;
  if (run?.id !== undefined && run.from !== undefined) return JSON.stringify([engine, run.id, Number(run.from)]);
  const { from, pid } = extentOf(dictionary);
  return JSON.stringify([engine, run?.id ?? name, from, pid, dictionary.code?.[0]?.address]);
}
