import { rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { InputError, type Job, type Symbolizer } from '../../../sdk/index.js';
import { isRegisteredObject, nameOfCopy, registeredObjectName } from '../../formats/perf/jit/registered-objects.js';
import { Elf } from '../../formats/perf/symbols/elf.js';
import { findDescriptors } from './jit-descriptors.js';
import { howToTrace, isRefusal, ProcessMemory } from './process-memory.js';
import { mappingRecord, now, type CodeRange } from './spool-records.js';
import type { Watcher } from './watchers.js';

const largestObject = 256 * 2 ** 20;
const mostObjects = 100_000;
const searchNanoseconds = 100e6;
/** The addresses of an object's sections lie at its end. They tell it from a later one in the same memory. */
const tailBytes = 2048;

interface JitObject {
  path?: string;
  ranges: CodeRange[];
}

interface Process {
  memory?: ProcessMemory;
  descriptors: number[];
  searchedAt: number;
  lookedAt: number;
  objects: Map<string, JitObject>;
}

function codeRanges(bytes: Buffer): CodeRange[] {
  const read = (target: Uint8Array, position: number): number => bytes.copy(target, 0, position);
  const { sections } = new Elf({ name: 'an object of the GDB JIT interface', size: bytes.length, read });
  return sections.filter(
    ({ executable, address, size }) => executable && size > 0 && address > 0 && address + size < 2 ** 47,
  );
}

function overlap(a: CodeRange, b: CodeRange): boolean {
  return a.address < b.address + b.size && b.address < a.address + a.size;
}

/** The address and the size of each registered object. Absent if the list changed while it was read. */
function listObjects(memory: ProcessMemory, descriptor: number): [number, number][] | undefined {
  const objects: [number, number][] = [];
  const head = memory.words(descriptor, 3);
  for (let [before, entry] = [0, head?.[2]]; entry !== 0;) {
    const [next, previous, address, size] = (entry && memory.words(entry, 4)) || [];
    if (previous !== before || objects.length === mostObjects) return undefined;
    objects.push([address, size]);
    [before, entry] = [entry!, next];
  }
  return String(memory.words(descriptor, 3)) === String(head) ? objects : undefined;
}

/** Follows the objects that JITs register for GDB, and puts their code into the spool as mappings of copies. */
export class JitObjects implements Watcher {
  readonly milliseconds = 20;
  private readonly processes = new Map<number, Process>();
  private copies = 0;
  /** The copies of objects that are gone: since the last piece, and before it. */
  private freed: [string[], string[]] = [[], []];

  constructor(
    private readonly job: Job,
    private readonly append: (records: Buffer[]) => void,
    private readonly start: number = now(),
  ) {}

  look(members: readonly number[]): void {
    for (const pid of [...this.processes.keys()].filter((pid) => !members.includes(pid))) this.forget(pid);
    for (const pid of members) {
      const process: Process = this.processes.get(pid) ?? {
        descriptors: [],
        searchedAt: 0,
        lookedAt: this.start,
        objects: new Map(),
      };
      this.processes.set(pid, process);
      if (now() > process.searchedAt + searchNanoseconds) this.search(pid, process);
      if (process.memory) this.compare(pid, process, process.memory);
    }
  }

  /** Call it when a piece has been named. No later one has samples of code that was gone before the one before. */
  dropOldCopies(): void {
    for (const path of this.freed[1]) rmSync(path, { force: true });
    this.freed = [[], this.freed[0]];
  }

  close(): void {
    for (const pid of [...this.processes.keys()]) this.forget(pid);
  }

  private forget(pid: number): void {
    const { memory, objects } = this.processes.get(pid)!;
    memory?.close();
    for (const { path } of objects.values()) if (path) this.freed[0].push(path);
    this.processes.delete(pid);
  }

  private search(pid: number, process: Process): void {
    process.descriptors = findDescriptors(pid);
    process.searchedAt = now();
    process.memory?.close();
    process.memory = undefined;
    try {
      if (process.descriptors.length > 0) process.memory = new ProcessMemory(pid);
    } catch (error) {
      if (isRefusal(error))
        this.job.warn(`Generated code may lack names, as its process may not be read. ${howToTrace}`);
    }
  }

  /** A change came at some time since the last look. Where new code has replaced old, that stretch gets neither name. */
  private compare(pid: number, process: Process, memory: ProcessMemory): void {
    const [since, time] = [process.lookedAt, now()];
    const lists = process.descriptors.map((descriptor) => listObjects(memory, descriptor));
    if (lists.includes(undefined)) return;
    const [current, added] = [new Map<string, JitObject>(), [] as JitObject[]];
    for (const [address, size] of lists.flatMap((list) => list!)) {
      const tail = memory.read(address + size - Math.min(size, tailBytes), Math.min(size, tailBytes));
      const key = `${address} ${size} ${tail.toString('latin1')}`;
      current.set(key, process.objects.get(key) ?? added[added.push(this.copy(memory, address, size, since)) - 1]);
    }
    const gone = [...process.objects].flatMap(([key, object]) => (current.has(key) ? [] : object));
    const meets = (range: CodeRange, others: JitObject[]): boolean =>
      others.some(({ ranges }) => ranges.some((other) => overlap(range, other)));
    this.append([
      ...gone.flatMap(({ ranges }) =>
        ranges.map((range) => mappingRecord(pid, meets(range, added) ? since : time, range, registeredObjectName)),
      ),
      ...added.flatMap(({ ranges, path }) =>
        ranges.map((range) => mappingRecord(pid, meets(range, gone) ? time : since, range, path!)),
      ),
    ]);
    for (const { path } of gone) if (path) this.freed[0].push(path);
    Object.assign(process, { objects: current, lookedAt: time });
  }

  private copy(memory: ProcessMemory, address: number, size: number, since: number): JitObject {
    try {
      if (size > largestObject) throw new InputError('An object of the GDB JIT interface is larger than 256 MiB.');
      const bytes = memory.read(address, size);
      const ranges = codeRanges(bytes);
      const path = join(this.job.folder, nameOfCopy(++this.copies, since, now()));
      writeFileSync(path, bytes);
      return { path, ranges };
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      this.job.warn('A JIT has registered an object that is damaged or no ELF file, so that code has no names.');
      return { ranges: [] };
    }
  }
}

/** It comes after the others. The copies are gone with the job's folder, so no location may point to one. */
export const withoutCopies: Symbolizer = {
  name: 'registered-objects',
  start: () => (locations) => {
    for (const location of locations.filter(({ module = '' }) => isRegisteredObject(module))) {
      Object.assign(location, { module: '[JIT]', offset: undefined });
    }
  },
};
