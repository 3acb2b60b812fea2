import { tpchCatalog, tpchQuery } from '../reference-engine/index.js';
import { planQuery } from '../reference-engine/sql/index.js';
import { Analysis, reportLevel, type LevelReport } from '../sdk/index.js';
import { sampleWorker, tallyTags, type Phase } from '../test/native/workload.js';
import { geometricMean, interleave, median, medianRatio, type Benchmark } from './benchmark.js';
import { CompiledQuery, OperatorShares, sum, tpchNumbers } from './sampling/compiled-query.js';

/** The error in the first task's share, in points, where two tasks take turns at costs of 1 to 3. */
async function boundaryBias(multiplications: number): Promise<number> {
  const phases: Phase[] = [
    ['chain', multiplications],
    ['chain', 3 * multiplications],
  ];
  const { profile } = await sampleWorker(phases, 1000, { sampler: 'poll' });
  return 100 * ((await tallyTags(profile)).share(1) - 0.25);
}

/** In points, how far the rows of a polled report lie from the timer at most: as text shows them, and unjoined. */
function distances({ components, joined = [] }: LevelReport, byTimer: OperatorShares): number[] {
  const total = sum(components.map(({ weight }) => weight));
  const distance = (parts: { id: string; weight: number }[]): number =>
    100 * Math.abs(sum(parts.map(({ id, weight }) => weight / total - byTimer.of(id))));
  const inGroups = new Set(joined.flatMap(({ parts }) => parts.map(({ id }) => id)));
  const alone = components.map((component) => [component]);
  const shown = [...joined.map(({ parts }) => parts), ...alone.filter(([{ id }]) => !inGroups.has(id))];
  return [shown, alone].map((rows) => Math.max(...rows.map(distance)));
}

const benchmark: Benchmark = {
  title: 'Sampling: polling at 0.7 MHz',
  method: `
All 22 TPC-H queries run at scale 0.3 on one thread with the Flying Start back end. The slowdown compares polled runs,
including their stores to the poll word, with runs that have no tags at all: the median of 7 interleaved pairs of 0.1 to 0.2 s
for each query, then the geometric mean. The rate is samples kept per second of execution. Each polled run's rows on the
level \`task\` are compared with about 4,000 timer samples at 4 kHz, which have a standard error of up to 0.8 points themselves.
A query's difference is the median over its runs of the largest one.

The bias at task boundaries is measured on a loop of two tasks, which are chains of n and 3n dependent multiplications
(3 cycles each). It is the first task's polled share less the true 25%.`,
  async run(record) {
    const catalog = tpchCatalog(0.3);
    const [slowdowns, rates, differences, unjoined, joinedShares]: number[][] = [[], [], [], [], []];
    for (const number of tpchNumbers) {
      const planned = await planQuery(tpchQuery(number), catalog);
      const plain = await CompiledQuery.of(planned, { tagging: 'none' });
      const polled = await CompiledQuery.of(planned, { sampler: 'poll', frequency: 700_000 });
      const timed = await CompiledQuery.of(planned, { sampler: 'auto', frequency: 4000 });
      const byTimer = new OperatorShares('task');
      const byPolling: LevelReport[] = [];
      let polledMs = 0;
      const [without, within] = await interleave(7, [
        async () => median((await plain.run(100)).times),
        async () => {
          const { times, profile } = await polled.run(200);
          polledMs += sum(times);
          byPolling.push(await reportLevel(new Analysis(await profile()), 'task'));
          return median(times);
        },
        async () => {
          const { times, profile } = await timed.run(150);
          await byTimer.add(await profile());
          return median(times);
        },
      ]);
      slowdowns.push(medianRatio(within, without));
      rates.push(sum(byPolling.map(({ samples }) => samples)) / polledMs);
      const runs = byPolling.map((report) => distances(report, byTimer));
      differences.push(median(runs.map(([shown]) => shown)));
      unjoined.push(median(runs.map(([, apart]) => apart)));
      joinedShares.push(median(byPolling.map(({ joined = [] }) => 100 * sum(joined.map(({ share }) => share)))));
      for (const query of [plain, polled, timed]) query.dispose();
    }
    const worst = (values: number[]): string => `Q${values.indexOf(Math.max(...values)) + 1}`;
    record({ name: 'slowdown', value: 100 * (geometricMean(slowdowns) - 1), unit: '%', atMost: 15, paper: '38%' });
    record({
      name: `slowdown of the worst query (${worst(slowdowns)})`,
      value: 100 * (Math.max(...slowdowns) - 1),
      unit: '%',
    });
    record({ name: 'rate achieved, median query', value: median(rates), unit: 'kHz', atLeast: 600, paper: '700 kHz' });
    const difference = { unit: 'points', atMost: 5 };
    record({
      name: "largest difference from the timer's shares, median query",
      value: median(differences),
      ...difference,
    });
    record({ name: `the same, worst query (${worst(differences)})`, value: Math.max(...differences), ...difference });
    record({
      name: `the same without joining, worst query (${worst(unjoined)})`,
      value: Math.max(...unjoined),
      unit: 'points',
    });
    record({ name: 'samples in joined rows, median query', value: median(joinedShares), unit: '%' });
    for (const multiplications of [2, 8, 32, 256]) {
      record({
        name: `bias at task boundaries, n = ${multiplications}`,
        value: await boundaryBias(multiplications),
        unit: 'points',
      });
    }
  },
};

export default benchmark;
