import assert from 'node:assert/strict';
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { buildSparkJar } from '../../adapters/engines/spark/jar.js';
import { bin, tailorprof } from '../support/command-line.js';
import { scratchFolder } from '../support/paths.js';
import {
  requiresSpark,
  sparkEnvironment,
  sparkHome,
  submit,
  type SparkVersion,
  type SubmitOptions,
} from '../support/spark.js';
import { jobsJar } from './jobs-jar.js';
import { reportQuery } from './profiles.js';
import { costly } from './workload.js';

describe('a Spark job whose profiler cannot work', function () {
  this.timeout(600_000);

  before(function () {
    requiresSpark(this, 3);
    requiresSpark(this, 4);
  });

  async function runJob(version: SparkVersion, settings: string[], options: SubmitOptions = {}) {
    const job = [
      '--class',
      'ClusterJob',
      jobsJar(version),
      'sum',
      `select sum(id) from range(200000) where ${costly('id')} <> 42`,
    ];
    const run = await submit(version, [...settings, ...job], options);
    assert.equal(run.status, 0, run.stderr);
    assert.match(run.stdout, /^sum: \[\[19999900000\]\]$/m);
    return run;
  }

  function assertSaidOnce(stderr: string, cause: RegExp) {
    const notices = stderr.split('\n').filter((line) => line.includes('unprofiled'));
    assert.equal(notices.length, 1, stderr);
    assert.match(notices[0], cause);
    assert.doesNotMatch(stderr, /^\s+at /m);
  }

  it('runs unprofiled on a Spark that lacks a hook, and says so once', async () => {
    const classes = scratchFolder();
    const name = 'org/apache/spark/sql/catalyst/expressions/codegen/CodegenContext.class';
    const jars = join(sparkHome(3), 'jars');
    const catalyst = readdirSync(jars).find((jar) => jar.startsWith('spark-catalyst'));
    execFileSync('jar', ['xf', join(jars, catalyst), name], { cwd: classes });
    const renamed = readFileSync(join(classes, name), 'latin1').replaceAll(
      'addNewFunctionToClass',
      'addOneFunctionToClass',
    );
    writeFileSync(join(classes, name), renamed, 'latin1');

    const run = await runJob(3, ['--driver-class-path', classes], { profile: [] });
    assertSaidOnce(run.stderr, /lacks the hook CodegenContext\.addNewFunctionToClass/);
    assert.ok(!existsSync(run.profile));
  });

  it("runs unprofiled with another Spark's jar", async () => {
    const agent = `-javaagent:${buildSparkJar(sparkHome(3)).path}`;
    const run = await runJob(4, ['--driver-java-options', agent, '--conf', `spark.tailorprof.dir=${scratchFolder()}`]);
    assertSaidOnce(run.stderr, /built for another version of Spark/);
  });

  it('runs unprofiled when the recording cannot be written', async () => {
    const file = join(scratchFolder(), 'file');
    writeFileSync(file, '');
    const agent = `-javaagent:${buildSparkJar(sparkHome(3)).path}`;
    const run = await runJob(3, ['--driver-java-options', agent, '--conf', `spark.tailorprof.dir=${file}/profiles`]);
    assertSaidOnce(run.stderr, /cannot write the recording to .*file\/profiles/);
  });

  it('runs unprofiled when a setting is wrong', async () => {
    const run = await runJob(3, ['--conf', 'spark.tailorprof.sendInterval=soon'], { profile: [] });
    assertSaidOnce(run.stderr, /spark\.tailorprof\.sendInterval is "soon", and must be a time from 100ms to 60s/);
  });

  it('falls back to JFR without a C++ compiler, and warns when JFR lacks its flag', async () => {
    // The flag makes this another build than the one that is there.
    const env = { CXX: 'no-such-compiler', TAILORPROF_CXXFLAGS: '-DUNBUILT' };
    const run = await runJob(3, ['--driver-java-options', '-XX:-DebugNonSafepoints'], { profile: [], env });
    assert.match(run.stderr, /Sampled with JFR, as the low-level sampler cannot run/);
    assert.match(run.stderr, /without .*DebugNonSafepoints, so lines.* are unreliable/);
    assert.equal((await reportQuery(run.profile, 'sum')).sampler, 'jfr');
  });
});

describe('tailorprof spark, around any command', function () {
  this.timeout(300_000);
  const spark = (args: string[], env: object = sparkEnvironment(3)) =>
    tailorprof(['spark', ...args], { cwd: scratchFolder(), env: env as NodeJS.ProcessEnv });

  before(function () {
    requiresSpark(this, 3);
  });

  it("leaves the command's arguments, output and status alone", () => {
    const env = { ...sparkEnvironment(3), SPARK_SUBMIT_OPTS: '-Down=1' };
    const run = spark(['--', 'sh', '-c', 'echo "$0 $SPARK_SUBMIT_OPTS"; exit 7', '-o'], env);
    assert.equal(run.status, 7);
    assert.match(run.stdout, /^-o -javaagent:\S+\.jar=\S+ .* -Down=1\n$/);
    assert.match(run.stderr, /No profile/);
  });

  it('passes a signal on, and ends as the job did', async () => {
    const job = ['sh', '-c', 'echo ready; exec sleep 100'];
    const child = spawn(process.execPath, [bin, 'spark', '--', ...job], {
      cwd: scratchFolder(),
      env: sparkEnvironment(3),
    });
    await once(child.stdout, 'data');
    child.kill('SIGTERM');
    assert.deepEqual(await once(child, 'exit'), [143, null]);
  });

  it('runs the job unprofiled when the jar does not build against its Spark', () => {
    const home = scratchFolder();
    mkdirSync(join(home, 'jars'));
    writeFileSync(join(home, 'jars', 'spark-core_2.11-2.4.0.jar'), '');
    const run = spark(['--', 'sh', '-c', 'echo "[$SPARK_SUBMIT_OPTS]"; exit 5'], { ...process.env, SPARK_HOME: home });
    assert.deepEqual([run.status, run.stdout], [5, '[]\n']);
    assert.match(run.stderr, /could not build tailorprof-spark\.jar[^]*The job goes on unprofiled\.\n$/);
  });

  it('refuses wrong usage, and an output that it cannot write, before the job starts', () => {
    for (const args of [[], ['--print-conf', '--', 'echo'], ['--task-fraction', '2', '--', 'echo']]) {
      assert.equal(spark(args).status, 2, args.join(' '));
    }
    const run = spark(['-o', 'missing/run.tprof', '--', 'echo', 'ran']);
    assert.deepEqual([run.status, run.stdout], [1, '']);
    assert.match(run.stderr, /missing\/run\.tprof: cannot write/);
    const missing = spark(['--', 'job.py']);
    assert.equal(missing.status, 127);
    assert.match(missing.stderr, /^[^\n]*job\.py: no such command\. Put spark-submit before it\.\n$/);
  });
});
