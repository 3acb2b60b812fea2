/** A 64-bit value as text, decimal or `0x` hex. */
export type Uint64Text = string;

export const dictionaryFormat = 'tailorprof-dictionary';
export const dictionaryVersion = 1;

/** Where generated code came from. The JSON form is defined by `schemas/dictionary.schema.json`. */
export interface Dictionary {
  format: typeof dictionaryFormat;
  version: number;
  engine?: string;
  /** Tells this dictionary from the others of a profile, such as "Q3". */
  name?: string;
  /** Dictionaries with the same key are runs of one plan. Without it, engine, operators, names and details decide. */
  plan?: string;
  /** What the user calls the plan, such as the description of a Spark job. */
  description?: string;
  run?: Run;
  /** When the clock of its times read zero, in nanoseconds since 1970. It relates them to a JFR recording's. */
  clockZero?: Uint64Text;
  levels: Level[];
  logs?: Log[];
  code?: CodeEntry[];
  tags?: TagField[];
  spans?: Span[];
  sources?: SourceText[];
  flow?: FlowRange[];
  accesses?: MemoryAccess[];
  regions?: MemoryRegion[];
  attributes?: Attributes;
}

/** One execution of a plan. Times are nanoseconds, on the clock of the dictionary's other times. */
export interface Run {
  /** What the engine calls this run, such as the number of a batch. */
  id?: string;
  /** How many runs it stands for, where an engine sums short ones. Its times and row counts are then sums. */
  count?: number;
  from?: Uint64Text;
  until?: Uint64Text;
  /** How long it took, where that is not the time between `from` and `until`, as when it was planned earlier. */
  elapsed?: number;
  /** The CPU time that the system billed to the run, in all its threads and processes. */
  cpu?: number;
  /** How long its working threads were off a CPU, summed over them. */
  waiting?: number;
}

/** Any JSON values. Reports show `rows` and `detail`, and lay out code by `function`, `block` and `position`. */
export type Attributes = Record<string, unknown>;

export interface Level {
  id: string;
  components: Component[];
}

export interface Component {
  /** Unique within its level. */
  id: string;
  name: string;
  kind?: string;
  /** A component of the same level. Parents form the plan. */
  parent?: string;
  attributes?: Attributes;
}

export interface ComponentRef {
  level: string;
  component: string;
}

/** Links each component of a lower level to its owners on a higher one. Several owners split a sample equally. */
export interface Log {
  from: string;
  to: string;
  links: Record<string, string[]>;
}

/** Limits an entry to one process and to the nanoseconds `from <= time < until` of CLOCK_MONOTONIC. */
export interface Lifetime {
  /** The machine or container, as a thread's `host` names it. */
  host?: string;
  pid?: number;
  from?: Uint64Text;
  until?: Uint64Text;
}

/** Names code in exactly one of four ways: `address` and `size`, `file` and `lines`, `symbol`, or `symbolPrefix`. */
export interface CodePlace extends Lifetime {
  address?: Uint64Text;
  size?: number;
  /** Matches a location's file whole, or its last path segments. */
  file?: string;
  /** First and last line, inclusive. */
  lines?: [number, number];
  symbol?: string;
  /** The longest matching prefix counts. */
  symbolPrefix?: string;
  /** The entry holds only inside a span of this component, or of one that links to it. */
  during?: ComponentRef;
  /** The entry holds only on the thread with this id. */
  tid?: number;
  /** The entry holds only on threads whose whole name matches this pattern, in which `*` stands for any text. */
  thread?: string;
}

/** Code with an owner (`level` and `component`), or `shared` code whose caller a tag or the stack must name. */
export interface CodeEntry extends CodePlace, Partial<ComponentRef> {
  shared?: boolean;
}

/** Bits of a register that name a component. */
export interface TagField extends Lifetime {
  level: string;
  register: string;
  shift: number;
  bits: number;
  /** The field counts only if `register & mask` equals `value`. */
  guard?: { mask: Uint64Text; value: Uint64Text };
  /** From the field's value to a component id. */
  values: Record<string, string>;
}

/** A component that is a stretch of time, such as an iteration. It answers for levels that the code does not reach. */
export interface Span extends Lifetime, ComponentRef {
  from: Uint64Text;
  until: Uint64Text;
  /** Without it, the span covers every thread. */
  tid?: number;
}

/** Generated source, kept for the annotated view. */
export interface SourceText {
  file: string;
  text: string;
}

/**
 * The control flow of a range of machine code, for skid correction. Every instruction in the range that is not among
 * `targets` runs only straight after the instruction before it.
 */
export interface FlowRange extends Lifetime {
  address: Uint64Text;
  size: number;
  targets: FlowTarget[];
}

export interface FlowTarget {
  /** Bytes from the start of the range. */
  offset: number;
  /** The offset of any byte of each instruction that can run just before. Empty if unknown, as at an entry point. */
  predecessors: number[];
}

/** A machine instruction that touches memory at `base + index * scale + displacement`. */
export interface MemoryAccess extends Lifetime {
  address: Uint64Text;
  size: number;
  base?: string;
  index?: string;
  scale?: number;
  displacement?: number;
  /** The instruction overwrites `base` or `index`, so the registers after it no longer give the address. */
  overwrites?: boolean;
}

/** A named range of data, such as a column or a hash table. */
export interface MemoryRegion extends Lifetime {
  name: string;
  address: Uint64Text;
  size: number;
}
