import type { Location, TableBuilder } from '../../../../sdk/index.js';
import { fromWords } from '../../../../sdk/dictionary/uint64.js';
import type { JitSymbols } from '../jit/jit-symbols.js';
import type { KernelSymbols } from '../symbols/kernel-symbols.js';
import { LocationCache } from './location-cache.js';
import { kernelPid, type Mapping, type ProcessHistory } from './process-history.js';

/** Whose code an address is. The lowest bit of a space is left for `returning`. */
export const space = { returning: 1, kernel: 2, guestKernel: 4, guestUser: 6 } as const;

export function userSpace(pid: number): number {
  return pid << 3;
}

/** Memory that no binary backs, which is where JITs put their code. */
const anonymous = /^(\/\/anon|\/dev\/zero|\/anon_hugepage|\/SYSV|\/memfd:|\[(heap|stack|anon)|$)/;

export interface ResolverParts {
  tables: TableBuilder;
  history: ProcessHistory;
  /** Absent if no symbols are needed. */
  jit?: JitSymbols;
  kernel?: KernelSymbols;
  /** Called for each location in a binary. */
  buildIdOf(mapping: Mapping): string | undefined;
}

export interface KnownThread {
  pid: number;
  tid: number;
  id: number;
  from: number;
  until: number;
}

/** Turns a sample's ids and addresses into table entries, as of the time in `cache.time`. */
export class Resolver {
  readonly cache = new LocationCache();
  private readonly firstAt = new LocationCache();
  private readonly threads = new Map<number, KnownThread>();

  constructor(private readonly parts: ResolverParts) {}

  location(low: number, high: number, where: number): number {
    const known = this.cache.get(low, high, where);
    return known >= 0 ? known : this.resolve(low, high, where);
  }

  thread(pid: number, tid: number): KnownThread {
    const { time } = this.cache;
    const known = this.threads.get(tid);
    return known?.pid === pid && time >= known.from && time < known.until ? known : this.resolveThread(pid, tid);
  }

  private resolveThread(pid: number, tid: number): KnownThread {
    const { history, tables } = this.parts;
    const [own, main] = [tid, pid].map((id) => history.threadAt(id, this.cache.time));
    const [from, until] = [Math.max(own.from, main.from), Math.min(own.until, main.until)];
    const name = own.value?.name ?? (tid === 0 ? 'swapper' : undefined);
    const process = main.value?.name;
    const known = { pid, tid, id: tables.thread(pid < 0 ? {} : { pid, tid, name, process }), from, until };
    this.threads.set(tid, known);
    return known;
  }

  private resolve(low: number, high: number, where: number): number {
    const location: Location = { address: fromWords(low, high) };
    let lookup = location.address!;
    if (where & space.returning) {
      location.returnAddress = true;
      lookup--;
    }
    let holds: { from: number; until: number }[] = [];
    const kind = where & space.guestUser;
    if (kind === 0) holds = this.describeUserCode(location, lookup, where >> 3);
    else if (kind === space.kernel) this.describeKernelCode(location, lookup);
    else Object.assign(location, { module: '[guest]' }, kind === space.guestKernel && { kernel: true });

    const id = this.intern(location, low, high);
    let [from, until] = [-Infinity, Infinity];
    for (const span of holds) {
      from = Math.max(from, span.from);
      until = Math.min(until, span.until);
    }
    this.cache.set(low, high, where, id, from, until);
    return id;
  }

  /** Most addresses are resolved once, so the first location of each is spared its key, at the price of a possible twin. */
  private intern(location: Location, low: number, high: number): number {
    const { tables } = this.parts;
    if (this.firstAt.get(low, high, 0) < 0) {
      this.firstAt.set(low, high, 0, tables.locations.length, -Infinity, Infinity);
      return tables.locations.push(location) - 1;
    }
    return tables.location(location);
  }

  private describeKernelCode(location: Location, lookup: bigint): void {
    const module = this.parts.history.imageAt(kernelPid, Infinity).value.mappings.find(lookup, Infinity).value;
    location.kernel = true;
    location.module = module?.path ?? '[kernel.kallsyms]';
    const symbol = this.parts.kernel?.find(lookup);
    if (symbol !== undefined) location.symbol = symbol;
  }

  /** Returns the spans of time that the description rests on. */
  private describeUserCode(location: Location, lookup: bigint, pid: number): { from: number; until: number }[] {
    const { history, jit, buildIdOf } = this.parts;
    const { time } = this.cache;
    const image = history.imageAt(pid, time);
    const mapped = image.value.search(time, ({ mappings }, when) => mappings.find(lookup, when));
    const object = image.value.search(time, ({ registered }, when) => registered.find(lookup, when));
    const binary = object.value ?? (mapped.value && !anonymous.test(mapped.value.path) ? mapped.value : undefined);
    const compiled = object.value ? undefined : jit?.find(image.value, lookup, time, binary === undefined);

    // Changing a page's protection reports its mapping anew, so only a later binary replaces compiled code.
    if (compiled?.value && (!binary || compiled.from >= mapped.from)) {
      Object.assign(location, { module: binary?.path ?? '[JIT]' }, compiled.value);
    } else if (binary) {
      location.module = binary.path;
      location.offset = Number(location.address! - binary.start + binary.offset);
      const buildId = buildIdOf(binary);
      if (buildId !== undefined) location.buildId = buildId;
    } else if (mapped.value) {
      location.module = '[JIT]';
    }
    return compiled ? [image, mapped, object, compiled] : [image, mapped, object];
  }
}
