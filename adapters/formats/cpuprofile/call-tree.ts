import { InputError } from '../../../sdk/index.js';

/** A function in one calling context. */
export interface CallNode {
  id: number;
  name: string;
  url: string;
  /** Where the function starts, from 1. 0 if unknown. */
  line: number;
  parent?: number;
  hits: number;
  /** How the node's own samples spread over lines. V8 does not say which sample was where. */
  ticks: { line: number; ticks: number }[];
}

type Json = Record<string, unknown>;

function isObject(value: unknown): value is Json {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

function isCount(value: unknown): value is number {
  return Number.isSafeInteger(value) && (value as number) >= 0;
}

/** A list of numbers in blocks, which stays compact and is never copied. */
class Numbers {
  length = 0;
  private readonly blocks: Float64Array[] = [];

  push(value: number): void {
    if (this.length % 4096 === 0) this.blocks.push(new Float64Array(4096));
    this.blocks[this.length >>> 12][this.length++ % 4096] = value;
  }

  at(index: number): number {
    return this.blocks[index >>> 12][index % 4096];
  }
}

/** The content of a V8 CPU profile in either layout: a list of `nodes`, or the older tree under `head`. */
export class CallTree {
  readonly nodes = new Map<number, CallNode>();
  readonly samples = new Numbers();
  readonly timeDeltas = new Numbers();
  readonly timestamps = new Numbers();
  startTime = 0;
  private readonly parents = new Map<number, number>();

  /** An array may come in several pieces. */
  constructor(
    readonly name: string,
    members: Iterable<[string, unknown]>,
  ) {
    for (const [member, value] of members) {
      if (member === 'head') this.addTree(value);
      else if (member === 'nodes') this.list(value, member).forEach((node) => this.addListed(node));
      else if (member === 'samples' || member === 'timeDeltas' || member === 'timestamps')
        this.addNumbers(member, value);
      else if (member === 'startTime' && Number.isFinite(value)) this.startTime = value as number;
    }
    if (this.nodes.size === 0) throw this.problem('/nodes', 'a CPU profile needs "nodes" or "head"');
    for (const node of this.nodes.values()) node.parent ??= this.parents.get(node.id);
  }

  problem(pointer: string, cause: string): InputError {
    return new InputError(`${this.name}: ${pointer}: ${cause}.`);
  }

  private list(value: unknown, member: string): unknown[] {
    if (value === undefined || value === null) return [];
    if (!Array.isArray(value)) throw this.problem(`/${member}`, 'expected an array');
    return value;
  }

  private addNumbers(member: 'samples' | 'timeDeltas' | 'timestamps', values: unknown): void {
    for (const value of this.list(values, member)) {
      if (!Number.isFinite(value)) throw this.problem(`/${member}/${this[member].length}`, 'expected a number');
      this[member].push(value as number);
    }
  }

  private addListed(json: unknown): void {
    const pointer = `nodes/${this.nodes.size}`;
    if (!isObject(json) || !isObject(json.callFrame))
      throw this.problem(`/${pointer}`, 'expected a node with a callFrame');
    const { id } = this.add(json, json.callFrame, 1, pointer);
    for (const child of this.list(json.children, `${pointer}/children`)) this.parents.set(Number(child), id);
  }

  private addTree(head: unknown): void {
    for (const open: [unknown, number?][] = [[head]]; open.length > 0;) {
      const [json, parent] = open.pop()!;
      if (!isObject(json)) throw this.problem('/head', 'expected a tree of nodes');
      const node = this.add({ id: -1 - this.nodes.size, ...json, parent }, json, 0, 'head');
      for (const child of this.list(json.children, 'head')) open.push([child, node.id]);
    }
  }

  /** The list counts a function's line from 0, and the tree from 1. */
  private add(json: Json, frame: Json, lineShift: number, pointer: string): CallNode {
    const { id, parent, hitCount } = json;
    if (typeof id !== 'number') throw this.problem(`/${pointer}`, 'a node needs a number as its id');
    if (this.nodes.has(id)) throw this.problem(`/${pointer}`, `two nodes have the id ${id}`);
    const ticks = this.list(json.positionTicks, `${pointer}/positionTicks`).map((entry) => {
      if (isObject(entry) && Number.isInteger(entry.line) && isCount(entry.ticks)) return entry as CallNode['ticks'][0];
      throw this.problem(`/${pointer}/positionTicks`, 'expected a line and its ticks');
    });
    const node: CallNode = {
      id,
      name: typeof frame.functionName === 'string' ? frame.functionName : '',
      url: typeof frame.url === 'string' ? frame.url : '',
      line: isCount(frame.lineNumber) ? frame.lineNumber + lineShift : 0,
      parent: typeof parent === 'number' ? parent : undefined,
      hits: isCount(hitCount) ? hitCount : 0,
      ticks,
    };
    this.nodes.set(id, node);
    return node;
  }
}
