import { tpchQuery } from '../reference-engine/index.js';
import { Analysis, openProfile, reportLevel, type AnalysisOptions, type LevelReport } from '../sdk/index.js';
import { Server } from '../test/postgres/server.js';
import { sfja, tables, writeTables } from '../test/spark/workload.js';
import { scratchFolder } from '../test/support/paths.js';
import { runQueries } from '../test/support/spark.js';
import type { Benchmark } from './benchmark.js';
import { coverage, coverageFigure } from './sampling/coverage.js';

const runs = 6;
const sparkSeconds = 3;
const sparkQueries = { sfja, Q1: tpchQuery(1), Q3: tpchQuery(3) };
const postgresQueries = [1, 3, 5, 10, 13];

/** Spark numbers its operators anew in each application, so they are told by their place in the plan. */
async function operatorsOf(file: string, options: AnalysisOptions): Promise<LevelReport> {
  const profile = await openProfile(file);
  const report = await reportLevel(new Analysis(profile, { ...options, runs: 'merged' }), 'operator');
  profile.close();
  const components = report.components.map((each) => ({
    ...each,
    id: `${each.name} ${each.attributes?.number ?? each.id}`,
  }));
  return { ...report, components };
}

async function onSpark(): Promise<boolean[]> {
  const data = scratchFolder();
  await writeTables(data, 1);
  const queries = Object.entries(sparkQueries).flatMap(([name, sql]) => [
    { name: 'warm-up', sql: `select * from (${sql}) limit 1000000`, data },
    { name: `measured ${name}`, sql, data, taskSeconds: sparkSeconds },
  ]);
  const reports = Object.keys(sparkQueries).map((): LevelReport[] => []);
  for (let run = 0; run < runs; run++) {
    const { profile } = await runQueries(4, queries, { tables, profile: ['--frequency', '999'], optimize: true });
    for (const [index, name] of Object.keys(sparkQueries).entries()) {
      reports[index].push(await operatorsOf(profile, { component: `measured ${name}`, thread: 'task' }));
    }
  }
  return reports.flatMap(coverage);
}

async function onPostgres(): Promise<boolean[]> {
  const server = new Server(process.env.TAILORPROF_POSTGRES ?? '');
  try {
    server.start({ max_parallel_workers_per_gather: '0' });
    await server.loadTpch(0.1);
    const reports = postgresQueries.map((): LevelReport[] => []);
    for (let run = 0; run < runs; run++) {
      for (const [index, number] of postgresQueries.entries()) {
        const { file } = server.record(`${tpchQuery(number).replace(/;?\s*$/, ';')}\n`.repeat(8));
        reports[index].push(await operatorsOf(file, {}));
      }
    }
    return reports.flatMap(coverage);
  } finally {
    server.remove();
  }
}

const benchmark: Benchmark = {
  title: 'Confidence intervals on Spark and PostgreSQL',
  method: `
The figures are [those for the reference engine](#sampling-confidence-intervals), from ${runs} recordings of each query. Spark 4
runs Stuart's query and TPC-H Q1 and Q3 at scale 1, for at least ${sparkSeconds} s each after a warm-up, at 999 Hz and in a new JVM for each
recording. PostgreSQL 15 runs TPC-H Q${postgresQueries.join(', Q')} at scale 0.1, eight times in each recording.`,
  async run(record) {
    record(coverageFigure('PostgreSQL', await onPostgres()));
    record(coverageFigure('Spark', await onSpark()));
  },
};

export default benchmark;
