import type { Thread } from '../samples/profile.js';

interface Ids {
  pid: number;
  tid: number;
}

/** Linux has no id this large. */
const hostStride = 10_000_000;

/** Gives threads the ids of a Perfetto trace, which knows one machine and one name for each thread. */
export class PerfettoThreads {
  private readonly used = new Map<number, Ids>();
  private readonly hosts: (string | undefined)[] = [];

  constructor(private readonly threads: readonly Thread[]) {}

  /** Perfetto takes 0 for the idle task, so a thread without ids gets made-up ones. Each further host's are shifted. */
  idsOf(thread: number): Ids {
    let ids = this.used.get(thread);
    if (ids) return ids;
    const { host, ...own } = this.threads[thread];
    const [pid, tid] = [own.pid, own.tid].map((id) => (id !== undefined && id >= 0 ? id : undefined));
    if (!this.hosts.includes(host)) this.hosts.push(host);
    const shifted = (id: number): number => (id + this.hosts.indexOf(host) * hostStride) % (2 ** 31 - 1);
    ids = { pid: shifted(pid ?? tid ?? 1), tid: shifted(tid ?? pid ?? thread + 1) };
    this.used.set(thread, ids);
    return ids;
  }

  /** A track for each process and thread that was asked for. A renamed thread shows all its names, in their order. */
  tracks(): object[] {
    const tracks = new Map<string, object>();
    const names = new Map<string, Set<string>>();
    for (const [thread, { pid, tid }] of this.used) {
      const { name, process, host } = this.threads[thread];
      const key = `${pid} ${tid}`;
      if (name !== undefined) names.set(key, (names.get(key) ?? new Set<string>()).add(name));
      const threadName = names.has(key) ? [...names.get(key)!].slice(-3).join(' → ') : undefined;
      const namesHost = host === undefined || process?.endsWith(` on ${host}`);
      tracks.set(`${pid}`, {
        process: { pid, processName: namesHost ? process : `${process ?? 'process'} on ${host}` },
      });
      tracks.set(key, { thread: { pid, tid, threadName } });
    }
    return [...tracks.values()];
  }
}
