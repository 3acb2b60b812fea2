import { sfja } from '../../test/spark/workload.js';
import { scratchFolder } from '../../test/support/paths.js';
import { sparkHome } from '../../test/support/spark.js';
import { medianRatio, type Figure } from '../benchmark.js';
import { oracleErrors, runOracle } from './oracle.js';
import { queryServer, type Profiling, type SparkServer, type Timing } from './server.js';
import { writeSfjaTables } from './tables.js';

const warmUps = 6;
export const speedRounds = 20;

export interface Contender extends Profiling {
  label: string;
  /** Whether the targets hold for it. */
  isJudged?: boolean;
}

/** The applications of one core run each query at once, so whatever slows the machine slows them all. */
async function race(servers: SparkServer[]): Promise<Timing[][]> {
  const rounds: Timing[][] = [];
  while (rounds.length < warmUps + speedRounds) {
    rounds.push(await Promise.all(servers.map((server) => server.run('timed', sfja))));
  }
  return rounds.slice(warmUps);
}

/** Measures the error and the slowdown of two samplers, one on each core. */
export async function compareSamplers(contenders: Contender[], record: (figure: Figure) => void): Promise<void> {
  if (!sparkHome(4)) throw new Error('TAILORPROF_SPARK_4 must name a Spark 4: see .ci/extras/spark.sh.');
  const data = scratchFolder();
  await writeSfjaTables(data, 1);
  const cores = contenders.map((_, core) =>
    [undefined, ...contenders].map((profiling) => queryServer(data, core, profiling)),
  );
  // Each sampler's oracle then has a core to itself.
  const judged = cores.map((servers, core) => servers[core + 1]);
  let rounds: Timing[][];
  let cpu: Map<string, number>[];
  try {
    rounds = (await Promise.all(cores.map(race))).flat();
    await Promise.all(cores.flat().map((server) => (judged.includes(server) ? undefined : server.stop())));
    cpu = await Promise.all(judged.map(runOracle));
  } finally {
    await Promise.all(cores.flat().map((server) => server.stop()));
  }

  for (const [index, { label, isJudged }] of contenders.entries()) {
    const bound = (most: number): Partial<Figure> => (isJudged ? { atMost: most } : {});
    for (const [place, error] of await oracleErrors(judged[index].profile, cpu[index])) {
      const name = `${label}: relative error of a cost in the ${place}`;
      record({ name, value: 100 * Math.abs(error), unit: '%', ...bound(5), paper: 'under 10%' });
    }
    const added = (part: keyof Timing): number => {
      const [within, without] = [index + 1, 0].map((server) => rounds.map((timings) => timings[server][part]));
      return 100 * (medianRatio(within, without) - 1);
    };
    const slowdown = { name: `${label}: slowdown of the tasks`, value: added('tasks'), unit: '%', paper: '5 to 10%' };
    record({ ...slowdown, ...bound(3) });
    record({ name: `${label}: CPU time added to the whole JVM`, value: added('jvm'), unit: '%' });
  }
}
