import type { Component, Dictionary, Log } from '../../../sdk/index.js';

/** A copy of the log between two levels, and the dictionary's logs with that copy in its place. */
export function withOwnLog(logs: readonly Log[], from: string, to: string): [Log, Log[]] {
  const old = logs.find((log) => log.from === from && log.to === to);
  const log = { from, to, links: { ...old?.links } };
  return [log, [...logs.filter((other) => other !== old), log]];
}

/** The dictionary's levels, with these components added to one of them. */
export function withComponents({ levels }: Dictionary, id: string, added: Component[]): Dictionary['levels'] {
  const all = levels.some((level) => level.id === id) ? levels : [...levels, { id, components: [] }];
  return all.map((level) => (level.id === id ? { id, components: [...level.components, ...added] } : level));
}

/**
 * Gives each operator a component on the level `expression` for the work that is none of its expressions', so that
 * the level adds up to the query and nothing that is known reads as unattributed.
 */
export function withOperatorRests(dictionary: Dictionary): Dictionary {
  const operators = dictionary.levels.find(({ id }) => id === 'operator')?.components ?? [];
  const restOf = (operator: string): string => `${operator}.0`;
  const [owners, someLogs] = withOwnLog(dictionary.logs ?? [], 'expression', 'operator');
  const withExpressions = new Set(Object.values(owners.links).flat());
  const rests = operators.map(({ id, name, attributes }): Component => {
    owners.links[restOf(id)] = [id];
    const number = attributes?.number === undefined ? '' : ` (${attributes.number})`;
    return { id: restOf(id), name: `${withExpressions.has(id) ? 'Rest of ' : ''}${name}${number}`, kind: 'operator' };
  });
  const lineOperators = someLogs.find(({ from, to }) => from === 'line' && to === 'operator')?.links;
  const [lines, logs] = lineOperators ? withOwnLog(someLogs, 'line', 'expression') : [undefined, someLogs];
  for (const [line, ids] of Object.entries(lineOperators ?? {})) lines!.links[line] ??= ids.map(restOf);
  return {
    ...dictionary,
    levels: withComponents(dictionary, 'expression', rests),
    // A line now reaches its operator through its expression.
    logs: logs.filter(({ from, to }) => from !== 'line' || to !== 'operator'),
    code: dictionary.code?.map((entry) =>
      entry.level === 'operator' ? { ...entry, level: 'expression', component: restOf(entry.component!) } : entry,
    ),
  };
}
