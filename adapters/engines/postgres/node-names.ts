/** A node of EXPLAIN's JSON. */
export interface ExplainedNode {
  'Node Type': string;
  Plans?: ExplainedNode[];
  [property: string]: unknown;
}

const aggregates: Record<string, string> = { Sorted: 'Group', Hashed: 'Hash', Mixed: 'Mixed' };
const targets = ['Relation Name', 'CTE Name', 'Function Name', 'Table Function Name', 'Tuplestore Name'];
const details = [
  'Index Cond',
  'TID Cond',
  'Hash Cond',
  'Merge Cond',
  'Join Filter',
  'Group Key',
  'Sort Key',
  'Cache Key',
];
const kinds: [RegExp, string][] = [
  [/Scan$/, 'scan'],
  [/Join$|^Nested Loop/, 'join'],
  [/^(Aggregate|Group)$/, 'aggregate'],
  [/Sort$/, 'sort'],
  [/^Gather/, 'exchange'],
  [/^WindowAgg/, 'window'],
];

function typeOf(node: ExplainedNode): string {
  const { 'Node Type': type, Strategy: strategy, Operation: operation, 'Join Type': join } = node;
  if (type === 'Aggregate') return `${aggregates[strategy as string] ?? ''}Aggregate`;
  if (type === 'SetOp') return `${strategy === 'Hashed' ? 'Hash' : ''}SetOp ${node.Command}`;
  if (type === 'ModifyTable') return `${operation}`;
  if (type === 'Foreign Scan' && operation !== 'Select') return `Foreign ${operation}`;
  if (type === 'Custom Scan') return `Custom Scan (${node['Custom Plan Provider']})`;
  if (join !== undefined && join !== 'Inner') return `${type.replace(/ Join$/, '')} ${join} Join`;
  return node['Scan Direction'] === 'Backward' ? `${type} Backward` : type;
}

function quoted(name: unknown): string {
  return /^[a-z_][a-z\d_$]*$/.test(`${name}`) ? `${name}` : `"${`${name}`.replaceAll('"', '""')}"`;
}

/** As the text form of EXPLAIN has it, such as "Parallel Index Scan using orders_pkey on orders o". */
export function nodeName(node: ExplainedNode): string {
  const { 'Index Name': index, 'Partial Mode': mode, Alias: alias } = node;
  const target = targets.map((property) => node[property]).find((name) => name !== undefined);
  const names = [...new Set([target, alias])].filter((name) => name !== undefined).map(quoted);
  return [
    node['Parallel Aware'] && 'Parallel',
    node['Async Capable'] && 'Async',
    mode !== 'Simple' && mode,
    typeOf(node),
    index !== undefined && `${target === undefined ? 'on' : 'using'} ${quoted(index)}`,
    names.length > 0 && `on ${names.join(' ')}`,
  ]
    .filter(Boolean)
    .join(' ');
}

export function nodeKind(node: ExplainedNode): string | undefined {
  return kinds.find(([pattern]) => pattern.test(node['Node Type']))?.[1];
}

/** What tells a node from others of its type. */
export function nodeDetail(node: ExplainedNode): string | undefined {
  const property = [...details, 'Filter'].find((name) => node[name] !== undefined);
  const text = property && `${property}: ${[node[property]].flat().join(', ')}`;
  return [node['Subplan Name'], text].filter(Boolean).join(', ') || undefined;
}
