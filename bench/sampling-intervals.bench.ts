import type { ExecutionOptions } from '../reference-engine/execution/index.js';
import { tpchCatalog, tpchQuery } from '../reference-engine/index.js';
import { planQuery } from '../reference-engine/sql/index.js';
import { Analysis, reportLevel, type LevelReport } from '../sdk/index.js';
import type { Benchmark } from './benchmark.js';
import { CompiledQuery, tpchNumbers } from './sampling/compiled-query.js';
import { coverage, coverageFigure } from './sampling/coverage.js';

const runs = 10;
const cases: { name: string; options: ExecutionOptions; milliseconds: number; level?: string }[] = [
  { name: 'timer at 1 kHz', options: { sampler: 'auto' }, milliseconds: 50 },
  { name: 'timer at 10 kHz', options: { sampler: 'auto', frequency: 10_000 }, milliseconds: 50 },
  { name: 'timer at 10 kHz, long runs', options: { sampler: 'auto', frequency: 10_000 }, milliseconds: 400 },
  { name: 'polling at 700 kHz, by pipeline', options: { sampler: 'poll' }, milliseconds: 100, level: 'pipeline' },
];

const benchmark: Benchmark = {
  title: 'Sampling: confidence intervals',
  method: `
The 22 TPC-H queries are each profiled ${runs} times at scale 0.1, in other runs than those that the allowance for drift was
chosen by: for 50 ms a time, 100 ms when polled, or 400 ms in the long runs. An operator's long-run share is its share of all the other profiles
together. The figure is how many of the 95% intervals contain it, among the operators of at least 2%.`,
  async run(record) {
    const catalog = tpchCatalog(0.1);
    for (const { name, options, milliseconds, level = 'operator' } of cases) {
      const covered: boolean[] = [];
      for (const number of tpchNumbers) {
        const query = await CompiledQuery.of(await planQuery(tpchQuery(number), catalog), options);
        await query.run(milliseconds);
        const reports: LevelReport[] = [];
        while (reports.length < runs) {
          const { profile } = await query.run(milliseconds);
          reports.push(await reportLevel(new Analysis(await profile()), level));
        }
        covered.push(...coverage(reports));
        query.dispose();
      }
      record(coverageFigure(name, covered));
    }
  },
};

export default benchmark;
