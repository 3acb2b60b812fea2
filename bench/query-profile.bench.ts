import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { packageRoot } from '../native/toolchain.js';
import { tpchCatalog, tpchQuery } from '../reference-engine/index.js';
import { runPlan } from '../reference-engine/query.js';
import { planQuery } from '../reference-engine/sql/index.js';
import { Analysis, reportLevel } from '../sdk/index.js';
import { geometricMean, interleave, median, medianRatio, milliseconds, type Benchmark } from './benchmark.js';
import { tpchNumbers } from './sampling/compiled-query.js';
import { OutsidePerf } from './sampling/outside-perf.js';

const rounds = 31;

function runDemo(): void {
  const { status, stderr } = spawnSync(process.execPath, [join(packageRoot, 'bin/tailorprof.js'), 'demo'], {
    encoding: 'utf8',
  });
  if (status !== 0) throw new Error(stderr);
}

const benchmark: Benchmark = {
  title: 'From SQL to a profile',
  method: `TPC-H at scale factor 1 on one thread, compiled by Flying Start. Each of the 22 queries runs ${rounds} times in each of three
ways, which take turns: without tags and unsampled, the same under \`perf record -e cpu-clock -F 1000\`, and sampled by tailorprof,
with its tags and landing pads. perf is the floor, since a timer's interrupt costs any profiler the same. A slowdown is the geometric
mean, over the queries, of the median ratio. The other figures are of Q3, and the demo is timed as a whole process, once built.`,
  async run(record) {
    const catalog = tpchCatalog(1);
    const planned = await planQuery(tpchQuery(3), catalog);
    const options = { backend: 'flying-start', frequency: 1000 } as const;

    const sampled = await runPlan(planned, { ...options, sampler: 'auto', repeat: 100 });
    const { components } = await reportLevel(new Analysis(await sampled.profile!()), 'operator');
    const attributed = components.reduce((sum, { share }) => sum + share, 0);
    record({ name: 'Samples that reach an operator', value: 100 * attributed, unit: '%', atLeast: 98, paper: '95.4%' });

    const toCode: number[] = [];
    const perf = await OutsidePerf.attach(options.frequency);
    const [ours, theirs]: number[][] = [[], []];
    try {
      for (const number of tpchNumbers) {
        const query = await planQuery(tpchQuery(number), catalog);
        const untagged = async (): Promise<number> =>
          (await runPlan(query, { ...options, sampler: 'none', tagging: 'none' })).timings.executeMs;
        const [plain, underPerf, sampledByUs] = await interleave(rounds, [
          untagged,
          () => perf.during(untagged),
          async () => {
            const { timings } = await runPlan(query, { ...options, sampler: 'auto' });
            if (number === 3) toCode.push(timings.codegenMs + timings.compileMs);
            return timings.executeMs;
          },
        ]);
        ours.push(medianRatio(sampledByUs, plain));
        theirs.push(medianRatio(underPerf, plain));
      }
    } finally {
      await perf.stop();
    }
    const percent = (ratios: number[]): number => 100 * (geometricMean(ratios) - 1);
    record({ name: 'Slowdown at 1 kHz', value: percent(ours), unit: '%' });
    record({ name: 'Slowdown of untagged code under `perf record`', value: percent(theirs), unit: '%' });
    record({ name: 'What tailorprof adds to that', value: percent(ours) - percent(theirs), unit: 'points', atMost: 1 });
    record({ name: 'Plan to machine code, warm', value: median(toCode), unit: 'ms', atMost: 10 });

    const [demo] = await interleave(3, [() => milliseconds(runDemo)]);
    record({ name: 'The demo', value: median(demo) / 1000, unit: 's', atMost: 10 });
  },
};

export default benchmark;
