import type { ComponentRef, Dictionary, Location, Sampling } from '../../../sdk/index.js';

export interface StackFrame extends Readonly<Location> {
  /** For code that a JIT registered for GDB: it did so at some time between these two. */
  readonly registered?: { from: bigint; until: bigint };
}

export interface StackSample {
  pid?: number;
  tid?: number;
  /** Nanoseconds of CLOCK_MONOTONIC. */
  time: bigint;
  /** The innermost first. Equal frames are one object. */
  frames: readonly StackFrame[];
}

/** For an engine that writes no dictionary, and whose samples are told apart by rules on their stacks and times. */
export interface Tagger {
  /** Whether frames need their source lines. */
  readonly needsLines?: boolean;
  /** Gets some samples in the order of time, and gives each its owner, if it has one. */
  ownersOf(samples: readonly StackSample[], isLast: boolean): (ComponentRef | undefined)[];
  /** It has every owner so far, and the same name each time. The runtime adds the tags. */
  dictionary(): Dictionary;
}

/** What a recorder can tell the native runtime. */
export interface NativeEngine {
  /** Samples that the engine takes itself. The runtime names their code from each location's module and offset. */
  sampling?: Sampling;
  tagger?: Tagger;
}
