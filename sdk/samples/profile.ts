import type { Dictionary } from '../dictionary/dictionary.js';

/** What an event measures. `wall-time` is a working thread's time, whether it runs or waits. */
export type EventKind = 'cpu-time' | 'wall-time' | 'allocation' | 'lock' | 'count';

export interface SampleEvent {
  /** Such as `cpu-clock` or `cycles`. */
  name: string;
  /** Without it, the kind follows from the name and the unit. */
  kind?: EventKind;
  /** What a period counts: `nanoseconds` for clocks. Absent for plain counts. */
  unit?: string;
  /** The sample names the instruction that caused it (PEBS, page faults), so skid correction leaves it alone. */
  precise?: boolean;
  /** The name of an event that has no rows of its own, and is the sum of its parts: `cycles` for `cpu_atom/cycles/`. */
  partOf?: string;
  /** Where counts are no numbers of samples: about how much weight one real sample has. Intervals go by it. */
  grain?: number;
  /** @internal By how much one component's time varies against the others' between runs, where that is more than usual. */
  drift?: number;
  /** @internal Its counter was read in the samples of another event, so its rows are no further samples. */
  isReadAlong?: boolean;
}

/** What the program said of a sample, as values by key. */
export type Labels = Readonly<Record<string, string>>;

/** A thread under one name. One that is renamed, as at `exec`, has an entry for each name. */
export interface Thread {
  pid?: number;
  tid?: number;
  name?: string;
  /** The name of its process, such as "executor 2". */
  process?: string;
  /** The machine or container that it ran on, where a recording spans several. They repeat process ids. */
  host?: string;
}

export interface SourceFrame {
  symbol?: string;
  /** The linker's name, where `symbol` is demangled. A dictionary may use either. */
  linkageName?: string;
  file?: string;
  line?: number;
}

/** A place in code. With inlining, its own symbol, file and line are the innermost. */
export interface Location extends SourceFrame {
  address?: bigint;
  /** The address follows a call, so its owner is looked up at `address - 1`. */
  returnAddress?: boolean;
  kernel?: boolean;
  /** The path or name of the binary. */
  module?: string;
  /** The offset of the address in the module's file. */
  offset?: number;
  /** The module's build id when it was recorded, in lower-case hex. */
  buildId?: string;
  /** The frames that this code was inlined into, innermost first. */
  inlinedInto?: SourceFrame[];
}

/** Stacks as a tree of frames. A stack's id is the index of its innermost frame. */
export interface Stacks {
  readonly length: number;
  /** The stack of this frame's callers, always a smaller id, or -1. */
  readonly parent: ArrayLike<number>;
  readonly location: ArrayLike<number>;
}

/** What the columns of a batch point into. Tables only grow, and hold a batch's entries before it is handed out. */
export interface SampleTables {
  readonly events: SampleEvent[];
  readonly threads: Thread[];
  readonly locations: Location[];
  readonly stacks: Stacks;
  /** Absent or empty if no sample has labels. */
  readonly labelSets?: Labels[];
}

/** Samples as columns. Columns may be longer than `length`, and a source may reuse them for its next batch. */
export interface SampleBatch {
  length: number;
  event: Uint16Array;
  thread: Int32Array;
  location: Int32Array;
  /** The weight of the whole row, in its event's unit. */
  period: Float64Array;
  /** Nanoseconds since `RunFacts.origin`, in any order. Absent if the recording has no times. */
  time?: Float64Array;
  /** The callers of `location`, which is not itself part of the stack, or -1. */
  stack?: Int32Array;
  /** An index into `labelSets`, or -1. */
  labels?: Int32Array;
  /** How many samples each row stands for. Absent if always one. */
  count?: Float64Array;
  /** By lower-case register name: two words per row, low then high. */
  registers?: Map<string, Uint32Array>;
  /** 1 for each row that has registers. Absent if all do. */
  hasRegisters?: Uint8Array;
  /** Two words per row, low then high; zero where the row has no data address. */
  dataAddress?: Uint32Array;
  /** What the hardware measured for the access, such as its latency in cycles. */
  weight?: Float64Array;
}

export interface RunFacts {
  /** The time that `SampleBatch.time` counts from: the start of the recording. Fixed once a batch is handed out. */
  origin: bigint;
  /** Times in dictionaries do not apply on an `other` clock. Absent if unknown. Fixed once a batch is handed out. */
  clock?: 'monotonic' | 'other';
  /** Samples that were taken and dropped. Final after the last batch. */
  lost: number;
  sampler?: string;
  /** The rate asked for, in samples a second per thread. */
  frequency?: number;
  host?: string;
  command?: string;
  /** The nanoseconds of CPU time that the system billed to all that was sampled. Final after the last batch. */
  cpuTime?: number;
  /** For how many nanoseconds it was recorded, where the recorder knows that. Final after the last batch. */
  elapsed?: number;
  /** The kinds of event in the file that were not read as samples. Final after the last batch. */
  skipped?: { name: string; count: number }[];
  /** What a reader of any report on this recording should know. Final after the last batch. */
  warnings: string[];
}

/** What a recording lacks for its dictionaries. */
export interface MissingData {
  registers: string[];
  monotonicClock: boolean;
  stacks: boolean;
}

/** A recording that is open for reading. */
export interface Profile {
  /** Such as `perf-data` or `tprof`. */
  readonly format: string;
  /** The file that it was read from, for titles. */
  readonly name?: string;
  readonly facts: RunFacts;
  readonly tables: SampleTables;
  /** Complete before the first batch. */
  readonly dictionaries: readonly Dictionary[];
  /** Streams the samples. Call it once. */
  batches(): AsyncIterable<SampleBatch> | Iterable<SampleBatch>;
  /** How to record again so that nothing is missing, as one sentence. */
  advise?(missing: MissingData): string;
}

/** The symbol of the outermost frame of a stack that is known to lack some. */
export const stackCut = '[stack cut]';
