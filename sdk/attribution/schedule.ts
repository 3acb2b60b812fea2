import { appendTo } from '../collections/append-to.js';
import type { Dictionary } from '../dictionary/dictionary.js';
import { extentOf, isBounded } from '../plans/extent.js';
import type { Plans } from '../plans/plans.js';
import type { SampleBatch, Thread } from '../samples/profile.js';
import type { Part } from './cast.js';
import type { Moment } from './moment.js';

/** Up to this many runs are one scene, and a window takes in at least this many. */
const fewRuns = 32;
/** Extents are rounded to doubles, which for nanoseconds since 1970 is off by less than this. */
const rounding = 1024;
/** The scene of all runs, for samples that have no time or no process. */
const everything = -1;

/** A run that matters only from one value up to another: of time, or of process id. */
interface Range {
  run: number;
  start: number;
  end: number;
  entries: number;
}

/** Cuts an axis into windows, and lists for each the runs whose ranges reach into it. */
class Windows {
  readonly starts = [-Infinity];
  readonly runs: number[][] = [];

  /** A window takes in at least as many entries as it has to repeat, so that indexing them all stays linear. */
  constructor(ranges: Range[], entriesEverywhere: number) {
    let members: Range[] = [];
    let [newRuns, newEntries, repeated] = [0, 0, entriesEverywhere];
    for (const range of ranges.sort((a, b) => a.start - b.start || 0)) {
      if (newRuns >= fewRuns && newEntries >= repeated && range.start > members.at(-1)!.start) {
        this.runs.push(members.map(({ run }) => run));
        this.starts.push(range.start);
        members = members.filter(({ end }) => end > range.start);
        [newRuns, newEntries] = [0, 0];
        repeated = members.reduce((sum, { entries }) => sum + entries, entriesEverywhere);
      }
      members.push(range);
      newRuns++;
      newEntries += range.entries;
    }
    this.runs.push(members.map(({ run }) => run));
  }

  get length(): number {
    return this.runs.length;
  }

  at(value: number): number {
    let first = 0;
    for (let end = this.length; end - first > 1;) {
      const middle = (first + end) >> 1;
      if (this.starts[middle] <= value) first = middle;
      else end = middle;
    }
    return first;
  }
}

/**
 * Says which runs matter to which samples. A server reuses the same addresses for thousands of runs, and one index of
 * them all would have to pass over thousands of entries for each look-up. So the recording is cut into scenes: a window
 * of time, and for runs that have no times a window of process ids. Only a scene's runs are unpacked and indexed.
 * Entries that have no bounds at all matter in every scene, where one of each kind stands for all that say the same.
 */
export class Schedule {
  private readonly byTime: Windows;
  private readonly byProcess: Windows;
  /** The runs that cannot be placed on either axis. */
  private readonly unplaced: number[] = [];
  private readonly lasting: Part[] = [];

  constructor(
    private readonly plans: Plans,
    origin: bigint,
  ) {
    const [timed, ofProcess]: Range[][] = [[], []];
    const said = new Set<string>();
    let entriesEverywhere = 0;
    for (let run = 0; plans.runs.length > fewRuns && run < plans.runs.length; run++) {
      const dictionary = { ...plans.runs[run] };
      const { from, until, pid, entries } = extentOf(dictionary);
      if ((from ?? until ?? pid) === undefined) {
        this.unplaced.push(run);
        entriesEverywhere += entries;
        continue;
      }
      const [start, end] = [(from ?? -Infinity) - Number(origin), (until ?? Infinity) - Number(origin)];
      if (until === undefined && pid !== undefined) ofProcess.push({ run, start: pid, end: pid + 1, entries });
      else timed.push({ run, start: start - rounding, end: end + rounding, entries });
      entriesEverywhere += this.keepLasting(run, dictionary, said);
    }
    this.byTime = new Windows(timed, entriesEverywhere);
    this.byProcess = new Windows(ofProcess, entriesEverywhere);
  }

  /** By scene, the stretches of rows that lie in it, each from its first row up to its end. */
  split(
    { length, thread }: SampleBatch,
    time: Float64Array,
    threads: readonly Thread[],
  ): Map<number, [number, number][]> {
    const { byTime, byProcess } = this;
    if (byTime.length === 1 && byProcess.length === 1) return new Map([[everything, [[0, length]]]]);
    const sceneOf = (row: number): number => {
      const { pid } = threads[thread[row]];
      if ((byTime.length > 1 && Number.isNaN(time[row])) || (byProcess.length > 1 && pid === undefined))
        return everything;
      return byTime.at(time[row]) * byProcess.length + byProcess.at(pid!);
    };
    const scenes = new Map<number, [number, number][]>();
    for (let first = 0, end = 1; first < length; first = end++) {
      const scene = sceneOf(first);
      while (end < length && sceneOf(end) === scene) end++;
      appendTo(scenes, scene, [first, end]);
    }
    return scenes;
  }

  scene(key: number): { parts: Part[]; limits: Moment['limits'] } {
    const { byTime, byProcess, plans } = this;
    const whole = (run: number): Part => ({ run, dictionary: { ...plans.runs[run] } });
    const limits = { since: -Infinity, until: Infinity, byProcess: byProcess.length > 1 };
    if (key === everything) return { parts: plans.runs.map((_, run) => whole(run)), limits };
    const window = Math.floor(key / byProcess.length);
    const runs = new Set([...this.unplaced, ...byTime.runs[window], ...byProcess.runs[key % byProcess.length]]);
    const parts = [...Array.from(runs, whole), ...this.lasting.filter(({ run }) => !runs.has(run))];
    return { parts, limits: { ...limits, since: byTime.starts[window], until: byTime.starts[window + 1] ?? Infinity } };
  }

  /** Keeps those of a run's unbounded entries that no earlier run has said, and returns their number. */
  private keepLasting(run: number, dictionary: Dictionary, said: Set<string>): number {
    const translate = this.plans.translator(run, dictionary);
    const isNew = (saying: unknown): boolean => said.size < said.add(JSON.stringify(saying)).size;
    const code = dictionary.code?.filter(
      (entry) =>
        !isBounded(entry) && isNew(entry.shared ? entry : { ...entry, ...translate(entry.level!, entry.component!) }),
    );
    const flow = dictionary.flow?.filter((range) => !isBounded(range) && isNew(range));
    // Tags without times hold for as long as the run's code does, if it has any.
    const hasCode = dictionary.code?.some((entry) => !entry.shared && entry.address !== undefined);
    const tags = dictionary.tags?.filter(
      (field) => !hasCode && !isBounded(field) && isNew([field, this.plans.dictionaryOf(run)]),
    );
    const entries = (code?.length ?? 0) + (flow?.length ?? 0) + (tags?.length ?? 0);
    if (entries > 0) this.lasting.push({ run, dictionary: { ...dictionary, code, flow, tags, spans: undefined } });
    return entries;
  }
}
