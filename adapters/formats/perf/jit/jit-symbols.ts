import { readdirSync } from 'node:fs';
import { basename, join } from 'node:path';
import { InputError, type InputFile, type SourceFrame } from '../../../../sdk/index.js';
import type { Image } from '../data/process-history.js';
import { RangeHistory, type Tenancy } from '../range-history.js';
import { readFirst } from '../side-file.js';
import { Jitdump, type Placement } from './jitdump.js';
import { PerfMap } from './perf-map.js';

export interface JitOptions {
  /** The recording's folder. A file there comes before the one where the JIT wrote it. */
  folder?: string;
  lines: boolean;
  /** Whether the recording's times are CLOCK_MONOTONIC, and its last one. */
  monotonic: boolean;
  lastTime: number;
  warn(message: string): void;
}

const always = { from: -Infinity, until: Infinity };
const mostMisnamedMaps = 8;

function namesIn(folder: string): string[] {
  try {
    return readdirSync(folder).sort();
  } catch {
    return [];
  }
}

/** A jitdump file, set against the clock of one recording. */
class CodeTimeline {
  private readonly ranges = new RangeHistory<Placement>();
  private readonly timed: boolean;

  constructor(
    private readonly dump: Jitdump,
    name: string,
    options: JitOptions,
  ) {
    const problem = clockProblem(dump, options);
    if (problem) {
      options.warn(`${name}: ${problem} Addresses that held several functions are left without a name.`);
    }
    this.timed = problem === undefined;
    dump.placements.forEach((placement, order) => {
      const { start, size, time, code } = placement;
      if (this.timed || code) this.ranges.add(start, size, this.timed ? time : order, code && placement);
    });
  }

  find(address: bigint, time: number): Tenancy<SourceFrame> {
    if (!this.timed) return { ...always, value: this.findOnlyTenant(address) };
    const { value, from, until } = this.ranges.find(address, time);
    return { value: value && this.describe(value, address), from, until };
  }

  knows(address: bigint): boolean {
    return this.ranges.find(address, Infinity).from > -Infinity;
  }

  /** What all the code that was ever at an address agrees on. */
  private findOnlyTenant(address: bigint): SourceFrame | undefined {
    let agreed: SourceFrame | undefined;
    for (let at = this.ranges.find(address, Infinity); at.value; at = this.ranges.find(address, at.from - 1)) {
      const frame = this.describe(at.value, address);
      agreed ??= frame;
      if (frame.symbol !== agreed.symbol) return undefined;
      if (frame.file !== agreed.file || frame.line !== agreed.line) agreed = { symbol: frame.symbol };
    }
    return agreed;
  }

  private describe(placement: Placement, address: bigint): SourceFrame {
    return this.dump.describe(placement.code!, Number(address - placement.start));
  }
}

function clockProblem(dump: Jitdump, { monotonic, lastTime }: JitOptions): string | undefined {
  if (dump.usesCycleCounter) {
    return 'its times count processor cycles. Unset JITDUMP_USE_ARCH_TIMESTAMP and record with `perf record -k 1`.';
  }
  if (!monotonic) return "its times are on another clock than the recording's. Record with `perf record -k 1`.";
  if (dump.placements.length > 0 && dump.placements.every(({ time }) => time > lastTime)) {
    return 'all its times are after the recording, so they are not on CLOCK_MONOTONIC, which `perf record -k 1` uses.';
  }
  return undefined;
}

/** Names generated code from the jitdump file or the perf map of its process. Files are read on first use. */
export class JitSymbols {
  private readonly timelines = new Map<string, CodeTimeline | undefined>();
  private readonly maps = new Map<number, PerfMap | undefined>();

  private mapsBeside?: [name: string, map: PerfMap | undefined][];
  private readonly misnamed = new Set<string>();

  constructor(private readonly options: JitOptions) {}

  /** A perf map has no times and may be stale, so it speaks only of `anonymous` memory. */
  find(image: Image, address: bigint, time: number, anonymous: boolean): Tenancy<SourceFrame> {
    const dumped = image.search(time, (owner, when) => this.timelineOf(owner)?.find(address, when));
    if (dumped.value || !anonymous) return dumped;
    const mapped = image.search(time, (owner) => {
      // For an address that both files know, the map would guess what the jitdump leaves open.
      const symbol = this.timelineOf(owner)?.knows(address) ? undefined : this.mapOf(owner.pid)?.find(address);
      return symbol === undefined ? undefined : { ...always, value: { symbol } };
    });
    if (!mapped.value && !this.mapOf(image.pid)) this.lookForMisnamedMap(image.pid, address);
    return { ...dumped, value: mapped.value };
  }

  /** A JIT in a container names its map by its own process id, which is not the one that perf saw. */
  private lookForMisnamedMap(pid: number, address: bigint): void {
    const { folder, warn } = this.options;
    this.mapsBeside ??= (folder === undefined ? [] : namesIn(folder))
      .filter((name) => /^perf-\d{1,4}\.map$/.test(name))
      .slice(0, mostMisnamedMaps)
      .map((name) => [name, this.load(join(folder!, name), (file) => new PerfMap(file, () => {}))]);
    const [name] = this.mapsBeside.find(([, map]) => map?.find(address) !== undefined) ?? [];
    if (name === undefined || this.misnamed.has(name) || this.maps.get(parseInt(name.slice('perf-'.length)))) return;
    this.misnamed.add(name);
    warn(
      `Process ${pid} has no perf map, but ${name} lists its code. A JIT in a container uses the process id that it ` +
        `has there. If that is so, rename the file to perf-${pid}.map.`,
    );
  }

  private timelineOf({ jitdump, pid }: Image): CodeTimeline | undefined {
    const { options } = this;
    // A JIT that does not map its file is found if the file lies beside the recording.
    const path = jitdump ?? (options.folder === undefined ? undefined : join(options.folder, `jit-${pid}.dump`));
    if (path === undefined) return undefined;
    if (!this.timelines.has(path)) {
      let found = false;
      const timeline = this.load(path, (file) => {
        found = true;
        return new CodeTimeline(new Jitdump(file, options.lines, options.warn), file.name, options);
      });
      if (!found && jitdump) options.warn(`${path} is missing. Put it beside the recording to name its code.`);
      this.timelines.set(path, timeline);
    }
    return this.timelines.get(path);
  }

  private mapOf(pid: number): PerfMap | undefined {
    if (!this.maps.has(pid)) {
      this.maps.set(
        pid,
        this.load(`/tmp/perf-${pid}.map`, (file) => new PerfMap(file, this.options.warn)),
      );
    }
    return this.maps.get(pid);
  }

  /** A side file that cannot be read costs its names, not the report. */
  private load<Content>(path: string, read: (file: InputFile) => Content): Content | undefined {
    const { folder, warn } = this.options;
    try {
      return readFirst(folder === undefined ? [path] : [join(folder, basename(path)), path], read);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      warn(`${error.message} The file was not used.`);
      return undefined;
    }
  }
}
