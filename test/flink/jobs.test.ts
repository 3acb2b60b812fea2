import assert from 'node:assert/strict';
import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { Analysis, openProfile, reportLevel } from '../../sdk/index.js';
import { tailorprof } from '../support/command-line.js';
import { scratchFolder } from '../support/paths.js';
import { requires } from '../support/requirements.js';
import { assertShares } from '../support/samples.js';
import { flinkHome, javaWithFlink } from './flink.js';

for (const major of [1, 2]) {
  describe(`jobs on Flink ${major}`, function () {
    this.timeout(300_000);
    const file = join(scratchFolder(), 'run.tprof');
    const small = ['stream:100', 'batch:100', 'twins:100'];
    let java: string[];
    let recorded: ReturnType<typeof tailorprof>;

    async function sharesIn(job: string, level: string, event?: string) {
      const { components, otherShares } = await reportLevel(
        new Analysis(await openProfile(file), { component: job, event }),
        level,
      );
      const of = (pattern: RegExp) =>
        components.filter(({ name }) => pattern.test(name)).reduce((sum, { share }) => sum + share, 0);
      return { of, components, otherShares };
    }

    before(function () {
      requires(this, flinkHome(major), `TAILORPROF_FLINK_${major} does not name a Flink`);
      java = [...javaWithFlink(flinkHome(major)), 'FlinkJobs'];
      const jobs = ['stream:700000', 'batch:700000', 'twins:400000', 'state:400000', 'pressure:40000'];
      const memory = ['taskmanager.memory.segment-size=4kb', 'execution.buffer-timeout.interval=20ms'];
      const flags = ['--engine', 'flink', '--frequency', '1000', '-e', 'wall-clock', '-o', file];
      recorded = tailorprof(['record', ...flags, '--', ...java, ...jobs.slice(0, 4), ...memory, jobs[4]]);
      assert.equal(recorded.status, 0, recorded.stderr);
      assert.doesNotMatch(recorded.stderr, /warning|tailorprof: /);
    });

    it('leaves plans and results as they are', async () => {
      const plain = promisify(execFile)(java[0], ['-XX:TieredStopAtLevel=1', ...java.slice(1), ...small]);
      const command = [java[0], '-XX:TieredStopAtLevel=1', ...java.slice(1), ...small];
      const output = join(scratchFolder(), 'run.tprof');
      const { stdout } = tailorprof(['record', '--engine', 'flink', '-o', output, '--', ...command]);
      assert.equal(stdout, (await plain).stdout);
      assert.match(stdout, /\+I\[\d+, \d+, \d+\]/);
    });

    // Each has over 3,000 samples, so 3 points are more than three standard errors.
    for (const job of ['stream', 'batch']) {
      it(`finds three expressions of one Calc within 3 points, in the ${job} job`, async () => {
        const { of } = await sharesIn(job, 'expression');
        const all = of(/^(light|middle|heavy)$/);
        assertShares({ light: of(/^light$/) / all, heavy: of(/^heavy$/) / all }, { light: 0.1, heavy: 0.6 }, 3);
      });
    }

    it('puts the nodes of fused code under their operator', async () => {
      const { components } = await sharesIn('batch', 'operator');
      assert.match(components[0].name, /^Calc\[\d+\]$/);
      const chains = await sharesIn('batch', 'chain');
      assert.match(chains.components[0].name, /^MultipleInput\[/);
      assert.ok(components.filter(({ name }) => name.startsWith('HashJoin[')).length === 2);
    });

    it('tells operators of one class apart, in a row and side by side', async () => {
      const { of } = await sharesIn('twins', 'operator');
      const all = of(/^(ten|twenty|thirty|forty)$/);
      const found = Object.fromEntries(
        ['ten', 'twenty', 'thirty', 'forty'].map((name) => [name, of(new RegExp(`^${name}$`)) / all]),
      );
      assertShares(found, { ten: 0.1, twenty: 0.2, thirty: 0.3, forty: 0.4 }, 4);
    });

    it('takes 95% of the samples of running tasks to an operator', async () => {
      for (const job of ['stream', 'batch', 'twins', 'state']) {
        const { of } = await sharesIn(job, 'operator');
        const beside = of(/^Starting and ending|threads/);
        assert.ok(of(/./) - beside >= 0.95 * (1 - beside) && beside < 0.25, `${job}: ${of(/./)}, ${beside}`);
      }
    });

    it("tells state, serialization, timers and checkpoints from an operator's own work", async () => {
      const { of } = await sharesIn('state', 'expression');
      assert.ok(of(/^State access of count$/) > 5 * of(/^Own work of count$/));
      for (const work of ['Serialization', 'Timers', 'Checkpoint'])
        assert.ok(of(new RegExp(`^${work} of count$`)) > 0, work);
      assert.equal(of(/^(State access|Timers) of Map$/), 0);
    });

    it('shows back pressure and idleness in the wall clock', async () => {
      const { of } = await sharesIn('pressure', 'expression', 'wall-clock');
      const slow = of(/^Own work of slow$/);
      assert.ok(of(/^Back pressure of Source/) > 0.5 * slow && of(/^Idle of starved/) > 0.5 * slow);
      assert.ok(of(/^Idle of Source|^Back pressure of starved/) < 0.1 * slow);
    });
  });
}
