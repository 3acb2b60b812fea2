import { spawnSync } from 'node:child_process';
import { statSync } from 'node:fs';
import { join } from 'node:path';
import { writeProfile } from '../sdk/index.js';
import { bin } from '../test/support/command-line.js';
import { manyRuns } from '../test/support/many-runs.js';
import { scratchFolder } from '../test/support/paths.js';
import { runQueries, sparkHome } from '../test/support/spark.js';
import { open } from '../test/spark/profiles.js';
import { interleave, median, medianRatio, milliseconds, type Benchmark, type Figure } from './benchmark.js';

const plans = 20;
const usualRuns = 1000;
const mostRuns = 100_000;
const tellPeak = 'data:text/javascript,process.on("exit",()=>console.error(process.resourceUsage().maxRSS))';

/** Returns the peak resident memory in MiB. */
function tailorprof(args: string[]): number {
  const { status, stderr } = spawnSync(process.execPath, ['--import', tellPeak, bin, ...args], {
    encoding: 'utf8',
    stdio: ['ignore', 'ignore', 'pipe'],
  });
  if (status !== 0) throw new Error(stderr);
  return Number(stderr.trim().split('\n').at(-1)) / 1024;
}

async function written(runs: number): Promise<string> {
  const path = join(scratchFolder(), 'run.tprof');
  await writeProfile(path, manyRuns({ runs, plans }));
  return path;
}

/** The bytes that a stream's later batches add to a file without samples, for each batch. */
async function bytesPerBatch(): Promise<number> {
  const batches = 40;
  const { profile: path } = await runQueries(4, [], { profile: [], streamBatches: batches });
  const profile = await open(path);
  profile.close();
  const sizes: number[] = [];
  const all = profile.dictionaries.filter(({ description, run }) => description?.startsWith('Stream') && run?.until);
  for (const count of [batches / 2, batches]) {
    const file = join(scratchFolder(), 'batches.tprof');
    await writeProfile(file, { ...profile, dictionaries: all.slice(0, count), batches: () => [] });
    sizes.push(statSync(file).size);
  }
  return (sizes[1] - sizes[0]) / (batches / 2);
}

async function run(record: (figure: Figure) => void): Promise<void> {
  const output = join(scratchFolder(), 'output');
  const commands: Record<string, (file: string) => string[]> = {
    '`import`': (file) => ['import', file, '-o', `${output}.tprof`],
    '`report`': (file) => ['report', file],
    '`report` as JSON, run by run': (file) => ['report', file, '--format', 'json'],
    'The page': (file) => ['report', file, '-o', `${output}.html`],
    '`diff`': (file) => ['diff', file, file],
    '`export` to pprof, run by run': (file) => ['export', file, '--format', 'pprof', '-o', output],
  };
  const files = [await written(usualRuns), await written(10 * usualRuns)];
  for (const [name, command] of Object.entries(commands)) {
    const [usual, large] = await interleave(
      3,
      files.map((file) => () => milliseconds(() => tailorprof(command(file)))),
    );
    record({ name: `${name}: time for 10,000 runs`, value: median(large), unit: 'ms' });
    record({ name: `${name}: growth from 1,000 runs`, value: medianRatio(large, usual), unit: '×', atMost: 12 });
  }
  const largest = await written(mostRuns);
  let peak = 0;
  const time = await milliseconds(() => (peak = tailorprof(['report', largest])));
  record({ name: '`report`: time for 100,000 runs', value: time, unit: 'ms' });
  record({ name: '`report`: peak memory for 100,000 runs', value: peak, unit: 'MiB', atMost: 300 });
  tailorprof(commands['The page'](largest));
  record({
    name: 'The page: size for 100,000 runs',
    value: statSync(`${output}.html`).size / 1e6,
    unit: 'MB',
    atMost: 5,
  });
  if (!sparkHome(4))
    throw new Error('For the last figure, TAILORPROF_SPARK_4 must name a Spark 4: see .ci/extras/spark.sh.');
  record({
    name: 'A repeated Spark batch, besides its samples',
    value: await bytesPerBatch(),
    unit: 'B',
    atMost: 1000,
  });
}

export default {
  title: 'Many runs',
  method: `Whole processes, on generated recordings of a server that runs ${plans} plans of 6 operators in turn. Every run reuses the same addresses and tag values, and has 10 samples. Medians of 3 rounds, run in turn. The Spark batch is one of a streaming aggregation.`,
  run,
} satisfies Benchmark;
