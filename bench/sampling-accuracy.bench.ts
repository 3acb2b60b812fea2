import { backendNames, type BackendName } from '../reference-engine/execution/index.js';
import { tpchCatalog } from '../reference-engine/index.js';
import { planQuery, type PlannedQuery } from '../reference-engine/sql/index.js';
import { interleave, median, type Benchmark } from './benchmark.js';
import { CompiledQuery, OperatorShares, sum } from './sampling/compiled-query.js';
import { InjectingGenerator, Injection } from './sampling/injection.js';

/** Their tables are small: the extra misses would evict large ones, and really make their operators slower. */
const workloads = [
  {
    sql: `select l_linenumber, sum(l_extendedprice) from lineitem join supplier on l_suppkey = s_suppkey
          where l_quantity < 50 group by l_linenumber`,
    tasks: ['p2.scan1.read', 'p2.filter1.test', 'p2.join1.probe', 'p2.aggregate1.group'],
  },
  {
    sql: 'select l_orderkey % (l_partkey + 1) % (l_suppkey + 1) as rest from lineitem order by rest desc limit 10',
    tasks: ['p1.project1.compute', 'p1.sort1.collect'],
  },
];
const samplesPerCase = 6500;
/** Each interrupt costs the caches and predictors some state, so a high rate makes cheap operators really slower. */
const frequency = 2000;

interface Case {
  task: string;
  operator: string;
  everyRows: number;
  /** The shares with the extra work: with skid correction, then without. */
  after: OperatorShares[];
  /** Sums of milliseconds in unsampled runs: without the extra work, with it, with it clocked, and in its clocked bursts. */
  times: { without: number; within: number; clocked: number; bursts: number };
}

/** All in points of an operator's share. */
interface Miss {
  /** Against the time that the clock gives the work. */
  points: number;
  uncorrected: number;
  /** Against the time that the work adds to the query. */
  ofAdded: number;
}

/** The rows between bursts that about triple a query's time. */
async function calibrate(query: CompiledQuery, injection: Injection, task: string): Promise<number> {
  const trialRows = 1000;
  injection.choose();
  const without = median((await query.run(10)).cpuTimes);
  injection.choose(task, trialRows);
  const added = median((await query.run(20)).cpuTimes) - without;
  return Math.max(trialRows / 10, Math.round((trialRows * added) / (2 * without))) | 1;
}

async function measure(
  planned: PlannedQuery,
  tasks: string[],
  backend: BackendName,
  injection: Injection,
): Promise<Miss[]> {
  const compile = (sampler: 'none' | 'auto', isClocked = false): Promise<CompiledQuery> =>
    CompiledQuery.of(planned, { backend, sampler, frequency }, new InjectingGenerator(injection, tasks, isClocked));
  const [plain, clocked, sampled] = [await compile('none'), await compile('none', true), await compile('auto')];
  // The adaptive back end settles on its code.
  injection.choose();
  for (const query of [plain, clocked, sampled]) await query.run(backend === 'adaptive' ? 400 : 30);

  const tallies = (): OperatorShares[] => [new OperatorShares(), new OperatorShares()];
  const sample = async ([corrected, uncorrected]: OperatorShares[]): Promise<void> => {
    const { profile } = await sampled.run();
    await corrected.add(await profile());
    await uncorrected.add(await profile(), false);
  };
  const before = tallies();
  const cases: Case[] = [];
  for (const task of tasks) {
    const everyRows = await calibrate(plain, injection, task);
    cases.push({
      task,
      operator: task.split('.')[1],
      everyRows,
      after: tallies(),
      times: { without: 0, within: 0, clocked: 0, bursts: 0 },
    });
  }
  // The machine's speed drifts, so all kinds of run take turns. The first with the extra work finds its page tables
  // cold and is slower, so each kind is first equally often.
  for (let open = cases; open.length > 0; open = open.filter(({ after }) => after[0].samples < samplesPerCase)) {
    injection.choose();
    await sample(before);
    for (const { task, everyRows, after, times } of open) {
      const kinds = [
        async () => (times.within += (await plain.run()).times[0]),
        async () => (times.clocked += (await clocked.run()).times[0]),
        async () => (await sample(after), 0),
      ];
      injection.choose();
      times.without += sum([(await plain.run()).times, (await plain.run()).times, (await plain.run()).times].flat());
      injection.choose(task, everyRows);
      await interleave(kinds.length, kinds);
      times.bursts += injection.takeClockedTime();
    }
  }
  for (const query of [plain, clocked, sampled]) query.dispose();
  return cases.map(({ operator, after, times }) => {
    const error = (index: number, extra: number): number =>
      100 * (after[index].of(operator) - (extra + before[index].of(operator) * (1 - extra)));
    const byClock = times.bursts / times.clocked;
    return {
      points: error(0, byClock),
      uncorrected: error(1, byClock),
      ofAdded: error(0, 1 - times.without / times.within),
    };
  });
}

const worst = (misses: Miss[], kind: keyof Miss): number => Math.max(...misses.map((miss) => Math.abs(miss[kind])));

const benchmark: Benchmark = {
  title: 'Sampling: injected cost',
  method: `
Two queries with a scan, a filter, a join, an aggregate, a projection and a sort run on TPC-H at scale 0.15. One operator at
a time gets extra work on every nth row, which about triples the query's time: a chain of multiplications, or 32
dependent loads that miss the cache, the last of them at the very end of the operator's code. The work comes in bursts
because a processor overlaps a little work per row with its neighbours, and then no clock can say whose time it is.

The truth comes from unsampled runs, which alternate with the sampled ones and read the clock around each burst. It is the
bursts' part of the time, plus the operator's share of the rest. The error is how far its share of the operators' samples at 2 kHz lies
from that, and each figure is the worst of the six operators. About 6,500 samples give each share a standard error of 0.6 points.

The time that the work adds to the query is a poorer yardstick, and is given apart. It is the difference of two noisy runs, and
misses also slow the other operators, whose data they evict.`,
  async run(record) {
    const catalog = tpchCatalog(0.15);
    for (const kind of ['compute-bound', 'cache-missing'] as const) {
      const injection = new Injection(
        kind,
        workloads.flatMap(({ tasks }) => tasks),
      );
      const all: Miss[] = [];
      for (const backend of backendNames) {
        const misses: Miss[] = [];
        for (const { sql, tasks } of workloads) {
          misses.push(...(await measure(await planQuery(sql, catalog), tasks, backend, injection)));
        }
        const value = worst(misses, 'points');
        record({ name: `${kind}, ${backend}`, value, unit: 'points', atMost: 2, paper: 'not measured' });
        all.push(...misses);
      }
      record({
        name: `${kind}, any back end, without skid correction`,
        value: worst(all, 'uncorrected'),
        unit: 'points',
      });
      record({ name: `${kind}, any back end, against the time added`, value: worst(all, 'ofAdded'), unit: 'points' });
    }
  },
};

export default benchmark;
