import { createHash } from 'node:crypto';
import type { Component, Dictionary, Location, Span } from '../../../sdk/index.js';
import type { AgentProcess, AgentSpan } from '../../runtimes/jvm/index.js';
import type { BlurWatch } from './blur-watch.js';
import { describeExpression, ownersOfLines } from './generated-code.js';
import type { CodeNote, CodeOwner, OperatorNote } from './notes.js';
import { sideWork, StackReader } from './stack-reader.js';

export interface TaskSpan extends AgentSpan {
  job: string;
  chain: string;
  subtask: number;
  process: AgentProcess;
}

class Level {
  readonly components = new Map<string, Component>();
  readonly links: Record<string, string[]> = Object.create(null);

  add(component: Component, owner: string | undefined): void {
    this.components.set(component.id, component);
    if (owner !== undefined) this.links[component.id] = [owner];
  }
}

/** Native threads are counted by their clocks, and nothing says which operator they work for. */
const helpers: Component[] = [
  { id: 'rocksdb', name: "RocksDB's background threads", kind: 'unseen' },
  { id: 'unsampled', name: 'Native threads that were not sampled', kind: 'unseen' },
];

const digestOf = (text: string): string => createHash('sha256').update(text).digest('hex').slice(0, 10);

/** The number of an operator's node in its SQL plan: the 2 of "Calc[2]". */
const planNodeOf = ({ name }: OperatorNote): number => Number(/\[(\d+)\]/.exec(name)?.[1]);
const idOf = ({ node, name }: OperatorNote): string => (node >= 0 ? `${node}` : name);

/** One job, from all the JVMs that have run a part of it, and through all its restarts. */
export class FlinkJob {
  readonly operators = new Map<string, OperatorNote>();
  readonly entries = new Map<string, string>();
  /** The files of the generated classes that its tasks have compiled. */
  readonly files = new Set<string>();
  readonly spans = new Map<string, TaskSpan>();
  private readers = new Map<string, StackReader>();
  /** By operator and file, the component on the level `expression` of each line. */
  private lines = new Map<string, (string | undefined)[]>();
  private readonly tags = new Map<string, bigint>();
  private readonly guard: bigint;

  constructor(
    private readonly id: string,
    private readonly blur: BlurWatch,
  ) {
    this.guard = BigInt(`0x${digestOf(id)}`) << 24n;
  }

