import { basename } from 'node:path';
import { isRegisteredObject, registeredObjectName, registrationOf } from '../jit/registered-objects.js';
import { countWhile, RangeHistory, type Tenancy } from '../range-history.js';

export interface Mapping {
  start: bigint;
  size: bigint;
  /** The offset in the file. For the kernel, the address of the symbol that its path ends in. */
  offset: bigint;
  path: string;
  buildId?: string;
  inode?: bigint;
}

/** The address space of a process from its fork or exec to the next one with its pid. */
export class Image {
  readonly mappings = new RangeHistory<Mapping>();
  /** Code of the GDB JIT interface. It is kept apart, since the kernel reports its memory anew whenever that grows. */
  readonly registered = new RangeHistory<Mapping>();
  /** The jitdump file that the process mapped, which is how a JIT announces it. */
  jitdump?: string;

  constructor(
    readonly pid: number,
    readonly from: number,
    /** After a fork, what the image does not map itself is as it was in the parent at that time. */
    readonly parent?: Image,
  ) {}

  /** Asks this image about `time`, then each ancestor about the time of its fork, until one knows. */
  search<Value>(time: number, find: (image: Image, time: number) => Tenancy<Value> | undefined): Tenancy<Value> {
    const own = find(this, time) ?? { value: undefined, from: -Infinity, until: Infinity };
    let { value } = own;
    for (let { parent, from } = this as Image; parent && value === undefined; { parent, from } = parent) {
      value = find(parent, from)?.value;
    }
    return { ...own, value };
  }
}

/** A thread under one name: from its creation or renaming, until the next or until its id is used again. */
export interface NamedThread {
  readonly from: number;
  readonly name?: string;
}

export const kernelPid = -1;

function append<Value>(lists: Map<number, Value[]>, key: number, value: Value): Value {
  const list = lists.get(key);
  if (list) list.push(value);
  else lists.set(key, [value]);
  return value;
}

function tenantAt<Value extends { from: number }>(tenants: Value[] | undefined, time: number): Tenancy<Value> {
  if (!tenants) return { value: undefined, from: -Infinity, until: Infinity };
  const index = Math.max(0, countWhile(tenants.length, (at) => tenants[at].from <= time) - 1);
  const from = index === 0 ? -Infinity : tenants[index].from;
  return { value: tenants[index], from, until: tenants.at(index + 1)?.from ?? Infinity };
}

/** Collects forks, execs, names and mappings in any order, replays them by time, and then answers for any time. */
export class ProcessHistory {
  private changes: { time: number; apply(): void }[] = [];
  private readonly images = new Map<number, Image[]>();
  private readonly threads = new Map<number, NamedThread[]>();

  map(time: number, pid: number, mapping: Mapping): void {
    // A registered object is dated back to the look before it was found, but belongs to the image that it was found in.
    this.at(Number(registrationOf(mapping.path)?.until ?? time), () => {
      const image = this.currentImage(pid);
      const ranges = isRegisteredObject(mapping.path) ? image.registered : image.mappings;
      ranges.add(mapping.start, mapping.size, time, mapping.path === registeredObjectName ? undefined : mapping);
      if (/^jit-\d+.*\.dump$/.test(basename(mapping.path))) image.jitdump = mapping.path;
    });
  }

  name(time: number, tid: number, name: string): void {
    this.at(time, () => append(this.threads, tid, { from: time, name }));
  }

  exec(time: number, pid: number): void {
    this.at(time, () => append(this.images, pid, new Image(pid, time)));
  }

  startThread(time: number, tid: number, parentTid: number): void {
    this.at(time, () => append(this.threads, tid, { from: time, name: this.threads.get(parentTid)?.at(-1)?.name }));
  }

  fork(time: number, pid: number, parentPid: number): void {
    this.at(time, () => append(this.images, pid, new Image(pid, time, this.currentImage(parentPid))));
  }

  replay(): void {
    for (const change of this.changes.sort((a, b) => a.time - b.time)) change.apply();
    this.changes = [];
  }

  imageAt(pid: number, time: number): Tenancy<Image> & { value: Image } {
    const { value = this.currentImage(pid), from, until } = tenantAt(this.images.get(pid), time);
    return { value, from, until };
  }

  threadAt(tid: number, time: number): Tenancy<NamedThread> {
    return tenantAt(this.threads.get(tid), time);
  }

  private at(time: number, apply: () => void): void {
    this.changes.push({ time, apply });
  }

  private currentImage(pid: number): Image {
    return this.images.get(pid)?.at(-1) ?? append(this.images, pid, new Image(pid, -Infinity));
  }
}
