import { readdirSync, readFileSync } from 'node:fs';

/** A file under /proc, or nothing if its process has ended or may not be read. */
export function readProc(path: string): string | undefined {
  try {
    return readFileSync(`/proc/${path}`, 'utf8');
  } catch {
    return undefined;
  }
}

/** The numbered entries of a folder under /proc. */
export function listProc(folder: string): number[] {
  try {
    return readdirSync(`/proc/${folder}`).flatMap((name) => Number(name) || []);
  } catch {
    return [];
  }
}

/** A process and its descendants. One that has been seen stays in the family when its parent ends. */
export class ProcessFamily {
  private readonly parents = new Map<number, number>();
  private readonly known: Set<number>;

  constructor(root: number) {
    this.known = new Set([root]);
  }

  /** Those that are alive now, the root first. The recorder is none of them, even if it descends from the root. */
  members(): number[] {
    const { parents, known } = this;
    const alive = new Set(listProc(''));
    for (const pid of [...parents.keys(), ...known].filter((pid) => !alive.has(pid))) {
      parents.delete(pid);
      known.delete(pid);
    }
    for (const pid of alive) {
      if (!parents.has(pid)) parents.set(pid, Number(/^PPid:\s*(\d+)/m.exec(readProc(`${pid}/status`) ?? '')?.[1]));
    }
    for (let size = 0; size < known.size;) {
      size = known.size;
      for (const [pid, parent] of parents) if (known.has(parent) && pid !== process.pid) known.add(pid);
    }
    return [...known];
  }
}
