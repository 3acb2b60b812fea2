import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { report, secondsOf } from '../test/spark/profiles.js';
import { projectPath } from '../test/support/paths.js';
import { sparkHome } from '../test/support/spark.js';
import { interleave, medianRatio, type Benchmark, type Figure } from './benchmark.js';
import { SparkServer } from './spark/server.js';

const warmUps = 2;
/** Sampling alone gives the column's figure a standard error of 2.6% over 6 rounds, and of 1% over 40. */
const errorRounds = 40;
const speedRounds = 15;
const profiled = { flags: [] };

/** spark-submit would not pass its input on to Python. */
function job(): string[] {
  const folder = join(sparkHome(4), 'python/lib');
  const libraries = readdirSync(folder).flatMap((name) => (name.endsWith('.zip') ? [join(folder, name)] : []));
  const paths = [...libraries, projectPath('test/spark/jobs')];
  // Where a Python's memory happens to lie changes its speed by a few percent.
  return ['setarch', '-R', 'env', `PYTHONPATH=${paths.join(':')}`, 'python3', projectPath('bench/spark/costs.py')];
}

async function measureErrors(): Promise<Map<string, number>> {
  const server = new SparkServer(job(), 0, profiled);
  const queries = ['cheap columns', 'costly column', 'python', 'sleep'];
  let times: number[][];
  try {
    const runAll = (rounds: number, name?: string): Promise<number[][]> =>
      interleave(
        rounds,
        queries.map((query) => async () => (await server.run(name ?? query, query)).tasks / 1e9),
      );
    await runAll(warmUps, 'warm-up');
    times = await runAll(errorRounds);
  } finally {
    await server.stop();
  }
  const [cheap, costly, python, sleep] = times.map((each) => each.reduce((sum, time) => sum + time));
  const seen = async (component: string, name: RegExp, event = 'cpu-clock'): Promise<number> =>
    secondsOf(await report(server.profile, 'expression', { component, event }), name);
  const column = (await seen('costly column', /^c27$/)) - (await seen('cheap columns', /^c27$/));
  return new Map([
    ['one of 40 columns', column / (costly - cheap) - 1],
    ['a Python UDF', (await seen('python', /^injected\(/)) / python - 1],
    ['a sleep', (await seen('sleep', /^injected\(/, 'wall-clock')) / sleep - 1],
  ]);
}

async function measureSlowdown(): Promise<number> {
  const servers = [new SparkServer(job(), 1, profiled), new SparkServer(job(), 1)];
  const rounds: number[][] = [];
  try {
    while (rounds.length < warmUps + speedRounds) {
      rounds.push(await Promise.all(servers.map(async (server) => (await server.run('timed', 'worker')).tasks)));
    }
  } finally {
    await Promise.all(servers.map((server) => server.stop()));
  }
  const [within, without] = servers.map((_, index) => rounds.slice(warmUps).map((times) => times[index]));
  return medianRatio(within, without) - 1;
}

async function run(record: (figure: Figure) => void): Promise<void> {
  if (!sparkHome(4)) throw new Error('TAILORPROF_SPARK_4 must name a Spark 4: see .ci/extras/spark.sh.');
  const [errors, slowdown] = await Promise.all([measureErrors(), measureSlowdown()]);
  for (const [place, error] of errors) {
    record({ name: `Relative error of a cost in ${place}`, value: 100 * Math.abs(error), unit: '%', atMost: 5 });
  }
  record({ name: 'Slowdown of a Python UDF', value: 100 * slowdown, unit: '%', atMost: 5 });
}

export default {
  title: 'Spark by expression',
  method: `
Spark 4 is sampled at the default settings. The time of one expression in the profile is compared with its cost over
${errorRounds} interleaved runs: for a column, the CPU time that Spark adds to the tasks when it hashes more often, and for the
UDFs, what their own clocks say. The slowdown is the median ratio of a Python worker's whole CPU time, in a profiled and
an unprofiled application that run the same UDF on one core at the same time, ${speedRounds} times, without randomized addresses.`,
  run,
} satisfies Benchmark;
