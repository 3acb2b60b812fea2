import { createHash } from 'node:crypto';
import type { Component } from '../../../sdk/index.js';
import { describeExpression, type ExpressionList } from './expression-lists.js';
import { nodeDetail, nodeKind, nodeName, type ExplainedNode } from './node-names.js';
import { phase } from './records.js';
import { oneLine, withoutLiterals } from './sql-text.js';

/** Where in a run a sample was taken. */
export interface Place {
  /** A node's id, or a phase. */
  node: number;
  list: number;
  member: number;
  /** The server's wait event. */
  wait?: string;
}

/** As module/description.cc writes it. `nodes` are in the order of `Plan`. */
interface Description {
  text: string;
  caller: string;
  command?: string;
  failure?: string;
  Plan?: ExplainedNode;
  nodes?: { id: number; lists: ExpressionList[] }[];
}

const phases: Record<number, [name: string, kind: string]> = {
  [phase.other]: ['Protocol and transactions', 'overhead'],
  [phase.parsing]: ['Parsing', 'planning'],
  [phase.planning]: ['Planning', 'planning'],
  [phase.starting]: ['Starting the executor', 'overhead'],
  [phase.compiling]: ['JIT compilation', 'runtime'],
  [phase.sending]: ['Sending rows', 'overhead'],
  [phase.finishing]: ['Triggers after the statement', 'overhead'],
  [phase.ending]: ['Ending the executor', 'overhead'],
  [phase.committing]: ['Commit', 'overhead'],
};

const longestCaller = 60;

function decode(json: Buffer): Description {
  const name = /^\{"encoding":"(\w+)"/.exec(json.toString('latin1', 0, 40))?.[1] ?? '';
  const label = name
    .replace(/^WIN/, 'windows-')
    .replace(/^(LATIN|ISO_8859_)/, 'latin')
    .replace('_', '-');
  const isKnown = /^(windows-125\d|latin[1-6]|EUC-(JP|KR))$/.test(label) && !name.startsWith('ISO');
  return JSON.parse(new TextDecoder(isKnown ? label : 'utf-8').decode(json));
}

function inOrder(node: ExplainedNode, parent?: ExplainedNode): [ExplainedNode, ExplainedNode | undefined][] {
  return [[node, parent], ...(node.Plans ?? []).flatMap((child) => inOrder(child, node))];
}

/** What a node's work outside its lists of expressions is called. */
function nameOfRest(node: string, lists: readonly ExpressionList[]): string {
  // It sets up its output columns only after the plan has been described.
  if (node.startsWith('WorkTable Scan')) return `${node}, with its output columns`;
  return lists.length > 0 ? `Rest of ${node}` : node;
}

/** One plan of one statement. Its texts have their literals for as long as all its runs had the same. */
export class Plan {
  /** Grows whenever its names change. */
  version = 0;
  private description?: Description;
  private digest = '';
  private literalsVary = false;
  private nodes = new Map<string, Component>();

  constructor(private readonly plans: ReadonlyMap<bigint, Plan>) {}

  get statement(): string {
    const { text = 'A statement whose description was lost', command, caller = '0' } = this.description ?? {};
    // A command may hold a password. The body of DO is all that tells one from another.
    const own = oneLine(command === undefined || command === 'DO' ? this.shown(text) : withoutLiterals(text));
    const outer = this.plans.get(BigInt(caller))?.description?.text;
    if (outer === undefined) return own;
    const called = oneLine(withoutLiterals(outer));
    return `${own} /* in ${called.length > longestCaller ? `${called.slice(0, longestCaller)}…` : called} */`;
  }

  /** The same for all runs that merge. */
  get key(): string {
    const { text = '', caller = '0' } = this.description ?? {};
    const texts = [text, this.plans.get(BigInt(caller))?.description?.text ?? ''];
    const tree = [...this.nodes.values()].map(({ name, parent }) => [name, parent]);
    const parts = [texts.map((each) => oneLine(withoutLiterals(each))), tree];
    return createHash('sha256').update(JSON.stringify(parts)).digest('hex').slice(0, 16);
  }

  /** Each backend describes a plan anew. Returns the server's error, if it could not. */
  describe(json: Buffer): string | undefined {
    const digest = createHash('sha256').update(json).digest('hex');
    if (this.description) return void (digest === this.digest || this.noteOtherLiterals());
    [this.description, this.digest] = [decode(json), digest];
    this.nameNodes();
    return this.description.failure;
  }

  noteOtherLiterals(): void {
    if (this.literalsVary) return;
    this.literalsVary = true;
    this.nameNodes();
  }

  operators(): Component[] {
    return [...this.nodes.values()];
  }

  componentsAt({ node, list, member, wait }: Place): { operator: Component; expression: Component } {
    const [name, kind] = phases[node] ?? ['Unknown node', 'unseen'];
    const operator = this.nodes.get(`${node}`) ?? { id: node < 0 ? `${node}` : 'unknown', name, kind };
    const lists = this.description?.nodes?.find(({ id }) => id === node)?.lists ?? [];
    const found = lists.find((each) => each.kind === list);
    let expression: Component = { id: operator.id, name: nameOfRest(operator.name, lists), kind: 'operator' };
    if (found) {
      const { id, name, detail } = describeExpression(found, member, operator.name);
      const attributes = detail === undefined ? undefined : { detail: this.shown(detail) };
      expression = { id: `${node}.${id}`, name: this.shown(name), attributes };
    }
    if (wait === undefined) return { operator, expression };
    const waiting = `Waiting for ${wait}${found ? ` in ${expression.name}` : ''}`;
    return { operator, expression: { id: `${expression.id} ${wait}`, name: waiting, kind: 'waiting' } };
  }

  private shown(sql: string): string {
    return this.literalsVary ? withoutLiterals(sql) : sql;
  }

  private nameNodes(): void {
    const { command, Plan: root, nodes = [] } = this.description ?? {};
    const explained = root ? inOrder(root) : [];
    const ids = new Map(explained.map(([node], index) => [node, `${nodes[index]?.id}`]));
    const components = explained.map(([node, parent]): Component => {
      const detail = nodeDetail(node);
      const attributes = detail === undefined ? undefined : { detail: this.shown(detail) };
      return { id: ids.get(node)!, name: nodeName(node), kind: nodeKind(node), parent: ids.get(parent!), attributes };
    });
    if (command !== undefined) components.push({ id: `${phase.utility}`, name: command, kind: 'command' });
    // If the two lists differ, no name can be trusted.
    this.nodes = new Map(explained.length === nodes.length ? components.map((each) => [each.id, each]) : []);
    this.version++;
  }
}
