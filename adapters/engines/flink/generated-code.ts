import type { CodeNote, CodeOwner, PlanNode } from './notes.js';

const variable = /\w+\$\d+/g;
const assigned = /^[^=(]*?(\w+\$\d+)\s*[-+*/|&]?=(?!=)/;
const noCode = /"(?:[^"\\\n]|\\.)*"|'(?:[^'\\\n]|\\.)*'|\/\/.*|\/\*[^]*?\*\//g;

/**
 * By line, from 1. A statement belongs to the variable that it assigns, or else to the first that it uses. One without
 * any stays with the node of the statement before.
 */
export function ownersOfLines({ text, owners }: CodeNote): (CodeOwner | undefined)[] {
  const ownerOf = (name: string | undefined): CodeOwner | undefined =>
    name !== undefined && Object.hasOwn(owners, name) ? owners[name] : undefined;
  const lines: (CodeOwner | undefined)[] = [];
  const bare = text.replace(noCode, (found) => found.replace(/[^\n]/g, ' '));
  let line = 1;
  let node: number | undefined;
  for (const [, space, statement] of bare.matchAll(/(\s*)([^;{}]*[;{}]?)/g)) {
    line += space.split('\n').length - 1;
    const last = line + statement.split('\n').length - 1;
    const own = ownerOf(assigned.exec(statement)?.[1]) ?? statement.match(variable)?.map(ownerOf).find(Boolean);
    node = own?.node ?? node;
    for (let at = line; at <= last; at++) {
      if (own?.expression !== undefined || lines[at] === undefined)
        lines[at] = own ?? (node === undefined ? undefined : { node });
    }
    line = last;
  }
  return lines;
}

/** Splits where no bracket or quote is open. */
function splitOutside(text: string, separator: string): string[] {
  const parts = [''];
  let depth = 0;
  for (const [piece] of text.matchAll(new RegExp(`'[^']*'|${separator}|[^]`, 'g'))) {
    depth += Number('(['.includes(piece)) - Number(')]'.includes(piece));
    if (piece === separator && depth === 0) parts.push('');
    else parts[parts.length - 1] += piece;
  }
  return parts;
}

/** The text comes from the node's description, such as "Calc(select=[a, f(b) AS c], where=[(a > 1)])". */
export function describeExpression({ description }: PlanNode, expression: string): { name: string; detail: string } {
  const [, clause, index] = /^(select|where) (\d+)$/.exec(expression) ?? [];
  const clauses = splitOutside(description.slice(description.indexOf('(') + 1, -1), ', ');
  const list = clauses.find((each) => each.startsWith(`${clause}=[`))?.slice(`${clause}=[`.length, -1);
  if (list === undefined) return { name: expression, detail: expression };
  if (clause === 'select') {
    const column = splitOutside(list, ', ')[Number(index)] ?? expression;
    const [text, alias] = splitOutside(column, ' AS ');
    return { name: alias === undefined || /^(EXPR)?\$f?\d+$/.test(alias) ? text : alias, detail: column };
  }
  const parts = splitOutside(list.replace(/^\((.*)\)$/s, '$1'), ' AND ');
  const text = parts.length > 1 ? (parts[Number(index)] ?? list) : list;
  return { name: text, detail: `where ${text}` };
}
