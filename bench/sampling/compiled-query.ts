import { readdirSync, readFileSync } from 'node:fs';
import { addon } from '../../native/samplers/addon.js';
import { Generator } from '../../reference-engine/codegen/generator.js';
import { compile, type Executable, type ExecutionOptions, type Run } from '../../reference-engine/execution/index.js';
import { translatePlan } from '../../reference-engine/operators/translate-plan.js';
import { defaultMemoryLimit, QueryState } from '../../reference-engine/runtime/query-state.js';
import type { PlannedQuery } from '../../reference-engine/sql/index.js';
import { Analysis, DictionaryBuilder, reportLevel, type Profile } from '../../sdk/index.js';

export interface Measurement {
  /** For each execution, the milliseconds that the worker spent in its steps. */
  times: number[];
  /** The same by the worker's CPU clock, which stops while a hypervisor or another thread has its core. */
  cpuTimes: number[];
  profile(): Promise<Profile>;
}

function workerId(): number {
  const isWorker = (tid: string): boolean => readFileSync(`/proc/self/task/${tid}/comm`, 'utf8') === 'worker 0\n';
  return Number(readdirSync('/proc/self/task').findLast(isWorker));
}

/** A query on one thread that is compiled once and run many times, so that timings hold execution alone. */
export class CompiledQuery {
  private constructor(
    private readonly generator: Generator,
    private readonly steps: Generator['steps'],
    private readonly executable: Executable,
  ) {}

  static async of(
    { plan }: PlannedQuery,
    options: ExecutionOptions,
    generator = new Generator(new DictionaryBuilder({ engine: 'reference' }), 1),
  ): Promise<CompiledQuery> {
    translatePlan(plan, generator);
    const steps = [...generator.steps, generator.releaseMemory() ?? []].flat();
    const executable = await compile(generator.code.b.finish(), { backend: 'flying-start', ...options });
    return new CompiledQuery(generator, steps, executable);
  }

  /** Executes the query at least once, and until this much time has been spent on it. */
  async run(milliseconds = 0): Promise<Measurement> {
    const [times, cpuTimes]: number[][] = [[], []];
    const outcome = await this.executable.run(async (run) => {
      const tid = workerId();
      for (let total = 0; times.length === 0 || total < milliseconds; total += times.at(-1)!) {
        const start = addon().cpuTime(tid);
        times.push(await this.execute(run));
        cpuTimes.push((addon().cpuTime(tid) - start) / 1e6);
      }
    });
    return { times, cpuTimes, profile: outcome.profile! };
  }

  dispose(): void {
    this.executable.dispose();
  }

  private async execute(run: Run): Promise<number> {
    let nanoseconds = 0;
    const count = (time: number): number => ((nanoseconds += time), time);
    const timed: Run = {
      threads: run.threads,
      morsels: (...args) => run.morsels(...args).then(count),
      once: (...args) => run.once(...args).then(count),
      span: run.span.bind(run),
      region: run.region.bind(run),
    };
    const state = new QueryState(this.generator.layout, 1, defaultMemoryLimit());
    try {
      for (const step of this.steps) await step(timed, state);
    } finally {
      state.dispose();
    }
    return nanoseconds / 1e6;
  }
}

/** Adds up the weights of the operators, or of their tasks, over several profiles. */
export class OperatorShares {
  samples = 0;
  private readonly weights = new Map<string, number>();

  constructor(private readonly level = 'operator') {}

  async add(profile: Profile, skid = true): Promise<void> {
    const report = await reportLevel(new Analysis(profile, { skid }), this.level);
    this.samples += report.samples;
    for (const { id, weight } of report.components) this.weights.set(id, (this.weights.get(id) ?? 0) + weight);
  }

  /** Its share of all operators. That leaves out the time between steps, in which the worker goes to sleep and wakes. */
  of(id: string): number {
    return (this.weights.get(id) ?? 0) / sum([...this.weights.values()]);
  }
}

export function sum(values: readonly number[]): number {
  return values.reduce((total, value) => total + value, 0);
}

export const tpchNumbers: readonly number[] = Array.from({ length: 22 }, (_, index) => index + 1);
