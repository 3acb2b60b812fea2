import type { Benchmark } from './benchmark.js';
import { oracleRounds } from './spark/oracle.js';
import { compareSamplers, speedRounds } from './spark/samplers.js';

const contenders = [
  { label: 'LLSS', flags: [], isJudged: true },
  { label: 'LLSS timer', flags: [], inContainer: true, isJudged: true },
];

export default {
  title: 'Spark',
  method: `
Spark 4 runs Stuart's scan-filter-join-aggregate query over Parquet at scale 1, with doubles for money, sampled at the
default settings. LLSS is the default sampler, and its timer is what runs under a filter that denies \`perf_event_open\`.

**Error.** As in Stuart's work, an identity function takes time in one operator after another, and the time that the profile
adds to that operator is compared with the CPU time that Spark adds to the tasks, over ${oracleRounds} interleaved runs. The work comes
in long bursts: spread over all rows, it lets the hash tables fall out of a shared cache, and the aggregate really slows. The
native cost is zlib's compression. "In line" is a chain of 80 hashes against one of 20, in the generated code of a query
without a join. The errors vary by several points from one run of the benchmark to the next.

**Slowdown.** On each of two cores, an unprofiled application and one for each sampler run the query at the same time,
${speedRounds} times. Figures are median ratios of CPU time, uncertain by about a point. All compile with \`-Xbatch\`, since two JVMs can
otherwise differ by a quarter. The whole JVM includes the driver, the profiler's own threads and the JIT, which weigh much
when a query takes only a second.`,
  run: (record) => compareSamplers(contenders, record),
} satisfies Benchmark;
