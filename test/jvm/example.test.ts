import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { isOperator } from '../../sdk/plans/identity.js';
import { tailorprofJson } from '../support/command-line.js';
import { projectPath, scratchFolder } from '../support/paths.js';
import { requiresSpark, sparkHome } from '../support/spark.js';

describe('the example engine on Janino', function () {
  this.timeout(300_000);

  it('attributes its known cost within 3 points', function () {
    // Spark is only where this test gets Janino from.
    requiresSpark(this, 4);
    const jars = join(sparkHome(4), 'jars');
    const janino = readdirSync(jars).filter((name) => /^(janino|commons-compiler)-/.test(name));
    const folder = scratchFolder();
    const classPath = janino.map((name) => join(jars, name)).join(':');
    const run = spawnSync(projectPath('examples/java/run.sh'), [classPath, folder, '800'], { encoding: 'utf8' });
    assert.equal(run.status, 0, run.stderr);
    assert.doesNotMatch(run.stderr, /warning/);
    assert.match(run.stdout, /Sum[^]*Project[^]*Filter[^]*Scan/);

    // What has no operator is the JVM's start, its compilers and Janino. 3 points are over 3 standard errors at 2,500 samples.
    const { components, samples } = tailorprofJson(['report', join(folder, 'run.tprof')]);
    const inQuery = components.filter(isOperator).reduce((sum, component) => sum + component.samples, 0);
    assert.ok(inQuery > 2500 && inQuery > 0.6 * samples, `${inQuery} of ${samples} samples`);
    for (const [name, truth] of Object.entries({ Filter: 0.2, Project: 0.7, Sum: 0.1 })) {
      const share = components.find((component) => component.name === name).samples / inQuery;
      assert.ok(Math.abs(share - truth) < 0.03, `${name} has ${share}, not ${truth}`);
    }
  });
});
