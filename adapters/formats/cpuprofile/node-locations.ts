import { fileURLToPath } from 'node:url';
import type { Location, TableBuilder } from '../../../sdk/index.js';
import type { CallNode, CallTree } from './call-tree.js';
import { lineStride } from './line-stride.js';

function fileOf(url: string): string {
  try {
    return url.startsWith('file:') ? fileURLToPath(url) : url;
  } catch {
    return url;
  }
}

function strideOf(line: number): number {
  return Math.floor(line / lineStride);
}

/** Turns the nodes of a call tree into locations and stacks. */
export class NodeLocations {
  private readonly functions = new Map<CallNode, number>();
  private readonly stacks = new Map<CallNode, number>();
  /** The scripts that count their lines from each multiple of the stride. */
  private readonly generated = new Map<number, Set<string>>();

  constructor(
    private readonly tree: CallTree,
    private readonly tables: TableBuilder,
  ) {
    for (const { line, url } of tree.nodes.values()) {
      const stride = strideOf(line);
      if (stride > 0) this.generated.set(stride, (this.generated.get(stride) ?? new Set<string>()).add(url));
    }
  }

  /** The node's function with no line: where it starts says nothing of where it spent its time or made a call. */
  ofFunction(node: CallNode): number {
    let id = this.functions.get(node);
    if (id === undefined) this.functions.set(node, (id = this.tables.location(this.describe(node))));
    return id;
  }

  ofLine(node: CallNode, numbered: number): number {
    const [stride, line] = [strideOf(numbered), numbered % lineStride];
    if (line <= 0) return this.ofFunction(node);
    const own = this.describe(node);
    if (stride === strideOf(node.line)) return this.tables.location({ ...own, line });
    // The line is of another script, whose function was inlined here.
    const [url, ...rivals] = this.generated.get(stride) ?? [];
    const inlined = url !== undefined && rivals.length === 0 ? { file: fileOf(url), line } : {};
    return this.tables.location({
      ...inlined,
      module: own.module,
      inlinedInto: [{ symbol: own.symbol, file: own.file }],
    });
  }

  /** The stack of the node's callers, without the root. */
  callersOf(node: CallNode): number {
    const { tree, stacks } = this;
    const path: CallNode[] = [];
    let above = this.parentOf(node);
    for (; above && !stacks.has(above); above = this.parentOf(above)) {
      if (path.push(above) > tree.nodes.size) throw tree.problem('/nodes', `node ${above.id} is among its own callers`);
    }
    let stack = above ? stacks.get(above)! : -1;
    for (const caller of path.reverse()) {
      if (caller.parent !== undefined || caller.name !== '(root)')
        stack = this.tables.stack(stack, this.ofFunction(caller));
      stacks.set(caller, stack);
    }
    return stack;
  }

  private parentOf({ parent }: CallNode): CallNode | undefined {
    return parent === undefined ? undefined : this.tree.nodes.get(parent);
  }

  private describe({ name, url, line }: CallNode): Location {
    if (url === '') return { symbol: name || '(anonymous)' };
    const file = fileOf(url);
    return {
      symbol: name || `(anonymous ${file.slice(file.lastIndexOf('/') + 1)}:${line % lineStride})`,
      file,
      module: file,
    };
  }
}