  tagOf(frames: readonly Location[], chain: string): bigint {
    const helper = /^\[not sampled: (rocksdb)?/.exec(frames.at(-1)?.symbol ?? '');
    if (helper) return this.tags.get(helper[1] ?? 'unsampled') ?? 0n;
    const found = this.readers.get(chain)?.read(frames);
    this.blur.count(frames.at(-1), found?.generated.at(-1));
    if (!found) return this.tags.get(`task ${chain}`) ?? 0n;
    const id = idOf(found.operator);
    const inCode = found.generated.map(({ file, line = 0 }) => this.lines.get(`${id} ${file}`)?.[line]);
    // A generated helper, such as a hash function, works for the line that called it.
    const line = inCode.findLast((each) => each !== undefined && each !== id);
    const operator = line?.split(' ', 1)[0] ?? id;
    // An expression that copies or serializes a value does its own work.
    const isSideWork = found.work !== undefined && !(line?.includes(' ') && /Serialization|Timers/.test(found.work));
    return (
      this.tags.get(isSideWork ? `${this.tags.has(`${operator} Idle`) ? operator : id} ${found.work}` : (line ?? id)) ??
      0n
    );
  }

  /** `code` has what the planners have noted, by file. Times count from `origin`. */
  dictionary(code: ReadonlyMap<string, CodeNote[]>, origin: bigint): Dictionary {
    const [chains, subtasks, operators, expressions] = [new Level(), new Level(), new Level(), new Level()];
    const notes = [...this.operators.values()].sort((a, b) => a.node - b.node || a.name.localeCompare(b.name));
    const addOperator = (operator: Component, chain: string): void => {
      const { id, name } = operator;
      operators.add(operator, chain);
      expressions.add({ id, name: `Own work of ${name}`, kind: 'operator' }, id);
      for (const work of sideWork)
        expressions.add({ id: `${id} ${work}`, name: `${work} of ${name}`, kind: 'operator' }, id);
    };
    [this.readers, this.lines] = [new Map(), new Map()];
    for (const note of notes) {
      const { chain, chainName, name } = note;
      const inChain = notes.filter((other) => other.chain === chain);
      if (!chains.components.has(chain)) {
        chains.add({ id: chain, name: chainName }, 'job');
        this.readers.set(chain, new StackReader(inChain, this.entries));
        const own = { id: `task ${chain}`, name: `Starting and ending ${chainName}`, kind: 'overhead' };
        operators.add(own, chain);
        expressions.add(own, own.id);
      }
      const consumer =
        notes.find(({ node, inputs, isHead }) =>
          note.node < 0 ? false : note.outputs.includes(node) || (isHead && inputs.includes(note.node)),
        ) ?? (note.node < 0 ? inChain.find(({ isHead }) => isHead) : undefined);
      const generated = [...this.files].flatMap(
        (file) => code.get(file)?.findLast(({ nodes }) => nodes[0]?.id === planNodeOf(note)) ?? [],
      );
      const detail = generated[0]?.nodes[0].description;
      addOperator({ id: idOf(note), name, parent: consumer && idOf(consumer), attributes: { detail } }, chain);
      for (const each of generated) this.addCode(note, each, addOperator, expressions);
    }
    for (const helper of helpers)
      [operators, expressions].forEach((level) => level.add(helper, level === operators ? undefined : helper.id));
    const spans = [...this.spans.values()].filter(({ chain }) => chains.components.has(chain));
    for (const { chain, subtask } of spans) {
      const { chainName, parallelism } = notes.find((note) => note.chain === chain)!;
      subtasks.add({ id: `${chain} ${subtask}`, name: `${chainName} (${subtask + 1}/${parallelism})` }, chain);
    }
    const name = notes[0]?.jobName ?? this.id;
    const levels = { chain: chains, subtask: subtasks, operator: operators, expression: expressions };
    const owners = { chain: 'job', subtask: 'chain', operator: 'chain', expression: 'operator' };
    return {
      format: 'tailorprof-dictionary',
      version: 1,
      engine: 'flink',
      name: `${name} (${this.id.slice(0, 8)})`,
      plan: digestOf(JSON.stringify([name, notes.map((note) => note.name)])),
      description: name,
      ...this.timesOf(spans, origin),
      levels: [
        { id: 'job', components: [{ id: 'job', name }] },
        ...Object.entries(levels).map(([id, { components }]) => ({ id, components: [...components.values()] })),
      ],
      logs: Object.entries(levels).map(([from, { links }]) => ({
        from,
        to: owners[from as keyof typeof owners],
        links,
      })),
      tags: [this.tagField([...expressions.components.keys()])],
    };
  }

  private addCode(
    operator: OperatorNote,
    note: CodeNote,
    addOperator: (operator: Component, chain: string) => void,
    expressions: Level,
  ): void {
    // An input adapter only stands for the input of the fused operator.
    const [root, ...others] = note.nodes.filter(({ type }) => type !== 'InputAdapter');
    const fused = root.type === 'MultipleInput' ? others : [];
    const idOfNode = (id: number | undefined): string =>
      fused.some((node) => node.id === id) ? `${idOf(operator)}.${id}` : idOf(operator);
    for (const { id, type, description, consumer } of fused) {
      addOperator(
        { id: idOfNode(id), name: `${type}[${id}]`, parent: idOfNode(consumer), attributes: { detail: description } },
        operator.chain,
      );
    }
    const componentOf = (owner: CodeOwner | undefined): string | undefined => {
      const node = [root, ...fused].find(({ id }) => id === owner?.node);
      // The parts of an aggregate function mean nothing to its user.
      if (!node || owner?.expression === undefined || /Aggregate/.test(node.type)) return node && idOfNode(node.id);
      const { name, detail } = describeExpression(node, owner.expression);
      const id = `${idOfNode(node.id)} ${owner.expression}`;
      expressions.add({ id, name, attributes: { detail } }, idOfNode(node.id));
      return id;
    };
    this.blur.addCode(note);
    this.lines.set(`${idOf(operator)} ${note.file}`, Array.from(ownersOfLines(note), componentOf));
  }

  private timesOf(tasks: readonly TaskSpan[], origin: bigint): Pick<Dictionary, 'run' | 'spans'> {
    const time = (since: number): string => `${origin + BigInt(Math.round(since))}`;
    const spans = tasks.map(({ chain, subtask, process: { host, pid }, thread, from, until }): Span => ({
      level: 'subtask',
      component: `${chain} ${subtask}`,
      host,
      pid,
      tid: thread,
      from: time(from),
      until: time(until),
    }));
    if (tasks.length === 0) return { run: { id: this.id } };
    const from = time(tasks.reduce((first, task) => Math.min(first, task.from), Infinity));
    const until = time(tasks.reduce((last, task) => Math.max(last, task.until), -Infinity));
    const cpu = tasks.reduce((sum, { cpu = 0, helperCpu = 0 }) => sum + cpu + helperCpu, 0);
    return { run: { id: this.id, from, until, cpu }, spans };
  }

  private tagField(components: readonly string[]): NonNullable<Dictionary['tags']>[number] {
    for (const id of components) if (!this.tags.has(id)) this.tags.set(id, this.guard | BigInt(this.tags.size + 1));
    return {
      level: 'expression',
      register: 'r15',
      shift: 0,
      bits: 24,
      guard: { mask: '0xffffffffff000000', value: `0x${this.guard.toString(16)}` },
      values: Object.fromEntries(components.map((id) => [`${this.tags.get(id)! - this.guard}`, id])),
    };
  }
}
