// What the agent notes. Each kind of note has a member that no other has.
import { InputError } from '../../../sdk/index.js';

/** A node of a SQL plan. */
export interface PlanNode {
  id: number;
  /** Such as "Calc". */
  type: string;
  description: string;
  consumer?: number;
}

/** `expression` is "select 2", "where 0", or the expression's own text. */
export interface CodeOwner {
  node: number;
  expression?: string;
}

/** A generated class, from the JVM that planned it. The first node is the one that it was generated for. */
export interface CodeNote {
  file: string;
  text: string;
  nodes: PlanNode[];
  /** By variable. */
  owners: Record<string, CodeOwner>;
}

/** An operator that a task has made. `node`, `outputs` and `inputs` are ids in the stream graph. */
export interface OperatorNote {
  job: string;
  jobName: string;
  chain: string;
  chainName: string;
  parallelism: number;
  operator: string;
  node: number;
  name: string;
  isHead: boolean;
  /** Its class and those above it. A generated one is known by its file. */
  classes: string[];
  /** Those in its chain that it feeds, and those in other chains that feed it. */
  outputs: number[];
  inputs: number[];
}

export type Note =
  | CodeNote
  | OperatorNote
  | { job: string; uses: string }
  | { job: string; entryOf: string; entry: string }
  | { version: string }
  | { isBlurred: true };

const members: Record<string, Record<string, string>> = {
  file: { text: 'string', nodes: 'array', owners: 'object' },
  operator: {
    job: 'string',
    jobName: 'string',
    chain: 'string',
    chainName: 'string',
    name: 'string',
    classes: 'array',
    outputs: 'array',
    inputs: 'array',
  },
  uses: { job: 'string' },
  entryOf: { job: 'string', entry: 'string' },
};

export function checkedNote(note: Record<string, unknown>): Note {
  const typeOf = (value: unknown): string => (Array.isArray(value) ? 'array' : value === null ? 'null' : typeof value);
  for (const kind of Object.keys(members).filter((each) => each in note)) {
    for (const [member, type] of Object.entries({ [kind]: 'string', ...members[kind] })) {
      if (typeOf(note[member]) !== type) throw new InputError(`a note's "${member}" is no ${type}`);
    }
  }
  return note as unknown as Note;
}
