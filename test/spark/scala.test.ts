import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { buildSparkJar } from '../../adapters/engines/spark/jar.js';
import { tailorprof } from '../support/command-line.js';
import { projectPath, scratchFolder } from '../support/paths.js';
import { requiresSpark, sparkHome, submit } from '../support/spark.js';
import { reportQuery, summary } from './profiles.js';

/** Spark ships the Scala compiler. */
function compileJob() {
  const jar = join(scratchFolder(), 'job.jar');
  const compiler = ['-XX:TieredStopAtLevel=1', '-cp', join(sparkHome(3), 'jars', '*'), 'scala.tools.nsc.Main'];
  const checks = ['-Xlint', '-Xfatal-warnings'];
  execFileSync('java', [
    ...compiler,
    ...checks,
    '-usejavacp',
    '-d',
    jar,
    projectPath('test/spark/scala/ScalaJob.scala'),
  ]);
  return jar;
}

describe('a long Scala application on Spark 3', function () {
  this.timeout(600_000);
  let folder: string;
  let run: Awaited<ReturnType<typeof submit>>;

  before(async function () {
    requiresSpark(this, 3);
    folder = scratchFolder();
    const own = { dir: folder, frequency: 499, sendInterval: '200ms', 'rolling.interval': '1s', 'rolling.keep': 3 };
    const settings = Object.entries(own).flatMap(([name, value]) => ['--conf', `spark.tailorprof.${name}=${value}`]);
    const agent = ['--driver-java-options', `-javaagent:${buildSparkJar(sparkHome(3)).path}`];
    run = await submit(3, [...agent, ...settings, '--class', 'ScalaJob', compileJob()]);
    assert.equal(run.status, 0, run.stderr);
  });

  it('rolls over by time, and keeps only the newest files', () => {
    const numbers = readdirSync(folder).map((name) => Number(/(\d+)\.tpspark$/.exec(name)[1]));
    const last = Math.max(...numbers);
    assert.ok(last >= 4);
    assert.deepEqual(numbers, [last - 2, last - 1, last]);
  });

  it('bills a typed lambda to the operator that calls it', async () => {
    assert.match(run.stdout, /^half are odd: true$/m);
    assert.equal(tailorprof(['spark', '--collect', folder, '-o', run.profile]).status, 0);
    const operators = await reportQuery(run.profile, 'typed');
    assert.equal(operators.components[0].name, 'MapElements', summary(operators));
  });
});
