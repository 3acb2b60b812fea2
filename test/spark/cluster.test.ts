import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { readdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { tailorprof, tailorprofJson } from '../support/command-line.js';
import { scratchFolder } from '../support/paths.js';
import { requiresSpark, sparkEnvironment, sparkHome, submit, type SparkVersion } from '../support/spark.js';
import { jobsJar } from './jobs-jar.js';
import { dictionaryOf, open, report, reportQuery, summary } from './profiles.js';
import { costly } from './workload.js';

/** Two executor JVMs. Their workers write into Spark's home, so they get one of their own. */
async function onCluster(
  version: SparkVersion,
  settings: string[],
  queries: Record<string, string>,
  profile?: string[],
) {
  const home = scratchFolder();
  for (const name of ['bin', 'jars']) symlinkSync(join(sparkHome(version), name), join(home, name));
  const cluster = ['--master', 'local-cluster[2,1,1024]', '--conf', 'spark.scheduler.minRegisteredResourcesRatio=1'];
  const waiting = ['--conf', 'spark.cores.max=2', '--conf', 'spark.scheduler.maxRegisteredResourcesWaitingTime=300s'];
  const job = ['--class', 'ClusterJob', jobsJar(version), ...Object.entries(queries).flat()];
  const run = await submit(version, [...cluster, ...waiting, ...settings, ...job], {
    profile,
    env: { SPARK_HOME: home },
  });
  assert.equal(run.status, 0, run.stderr);
  return run;
}

/** Only the first of its two tasks has work to do. */
const skewed = `select count(*) from range(0, 6000000, 1, 2) where id >= 3000000 or ${costly('id')} <> 42`;

async function tasksOf(profile: string, query: string) {
  return (await dictionaryOf(profile, query)).spans.filter(({ component }) => !component.startsWith('driver'));
}

async function assertSkew(profile: string) {
  const processes = await reportQuery(profile, 'skewed', 'process');
  assert.equal(processes.components.length, 2, summary(processes));
  assert.ok(
    processes.components.every(({ name }) => /^executor \d on 127\.0\.0\.1/.test(name)),
    summary(processes),
  );
  const filter = (await reportQuery(profile, 'skewed')).components[0];
  assert.equal(filter.name, 'Filter');
  const { name } = await dictionaryOf(profile, 'skewed');
  const busiest = await report(profile, 'operator', {
    component: `query:${name}`,
    thread: processes.components[0].name,
  });
  // By time, since JFR's samples stand for periods of very different lengths.
  const own = busiest.components.find(({ id }) => id === filter.id);
  assert.ok(own.weight > 0.8 * filter.weight, summary(busiest));
}

describe('tailorprof spark, before a Java job on a cluster of Spark 4', function () {
  this.timeout(900_000);
  let run: Awaited<ReturnType<typeof onCluster>>;

  before(async function () {
    requiresSpark(this, 4);
    const settings = ['--driver-java-options', '-Down.driver=kept', '--conf', 'spark.tailorprof.sendInterval=300ms'];
    const crash = 'select crash_after(id) from range(3000, 3001, 1, 1)';
    const after = `select count(*) from range(0, 1000000, 1, 1) where ${costly('id')} <> 42`;
    run = await onCluster(4, settings, { skewed, crash, after }, []);
  });

  it("keeps the job's own options and plug-ins", () => {
    assert.match(run.stdout, /^own: kept kept ran$/m);
  });

  it('merges executors, and splits by them so that skew shows', () => assertSkew(run.profile));

  it('keeps what a killed executor had sent, and the job goes on', async () => {
    assert.match(run.stdout, /^skewed: \[\[6000000\]\]\ncrash: \[\[3000\]\]\nafter: \[\[1000000\]\]$/m);
    const [killed, retried] = await tasksOf(run.profile, 'crash');
    assert.notEqual(killed.pid, retried.pid);
    const seconds = Number(BigInt(killed.until) - BigInt(killed.from)) / 1e9;
    assert.ok(seconds > 2, `the recording has ${seconds} s of a task that ran for 3`);
    const operators = await reportQuery(run.profile, 'crash');
    assert.equal(operators.components[0].name, 'Project', summary(operators));
  });

  it("has the samples of the application's last moments", async () => {
    assert.equal((await reportQuery(run.profile, 'after')).components[0].name, 'Filter');
  });

  it('counts a job outside SQL as a query', async () => {
    assert.ok((await report(run.profile, 'query')).components.some(({ name }) => name === 'Job 0'));
  });
});

describe('plain --conf lines, for a Java job on a cluster of Spark 3', function () {
  this.timeout(900_000);
  const tasks = 40;
  let files: string[];
  let profile: string;
  let stdout: string;

  before(async function () {
    requiresSpark(this, 3);
    const printed = tailorprof(['spark', '--print-conf', '--sampler', 'jfr', '--frequency', '499'], {
      env: sparkEnvironment(3),
    });
    const words = spawnSync('xargs', ['printf', '%s\\n'], { input: printed.stdout, encoding: 'utf8' }).stdout;
    const folder = scratchFolder();
    const own = { dir: `file://${folder}`, 'rolling.size': '1', sendInterval: '1s', taskFraction: '0.75' };
    const settings = Object.entries(own).flatMap(([name, value]) => ['--conf', `spark.tailorprof.${name}=${value}`]);
    const many = `select count(*) from range(0, 12000000, 1, ${tasks}) where ${costly('id')} <> 42`;
    ({ stdout } = await onCluster(3, [...words.trim().split('\n'), ...settings], { skewed, many }));
    files = readdirSync(folder).flatMap((name) => (name.endsWith('.tpspark') ? [join(folder, name)] : []));
    profile = join(scratchFolder(), 'run.tprof');
    assert.equal(tailorprof(['spark', '--collect', folder, '-o', profile]).status, 0);
  });

  it('profiles with JFR, which has its flags on the executors', async () => {
    assert.match(stdout, /^own: null kept ran\nskewed: \[\[6000000\]\]\nmany: \[\[12000000\]\]$/m);
    const operators = await reportQuery(profile, 'many');
    assert.equal(operators.sampler, 'jfr');
    assert.equal(operators.components[0].name, 'Filter', summary(operators));
    assert.doesNotMatch(tailorprof(['report', profile]).stderr, /DebugNonSafepoints/);
    await assertSkew(profile);
  });

  it('samples the given fraction of the tasks, and says so', async () => {
    const spans = await tasksOf(profile, 'many');
    assert.ok(Math.abs(spans.length - 0.75 * (tasks + 1)) <= 2, `${spans.length} tasks`);
    assert.match(tailorprof(['report', profile]).stderr, /fraction of 0\.75 of the tasks/);
  });

  it('writes rolling files, each of which stands alone', async () => {
    assert.ok(files.length > 2, `${files.length} files`);
    let samples = 0;
    for (const file of files) {
      const recording = await open(file);
      recording.close();
      assert.doesNotMatch(recording.facts.warnings.join(), /lacks the plan/, file);
      samples += (await report(file, 'symbol')).events.reduce((sum, event) => sum + event.samples, 0);
    }
    assert.equal(samples, tailorprofJson(['info', profile]).samples);
  });
});
