import type { Component, Dictionary, Level } from '../dictionary/dictionary.js';
import { describesLabels } from '../samples/label-levels.js';

/** Work beside the operators. Only some runs of a plan may have it. */
const sideKinds: ReadonlySet<string | undefined> = new Set(['overhead', 'planning', 'runtime', 'gc', 'jit', 'unseen']);

/** A number that is no part of a word, or a quoted text. */
const literal = /\b\d[\w.]*|'[^']*'|"[^"]*"/g;

/** The level that holds a dictionary's plan. */
export function planLevel({ levels }: Dictionary): Level | undefined {
  return levels.find(({ id }) => id === 'operator') ?? levels[0];
}

export function isOperator({ kind }: { kind?: string }): boolean {
  return !sideKinds.has(kind);
}

/** Whether a dictionary describes a plan, and not just labels or the work that a runtime does for all plans. */
export function describesPlan(dictionary: Dictionary): boolean {
  const { components = [] } = planLevel(dictionary) ?? {};
  return !describesLabels(dictionary) && (dictionary.plan !== undefined || components.some(isOperator));
}

/** What its user calls a plan. */
export function planName({ description, name, engine, levels }: Dictionary): string {
  const queries = levels.find(({ id }) => id === 'query')?.components ?? [];
  const isFuller = queries.length === 1 && queries[0].name.startsWith(`${name}: `);
  return description ?? (isFuller ? queries[0].name.slice(`${name}: `.length) : (name ?? engine ?? 'dictionary'));
}

/** Adds its place in the list to each name that is not the only one. */
export function distinctNames(names: readonly string[]): string[] {
  const uses = new Map<string, number>();
  for (const name of names) uses.set(name, (uses.get(name) ?? 0) + 1);
  return names.map((name, index) => (uses.get(name)! > 1 ? `${name} #${index + 1}` : name));
}

export interface TreeNode {
  /** An index into the level's components. */
  index: number;
  /** That of its parent, or -1. */
  parent: number;
  depth: number;
}

/** Each component before its children. Siblings stay in the order of the list. */
export function inTreeOrder(components: readonly Component[]): TreeNode[] {
  const children = new Map<string | undefined, number[]>();
  for (let index = components.length - 1; index >= 0; index--) {
    const siblings = children.get(components[index].parent);
    if (siblings) siblings.push(index);
    else children.set(components[index].parent, [index]);
  }
  const nodes: TreeNode[] = [];
  const pending = (children.get(undefined) ?? []).map((index) => ({ index, parent: -1, depth: 0 }));
  for (let node = pending.pop(); node; node = pending.pop()) {
    nodes.push(node);
    for (const index of children.get(components[node.index].id) ?? []) {
      pending.push({ index, parent: node.index, depth: node.depth + 1 });
    }
  }
  return nodes;
}

/**
 * A text that is the same for the runs of one plan. Without a `plan` key, they have the same engine, operator tree,
 * names and details. With one, details and the literals in names may differ, but another tree is still another plan.
 */
export function planIdentity(dictionary: Dictionary): string {
  const { engine, plan } = dictionary;
  const { id, components = [] } = planLevel(dictionary) ?? {};
  const parts: unknown[] = [engine, plan, id];
  for (const { index, depth } of inTreeOrder(components)) {
    const { name, attributes } = components[index];
    if (!isOperator(components[index])) continue;
    if (plan === undefined) parts.push(depth, name, attributes?.detail);
    else parts.push(depth, name.replace(literal, '*'));
  }
  // Without operators, as in a dictionary of a runtime's own threads, only the name is left to go by.
  if (parts.length === 3 && plan === undefined) parts.push(dictionary.name);
  return JSON.stringify(parts);
}
