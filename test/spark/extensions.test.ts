import assert from 'node:assert/strict';
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { buildSparkJar } from '../../adapters/engines/spark/jar.js';
import { tailorprofJson } from '../support/command-line.js';
import { projectPath } from '../support/paths.js';
import { requires } from '../support/requirements.js';
import { requiresSpark, sparkHome, submit } from '../support/spark.js';
import { assertNear, report, summary } from './profiles.js';

const extensions = process.env.TAILORPROF_SPARK_EXTENSIONS;

describe('Delta and Comet on Spark 4.1, with the jar of a later Spark 4', function () {
  this.timeout(600_000);
  let run: Awaited<ReturnType<typeof submit>>;

  before(async function () {
    requiresSpark(this, 4);
    requiresSpark(this, '4_1');
    requires(this, extensions, 'TAILORPROF_SPARK_EXTENSIONS does not name their jars (see .ci/extras/spark.sh)');
    const settings = {
      'spark.driver.extraClassPath': readdirSync(extensions)
        .map((name) => join(extensions, name))
        .join(':'),
      'spark.plugins': 'org.apache.spark.CometPlugin',
      'spark.memory.offHeap.enabled': true,
      'spark.memory.offHeap.size': '1g',
      'spark.shuffle.manager': 'org.apache.spark.sql.comet.execution.shuffle.CometShuffleManager',
      'spark.sql.extensions': 'io.delta.sql.DeltaSparkSessionExtension',
      'spark.sql.catalog.spark_catalog': 'org.apache.spark.sql.delta.catalog.DeltaCatalog',
      'spark.databricks.delta.snapshotPartitions': 1,
    };
    const conf = Object.entries(settings).flatMap((setting) => ['--conf', setting.join('=')]);
    const job = ['--master', 'local[2]', ...conf, projectPath('test/spark/jobs/extensions.py')];
    run = await submit('4_1', job, { profile: ['--jar', buildSparkJar(sparkHome(4)).path] });
    assert.equal(run.status, 0, run.stderr);
    assert.doesNotMatch(run.stderr, /unprofiled/);
  });

  for (const format of ['parquet', 'delta']) {
    it(`gives writing ${format} to a writing operator, with its rows`, async () => {
      const operators = await report(run.profile, 'operator', { component: format, thread: 'task' });
      assert.deepEqual([operators.components[0].kind, operators.components[0].attributes.rows], ['write', 1_500_000]);
      assert.ok(operators.otherShares.unattributed.share < 0.1, summary(operators));
    });
  }

  it("shows the time of Comet's own threads as unseen, for the right query", () => {
    const native = Number(/^native: (.*)$/m.exec(run.stdout)[1]);
    const { plans } = tailorprofJson(['report', run.profile, '--view', 'overview']);
    const unseen = plans.reduce((sum, plan) => sum + (plan.name === 'comet' ? plan.unseen : 0), 0);
    assert.ok(native > 1, `${native} s`);
    assertNear(unseen / 1e9, native, 0.2);
  });
});
