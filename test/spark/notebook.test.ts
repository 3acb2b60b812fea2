import assert from 'node:assert/strict';
import { execFile } from 'node:child_process';
import { readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { projectPath, scratchFolder } from '../support/paths.js';
import { requires } from '../support/requirements.js';
import { requiresSpark, sparkEnvironment, sparkHome } from '../support/spark.js';
import { costly } from './workload.js';

const packages = process.env.TAILORPROF_PYTHON_PACKAGES;
const query = `spark.sql("select sum(id) from range(0, 2000000, 1, 2) where ${costly('id')} <> 42").collect()`;
const hottest = 'profile.data("--thread", "task")["components"][0]["name"]';

const cells = {
  start: `
import time, tailorprof
from pyspark.sql import SparkSession, functions as F
def burn(value):
    end = time.thread_time() + 0.01
    while time.thread_time() < end: pass
    return value
builder = SparkSession.builder.config("spark.driver.defaultJavaOptions", "-XX:TieredStopAtLevel=1")
spark = builder.getOrCreate()
python = lambda: spark.range(0, 100, 1, 2).select(F.udf(burn, "long", useArrow=False)("id")).collect()
${query}; python(); None`,
  page: `with tailorprof.spark(spark) as profile:\n    print(${query})\nprint(${hottest})`,
  text: `with tailorprof.spark(spark, show="text") as profile:\n    python()\nprint(profile.text("--level", "symbol"))`,
  wrong: `with tailorprof.spark(spark, frequency=0) as profile:\n    print("ran")\nprofile`,
  stopped: `spark.stop()\nwith tailorprof.spark(spark):\n    print("ran")`,
  cluster: `
cluster = builder.master("local-cluster[2,1,1024]").config("spark.executor.extraJavaOptions", "-XX:TieredStopAtLevel=1")
spark = cluster.config("spark.cores.max", 2).config("spark.scheduler.minRegisteredResourcesRatio", 1).getOrCreate()
with tailorprof.spark(spark, show=None) as profile:
    ${query}
print(${hottest}, sorted(each["name"][:10] for each in profile.data("--level", "process")["components"]))
spark.stop()`,
};

describe('tailorprof.spark in a Jupyter kernel, on a session that is already running', function () {
  this.timeout(900_000);
  let shown: Record<keyof typeof cells, { text: string; data: Record<string, string>[] }>;

  before(async function () {
    requiresSpark(this, 4);
    requires(
      this,
      packages,
      'TAILORPROF_PYTHON_PACKAGES does not name a folder with ipykernel (see .ci/extras/spark.sh)',
    );
    const [cwd, installed, home] = [scratchFolder(), scratchFolder(), scratchFolder()];
    // A worker writes into Spark's home.
    for (const name of readdirSync(sparkHome(4))) symlinkSync(join(sparkHome(4), name), join(home, name));
    const pip = [
      '-m',
      'pip',
      'install',
      '--quiet',
      '--no-compile',
      '--target',
      installed,
      projectPath('bindings/python'),
    ];
    await promisify(execFile)('python3', pip);
    writeFileSync(join(cwd, 'cells.json'), JSON.stringify(Object.values(cells)));
    const paths = [installed, packages, dirname(sparkHome(4))];
    const env = { ...sparkEnvironment(4), SPARK_HOME: home, PYTHONPATH: paths.join(':'), IPYTHONDIR: cwd };
    await promisify(execFile)('python3', [projectPath('test/spark/jobs/notebook.py'), 'cells.json', 'shown.json'], {
      cwd,
      env,
    });
    const outputs = JSON.parse(readFileSync(join(cwd, 'shown.json'), 'utf8'));
    shown = Object.fromEntries(Object.keys(cells).map((name, index) => [name, outputs[index]])) as typeof shown;
  });

  it('shows the page in the cell, with text for where there is no HTML', () => {
    assert.match(shown.page.text, /1999999000000\)\]\n[^]*Filter\n$/);
    assert.match(shown.page.data[0]['text/html'], /^<iframe [^>]*sandbox=[^>]*srcdoc="&lt;!doctype html&gt;/);
    assert.match(shown.page.data[0]['text/plain'], /Filter \(2\)/);
  });

  it('records again, and also the Python workers of a session that had some', () => {
    assert.match(shown.text.text, /BatchEvalPython[^]*By symbol[^]* (9\d\d ms|1(\.0\d)? s) +burn/);
  });

  it('says what is wrong where it cannot record, and runs the block all the same', () => {
    assert.match(shown.wrong.text, /frequency is "0", and must be .* The block runs unprofiled/);
    assert.match(shown.wrong.data[0]['text/plain'], /^No profile: /);
    assert.match(shown.stopped.text, /Give a SparkSession that is running/);
    assert.ok([shown.wrong, shown.stopped].every(({ text }) => text.includes('ran\n')));
  });

  it('reaches the executors of a cluster', () => {
    assert.match(shown.cluster.text, /^Filter \['driver', 'executor 0', 'executor 1'\]$/m);
  });
});
