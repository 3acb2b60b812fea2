import type { Component, Dictionary, Run } from '../../../sdk/index.js';
import type { Place, Plan } from './plan.js';

/** The register that stands for a thread's tag word. Its upper half names the group, and its lower half the place. */
export const tagRegister = 'r15';

export interface EndedRuns {
  count: number;
  elapsed: number;
  until: bigint;
  rows: Map<number, number>;
}

const later = (a: bigint | undefined, b: bigint): bigint => (a === undefined || b > a ? b : a);

/** What one dictionary stands for: a long run, some short runs of one plan, or the work outside all runs. */
export class RunGroup {
  /** When its last run ended. */
  until?: bigint;
  private count = 0;
  private elapsed = 0;
  private readonly rows = new Map<number, number>();
  private readonly places = new Map<string, { place: Place; value: number }>();
  private sampled?: { from: bigint; until: bigint };
  private isChanged = false;
  private planVersion = 0;

  constructor(
    private readonly plan: Plan,
    readonly tag: number,
    private readonly name: string,
    private readonly run?: { from: bigint; isSum: boolean },
  ) {}

  get hasChanged(): boolean {
    return this.isChanged || this.planVersion !== this.plan.version;
  }

  get hasSamples(): boolean {
    return this.sampled !== undefined;
  }

  addRuns({ count, elapsed, until, rows }: EndedRuns): void {
    this.count += count;
    this.elapsed += elapsed;
    this.until = later(this.until, until);
    this.addRows(rows);
  }

  addRows(rows: Map<number, number>): void {
    for (const [node, added] of rows) this.rows.set(node, (this.rows.get(node) ?? 0) + added);
    this.isChanged = true;
  }

  cutOff(time: bigint): void {
    if (this.until !== undefined || !this.run || this.run.isSum) return;
    this.addRuns({ count: 1, elapsed: Number(time - this.run.from), until: time, rows: new Map() });
    // Rows are told of at a run's end, so only some workers' can be known.
    this.rows.clear();
  }

  /** The lower half of the tag for a sample. */
  valueOf({ node, list, member, wait }: Place, time: bigint): number {
    const { sampled, places } = this;
    if (!sampled || time < sampled.from || time >= sampled.until) {
      const from = sampled && sampled.from < time ? sampled.from : time;
      this.sampled = { from, until: later(sampled?.until, time + 1n) };
      this.isChanged = true;
    }
    const key = `${node} ${list} ${member} ${wait}`;
    if (!places.has(key)) {
      places.set(key, { place: { node, list, member, wait }, value: places.size + 1 });
      this.isChanged = true;
    }
    return places.get(key)!.value;
  }

  dictionary(): Dictionary {
    const { plan, sampled } = this;
    [this.isChanged, this.planVersion] = [false, plan.version];
    const operators = new Map(plan.operators().map((operator) => [operator.id, this.withRows(operator)]));
    const expressions = new Map<string, Component>();
    const links: Record<string, string[]> = {};
    const values: Record<string, string> = {};
    for (const { place, value } of this.places.values()) {
      const { operator, expression } = plan.componentsAt(place);
      if (!operators.has(operator.id)) operators.set(operator.id, operator);
      expressions.set(expression.id, expression);
      links[expression.id] = [operator.id];
      values[value] = expression.id;
    }
    const guard = { mask: '0xffffffff00000000', value: `0x${this.tag.toString(16)}00000000` };
    const times = sampled && { from: `${sampled.from}`, until: `${sampled.until}` };
    const query = { id: 'statement', name: this.run ? plan.statement : 'Outside statements' };
    const toQuery = Object.fromEntries([...operators.keys()].map((id) => [id, [query.id]]));
    return {
      format: 'tailorprof-dictionary',
      version: 1,
      engine: 'postgres',
      name: this.name,
      ...(this.run && { plan: plan.key, description: plan.statement, run: this.describeRun(this.run) }),
      levels: [
        { id: 'query', components: [query] },
        { id: 'operator', components: [...operators.values()] },
        { id: 'expression', components: [...expressions.values()] },
      ],
      logs: [
        { from: 'operator', to: 'query', links: toQuery },
        { from: 'expression', to: 'operator', links },
      ],
      tags: times && [{ level: 'expression', register: tagRegister, shift: 0, bits: 32, guard, values, ...times }],
    };
  }

  private describeRun({ from, isSum }: { from: bigint; isSum: boolean }): Run {
    const { name: id, count, elapsed, until } = this;
    const run = { id, from: `${from}`, ...(until !== undefined && { until: `${later(from, until)}`, elapsed }) };
    return isSum ? { ...run, count, elapsed } : run;
  }

  private withRows(operator: Component): Component {
    const rows = this.rows.get(Number(operator.id));
    return rows === undefined ? operator : { ...operator, attributes: { ...operator.attributes, rows } };
  }
}
