import assert from 'node:assert/strict';
import { join } from 'node:path';
import { uniformNumbers } from '../../../reference-engine/workflows/demos/random.js';
import { Workflow } from '../../../reference-engine/workflows/index.js';
import { Analysis, reportLevel, writeProfile } from '../../../sdk/index.js';
import { itOn } from '../../support/backends.js';
import { tailorprof } from '../../support/command-line.js';
import { scratchFolder } from '../../support/paths.js';

const numbers = Float64Array.from({ length: 200_000 }, uniformNumbers(2));
const sampling = { sampler: 'auto', frequency: 4000 } as const;

/** Repeats a job for about 150 ms, which gives 600 samples on a machine of any speed. */
async function profileOf(job, options) {
  const { executeMs } = await job.run({ ...options, sampler: 'none', repeat: 3 });
  return job.run({ ...sampling, ...options, repeat: Math.ceil(150 / executeMs) });
}

async function report(outcome, level) {
  return reportLevel(new Analysis(await outcome.profile()), level);
}

const costlyLines = {
  arithmetic: 'for (let i = 0; i < 24; i++) y = Math.sqrt(y + i) / (y + 2);',
  selects: 'for (let i = 0; i < 20; i++) y = Math.max(y, x) < y ? x : Math.min(y, x);',
  'library calls': 'for (let i = 0; i < 4; i++) y = Math.exp(-y);',
};

/** Three UDFs in one loop, one of which has the costly line as its third. */
function fused(line, position) {
  const udfs = ['first', 'second', 'third'].map((name, index) =>
    (0, eval)(
      `(function ${name}(x) {\n let y = x * ${index + 2}.5;\n ${index === position ? line : ''}\n return y + 1;\n})`,
    ),
  );
  return udfs.reduce((data, udf) => data.map(udf), new Workflow().from(numbers)).reduce((a, b) => a + b, 0);
}

describe('the profile of a workflow', function () {
  this.timeout(120_000);

  for (const backend of ['flying-start', 'optimizing']) {
    Object.entries(costlyLines).forEach(([kind, line], position) => {
      itOn(backend, `shows a line of ${kind} on its UDF and its line, on ${backend}`, async () => {
        const outcome = await profileOf(fused(line, position), { backend, strategy: { structure: 'pipelined' } });
        const [[udf], [source]] = [
          (await report(outcome, 'udf')).components,
          (await report(outcome, 'line')).components,
        ];
        assert.equal(udf.name, ['first', 'second', 'third'][position]);
        assert.equal(source.name, `<anonymous>:3 ${line}`);
        // The line is over 90% of the work, and 200 samples put its share within 7 points.
        assert.ok(source.share > 0.8, `its share is ${source.share}`);
        assert.equal(outcome.predictions[position].simd, backend === 'optimizing' && kind !== 'library calls');
      });
    });
  }

  it('has a span for each iteration, and shows predictions beside the measured shares', async () => {
    const workflow = new Workflow({ context: { round: 0, sum: 0 }, updates: { sum: 'parallel' } });
    function work(x, context) {
      for (let i = 0; i < (context.round === 1 ? 100 : 10); i++) x = Math.sqrt(x + i);
      return x;
    }
    const job = workflow
      .from(numbers)
      .map(work)
      .aggregate((x, context) => (context.sum += x))
      .update((context) => context.round++)
      .loop((context) => context.round < 3);
    const outcome = await profileOf(job, { backend: 'flying-start', threads: 2 });
    const { components } = await report(outcome, 'iteration');
    assert.equal(components[0].name, 'iteration 2');
    assert.ok(components[0].share > 0.7, `its share is ${components[0].share}`);
    assert.ok(components.reduce((sum, { share }) => sum + share, 0) > 0.9);

    const path = join(scratchFolder(), 'run.tprof');
    await writeProfile(path, await outcome.profile());
    assert.match(tailorprof(['report', path]).stdout, /\d%.* work .*predicted \d+%: \d+ cycles a call/);
    assert.match(tailorprof(['report', path, '--level', 'line']).stdout, /profiles\.test\.[jt]s:\d+ .*x = Math\.sqrt/);
  });
});
