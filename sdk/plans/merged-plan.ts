import { appendTo } from '../collections/append-to.js';
import type { CodeEntry, Component, Dictionary, Level, Log, SourceText } from '../dictionary/dictionary.js';
import { ownersIn, refKey } from '../dictionary/links.js';
import { generalise } from '../text/generalisation.js';
import { isOperator, planLevel } from './identity.js';
import { MergedLevel } from './merged-level.js';

/** For each level of one run, in its order, the index in the merged level of each of its components. */
export type Placement = readonly (readonly number[])[];

/** Runs may each name their generated files anew. More than these are not kept for the annotated view. */
const mostSources = 100;

/** Adds up the dictionaries of a plan's runs. It keeps nothing of a run that repeats the others. */
export class MergedPlan {
  private readonly levels = new Map<string, MergedLevel>();
  private readonly logs = new Map<string, { from: string; to: string; links: Map<number, Set<number>> }>();
  private readonly sources = new Map<string, SourceText>();
  private readonly code: { entry: CodeEntry; owner: number }[] = [];
  private readonly header: Omit<Dictionary, 'levels'>;
  private lastPlacement: Placement = [];

  constructor({ format, version, engine, name, plan, description, attributes }: Dictionary) {
    this.header = { format, version, engine, name, plan, description, attributes };
  }

  add(run: Dictionary): Placement {
    for (const field of ['name', 'description'] as const) {
      const [sofar, own] = [this.header[field], run[field]];
      this.header[field] = sofar === undefined || own === undefined ? (sofar ?? own) : generalise(sofar, own);
    }
    const sizes = new Map(run.levels.map(({ id }) => [id, this.levels.get(id)?.size ?? 0]));
    const placed = this.placeLevels(run);
    this.addLinks(run.logs ?? [], placed);
    this.addCode(run, placed, sizes);

    const placement = run.levels.map(({ id, components }) => components.map((each) => placed.get(id)!.get(each.id)!));
    // Most runs are placed like the one before, and can share its lists.
    const shared = placement.map((indices, level) =>
      isSameList(indices, this.lastPlacement[level] ?? []) ? (this.lastPlacement[level] ?? indices) : indices,
    );
    if (!isSameList(shared, this.lastPlacement)) this.lastPlacement = shared;
    return this.lastPlacement;
  }

  /** The plan as a dictionary to be shown. Its `code` only says what is whose: samples are matched against the runs. */
  build(): Dictionary {
    const levels = Array.from(this.levels, ([id, level]) => ({ id, components: level.build() }));
    const byId = new Map(levels.map(({ id, components }) => [id, components]));
    const idOf = (level: string, index: number): string => byId.get(level)![index].id;
    const logs = Array.from(this.logs.values(), ({ from, to, links }) => ({
      from,
      to,
      links: Object.fromEntries(
        Array.from(links, ([lower, owners]) => [idOf(from, lower), Array.from(owners, (owner) => idOf(to, owner))]),
      ),
    }));
    const code = this.code.map(({ entry, owner }) => ({ ...entry, component: idOf(entry.level!, owner) }));
    return { ...this.header, levels, logs, code, sources: [...this.sources.values()] };
  }

  /** By level and id, the merged index of each component. A level is placed after those that it is linked to. */
  private placeLevels(run: Dictionary): Map<string, Map<string, number>> {
    const plan = planLevel(run);
    const placed = new Map<string, Map<string, number>>();
    for (const level of run.levels) {
      if (!this.levels.has(level.id)) this.levels.set(level.id, new MergedLevel(level === plan));
    }
    const place = ({ id, components }: Level, surroundings: (component: Component) => string): void => {
      const indices = this.levels.get(id)!.add(components, surroundings, run.run?.count ?? 1);
      placed.set(id, new Map(components.map((component, index) => [component.id, indices[index]])));
    };
    if (!plan) return placed;
    place(plan, () => '');

    const running = operatorsDuring(run, plan, placed.get(plan.id)!);
    const placeWithOwners = (level: Level): void => {
      if (placed.has(level.id)) return;
      const logs = (run.logs ?? []).filter(({ from }) => from === level.id);
      for (const { to } of logs) placeWithOwners(run.levels.find(({ id }) => id === to)!);
      place(level, ({ id }) => {
        const owners = logs.flatMap((log) =>
          ownersIn(log, id).map((owner) => `${log.to} ${placed.get(log.to)!.get(owner)}`),
        );
        return `${owners.sort()}/${[...new Set(running.get(refKey({ level: level.id, component: id })))].sort()}`;
      });
    };
    run.levels.forEach(placeWithOwners);
    return placed;
  }

  private addLinks(logs: readonly Log[], placed: Map<string, Map<string, number>>): void {
    for (const log of logs) {
      const { from, to } = log;
      const key = `${from}\0${to}`;
      if (!this.logs.has(key) && this.leadsTo(to, from)) continue;
      if (!this.logs.has(key)) this.logs.set(key, { from, to, links: new Map() });
      const { links } = this.logs.get(key)!;
      for (const [id, lower] of placed.get(from)!) {
        for (const owner of ownersIn(log, id)) {
          if (!links.has(lower)) links.set(lower, new Set());
          links.get(lower)!.add(placed.get(to)!.get(owner)!);
        }
      }
    }
  }

  /** The logs of one run form no cycle, but those of several could. */
  private leadsTo(start: string, goal: string): boolean {
    const reached = new Set([start]);
    for (const level of reached) for (const { from, to } of this.logs.values()) if (from === level) reached.add(to);
    return reached.has(goal);
  }

  /** Keeps the entries of the components and files that this run is the first to have. */
  private addCode(run: Dictionary, placed: Map<string, Map<string, number>>, sizes: Map<string, number>): void {
    const room = this.sources.size < mostSources;
    const fresh = (run.sources ?? []).filter(({ file }) => room && !this.sources.has(file));
    for (const source of fresh) this.sources.set(source.file, source);
    const files = new Set<string | undefined>(fresh.map(({ file }) => file));
    for (const entry of run.code ?? []) {
      if (entry.level === undefined) continue;
      const owner = placed.get(entry.level)!.get(entry.component!)!;
      if (owner >= sizes.get(entry.level)! || files.has(entry.file)) {
        this.code.push({ entry: { ...entry, during: undefined }, owner });
      }
    }
  }
}

/** For each component that code is bound to with `during`, such as a stage, the operators that own this code. */
function operatorsDuring({ code = [] }: Dictionary, plan: Level, placed: Map<string, number>): Map<string, number[]> {
  const operators = new Set(plan.components.filter(isOperator).map(({ id }) => id));
  const running = new Map<string, number[]>();
  for (const { during, level, component } of code) {
    if (during && level === plan.id && operators.has(component!)) {
      appendTo(running, refKey(during), placed.get(component!)!);
    }
  }
  return running;
}

function isSameList<Item>(a: readonly Item[], b: readonly Item[]): boolean {
  return a.length === b.length && a.every((item, index) => item === b[index]);
}
