import { join } from 'node:path';
import type { Benchmark, Figure } from './benchmark.js';
import { compareSamplers } from './spark/samplers.js';

function run(record: (figure: Figure) => void): Promise<void> {
  const folder = process.env.TAILORPROF_ASYNC_PROFILER;
  if (!folder) throw new Error('TAILORPROF_ASYNC_PROFILER must name its folder: see .ci/extras/async-profiler.sh.');
  const jar = join(folder, 'async-profiler.jar');
  const contenders = [
    { label: 'async-profiler', flags: ['--sampler', 'async-profiler', '--async-profiler', jar] },
    { label: 'JFR', flags: ['--sampler', 'jfr'] },
  ];
  return compareSamplers(contenders, record);
}

export default {
  title: 'Spark with other samplers',
  method: 'The method is [that for LLSS](#spark).',
  run,
} satisfies Benchmark;
