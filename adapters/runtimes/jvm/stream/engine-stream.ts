import type { Dictionary, Location, Thread } from '../../../../sdk/index.js';

/** The record that starts each file. An engine's agent may add fields. */
export interface AgentHeader {
  version: number;
  id: string;
  name?: string;
  /** Milliseconds on the recording's clock. The times of spans and samples count from it. */
  origin: number;
}

/** A stretch of time in which a thread worked on one thing. An engine's agent adds fields that say on what. */
export interface AgentSpan {
  thread: number;
  from: number;
  until: number;
  /** The CPU time of its thread, and that of other processes and threads that worked for it. */
  cpu?: number;
  helperCpu?: number;
}

/** One JVM of an application. No other JVM of the recording has both its host and its pid. */
export interface AgentProcess {
  id: string;
  /** Absent for a JVM that the recorder started on its own machine. */
  host?: string;
  pid: number;
}

/** Makes dictionaries and threads of what one application's agents noted. It throws `InputError` for a bad record. */
export interface AgentApplication {
  /** What ran, for the titles of reports. */
  readonly title: string;
  /** The levels on which work outside its plans, such as garbage collection, stands for itself. The lowest comes first. */
  readonly levels: readonly string[];
  /** `load` reads and validates the dictionary, so one that a later record replaces costs little. */
  addDictionary(name: string, load: () => Dictionary): void;
  /** Takes a fact in a form of the engine's own. */
  addNote?(note: unknown): void;
  /** `record` has any fields that the engine's agent adds. */
  addSpans(spans: readonly AgentSpan[], process: AgentProcess, record: object): void;
  /** The `tid` is Java's. Without it, the threads that are counted by their clocks are meant. */
  threadOf(process: AgentProcess, tid?: number, name?: string, systemId?: number): Thread;
  /**
   * For samples that rules on single frames cannot tell apart: the value of their tag register, `r15`. The frames come
   * outermost first, and the time counts from the application's origin.
   */
  tagOf?(frames: readonly Location[], process: AgentProcess, tid: number, time: number): bigint;
  /** The dictionaries that are new or have changed. Unless `all` is set, small changes may wait. */
  takeDictionaries(all: boolean): Dictionary[];
  /** Called when no record will follow. */
  finish(): void;
}

/** What the records of one engine's agent mean. */
export interface AgentStream {
  /** The name of the format, and of the engine in its dictionaries. */
  readonly name: string;
  /** The seven capitals that start each record. In lower case they are the files' extension. */
  readonly magic: string;
  /** Its JVMs know nothing of each other, so all files are one application. The first header's origin is that of all. */
  readonly isOneApplication?: boolean;
  /** Matches the files of generated code, which should have lines. */
  readonly generatedFile?: RegExp;
  /** `sharesRecording` says whether there are other applications by now, whose names its own must differ from. */
  start(header: AgentHeader, recording: { warn(message: string): void; sharesRecording(): boolean }): AgentApplication;
}
