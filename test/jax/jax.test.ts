import assert from 'node:assert/strict';
import { tailorprof, tailorprofJson } from '../support/command-line.js';
import { projectPath, scratchFolder } from '../support/paths.js';
import { requires } from '../support/requirements.js';
import { assertShares } from '../support/samples.js';

describe('the recorder for JAX', function () {
  this.timeout(120_000);
  const env = { ...process.env, PYTHONPATH: process.env.TAILORPROF_JAX };
  let cwd: string;
  let recorded: ReturnType<typeof tailorprof>;
  const report = (level: string) => tailorprofJson(['report', 'run.tprof', '--level', level], { cwd }).components;

  before(function () {
    requires(this, process.env.TAILORPROF_JAX, 'TAILORPROF_JAX does not name a folder with JAX');
    cwd = scratchFolder();
    // On one core, the wall time that jax.profiler measures is CPU time.
    const program = ['taskset', '-c', '0', 'python3', projectPath('test/jax/workload.py'), '80', 'trace'];
    recorded = tailorprof(['record', '--engine', 'jax', '--', ...program], { cwd, env });
  });

  it('leaves the result and the exit status, and says that it does not look inside a fusion', () => {
    assert.equal(recorded.status, 3, recorded.stderr);
    assert.equal(JSON.parse(recorded.stdout.split('\n')[0])[2], 500);
    assert.match(recorded.stderr, /fusion is measured as a whole/);
  });

  // About 2,000 samples, so 5 points are more than four standard errors.
  it('agrees with jax.profiler within 5 points, though two programs have kernels of one name', () => {
    const traced = Object.entries<number>(JSON.parse(recorded.stdout.split('\n')[1]));
    const steps = report('operator').filter(({ attributes }) => /^jit_(step|namesake)$/.test(attributes?.program));
    const [theirs, ours] = [{}, {}];
    const total = traced.reduce((sum, [, time]) => sum + time, 0);
    for (const { name, share, attributes } of steps) {
      const names = name.replace(/^One kernel for: /, '').split(', ');
      const same = traced.filter(([key]) => names.some((each) => key === `${attributes.program} ${each}`));
      theirs[`${attributes.program} ${name}`] = same.reduce((sum, [, time]) => sum + time / total, 0);
      ours[`${attributes.program} ${name}`] = share / steps.reduce((sum, step) => sum + step.share, 0);
    }
    assert.equal(steps.length, 4, JSON.stringify(ours));
    assertShares(ours, theirs, 5);
  });

  it('gives each step its operations, scope and line, a library kernel too', () => {
    const inScope = (scope: string) =>
      report('operator').find(({ attributes }) => attributes?.scopes?.includes(`jit(step)/model/${scope}`)).attributes;
    assert.match(inScope('heavy').detail, /workload\.py:\d+; 15 tanh/);
    assert.deepEqual(inScope('project').operations, ['dot']);
    assert.ok(report('scope').some(({ name }) => name === 'jit(namesake)/elsewhere'));
    assert.ok(report('program').some(({ name }) => name === 'Compiling'));
  });
});
