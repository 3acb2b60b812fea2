import { open, report } from '../../test/spark/profiles.js';
import { costly, sfja } from '../../test/spark/workload.js';
import { interleave } from '../benchmark.js';
import type { SparkServer } from './server.js';

export const oracleRounds = 5;
const warmUps = 2;

const key = 'l_suppkey * 100 + s_nationkey';
const bothSides = 'l_suppkey + s_nationkey';

/** The thesis's query with an identity function in each operator. The query's name picks the one that takes time. */
const switched = sfja
  .replace("date '1995-01-01'", '$& and filter_cost(l_suppkey) <> -1')
  .replace('l_suppkey = s_suppkey', `$& and join_cost(${bothSides}) <> -1`)
  .replaceAll(key, 'project_cost($&)')
  .replace('sum(l_quantity)', `sum(l_quantity + aggregate_cost(${bothSides}))`);

/** It has no hash table, which a slower loop would lose from the cache. The filter keeps the Project from being merged. */
const hashed = (rounds: number): string =>
  `select sum(v) from (select ${costly('l_suppkey', rounds)} % 7 as v, rand(1) as r from lineitem) where r < 2`;

const queries: Record<string, string> = {
  ...Object.fromEntries(['reference', 'filter', 'join', 'project', 'aggregate'].map((name) => [name, switched])),
  'filter natively': switched,
  // Any long chain keeps the processor from overlapping rows, which slows all operators. So both of these have one.
  short: hashed(20),
  long: hashed(80),
};

const injections = [
  ...['filter', 'join', 'project', 'aggregate'].map((kind) => ({
    place: kind,
    kind,
    without: 'reference',
    within: kind,
  })),
  { place: 'filter, in native code', kind: 'filter', without: 'reference', within: 'filter natively' },
  { place: 'project, in line', kind: 'project', without: 'short', within: 'long' },
];

/** The CPU time that Spark counted for all runs of each query. */
export async function runOracle(server: SparkServer): Promise<Map<string, number>> {
  // Until the JIT has compiled a new class, all its operators are slow.
  for (const sql of new Set(Object.values(queries))) {
    for (let round = 0; round < warmUps; round++) await server.run('warm-up', sql);
  }
  const entries = Object.entries(queries);
  const rivals = entries.map((entry) => async () => (await server.run(...entry)).tasks);
  const times = await interleave(oracleRounds, rivals);
  return new Map(entries.map(([name], index) => [name, times[index].reduce((sum, time) => sum + time)]));
}

/** The thesis's relative error, by the place of the cost. */
export async function oracleErrors(file: string, cpu: Map<string, number>): Promise<Map<string, number>> {
  const profile = await open(file);
  profile.close();
  const nameOf = new Map(profile.dictionaries.map(({ name, description }) => [name, description]));
  const ofTasks = { thread: 'task' };
  const [operators, totals] = [await report(file, 'operator', ofTasks), await report(file, 'query', ofTasks)];
  const weight = ({ components }: typeof operators, query: string, kind?: string): number =>
    components
      .filter((component) => nameOf.get(component.dictionary) === query && component.kind === kind)
      .reduce((sum, component) => sum + component.weight, 0);
  return new Map(
    injections.map(({ place, kind, without, within }) => {
      const injected = cpu.get(within)! - cpu.get(without)!;
      const extra = weight(operators, within, kind) - weight(operators, without, kind);
      return [place, (cpu.get(within)! * extra) / weight(totals, within) / injected - 1];
    }),
  );
}
