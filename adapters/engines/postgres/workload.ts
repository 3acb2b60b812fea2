import { randomInt } from 'node:crypto';
import type { Backend, BackendSample } from './backend.js';
import { Plan } from './plan.js';
import type { RunId } from './records.js';
import { RunGroup } from './run-group.js';

export interface RunOf extends RunId {
  pid: number;
}

/** A run's commit, its workers and its last samples are told of within this time after its end. */
const stragglerNanoseconds = 5_000_000_000n;

const keyOf = ({ pid, serial, start }: RunOf): string => `${pid} ${serial} ${start}`;

/** What all backends have sent. Each long run has a dictionary of its own, and the short runs of a plan share one. */
export class Workload {
  readonly backends = new Map<number, Backend>();
  /** Those that have not been taken for good. */
  samples: BackendSample[] = [];
  lost = 0;
  private readonly plans = new Map<bigint, Plan>();
  private readonly singles = new Map<string, RunGroup>();
  private readonly sums = new Map<bigint, RunGroup>();
  private groups = 0;
  /** Tags of two recordings must differ, since they may be opened as one. */
  private readonly firstTag = randomInt(2 ** 30);
  private readonly outside = new RunGroup(new Plan(this.plans), this.firstTag, 'PostgreSQL');

  constructor(readonly warn: (message: string) => void) {}

  describe(key: bigint, json: Buffer): void {
    const failure = this.planOf(key).describe(json);
    if (failure !== undefined) this.warn(`The server could not explain a plan, so its nodes have no names: ${failure}`);
  }

  noteOtherLiterals(key: bigint): void {
    this.planOf(key).noteOtherLiterals();
  }

  noteSingle(run: RunOf): void {
    if (!this.singles.has(keyOf(run))) this.singles.set(keyOf(run), this.newGroup(run, 'run'));
  }

  groupOf(run: RunOf | undefined): RunGroup {
    if (!run) return this.outside;
    const group = this.singles.get(keyOf(run)) ?? this.sums.get(run.plan);
    return group ?? this.sums.set(run.plan, this.newGroup(run, 'short runs')).get(run.plan)!;
  }

  /** Those whose dictionary has changed since it was last made. With `end`, runs that go on are cut off there. */
  changedGroups(end?: bigint): RunGroup[] {
    const groups = [this.outside, ...this.singles.values(), ...this.sums.values()];
    if (end !== undefined) for (const group of groups) group.cutOff(end);
    return groups.filter((group) => group.hasChanged);
  }

  /** Call it when the dictionaries are stored for good. Short runs then begin new sums. */
  forgetStored(now: bigint): void {
    this.sums.clear();
    for (const [key, { until }] of this.singles) {
      if (until !== undefined && now - until > stragglerNanoseconds) this.singles.delete(key);
    }
  }

  private planOf(key: bigint): Plan {
    return this.plans.get(key) ?? this.plans.set(key, new Plan(this.plans)).get(key)!;
  }

  private newGroup({ plan, start }: RunOf, kind: 'run' | 'short runs'): RunGroup {
    const number = ++this.groups;
    const run = { from: start, isSum: kind === 'short runs' };
    return new RunGroup(this.planOf(plan), this.firstTag + number, `${kind} ${number}`, run);
  }
}
