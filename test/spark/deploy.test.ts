import assert from 'node:assert/strict';
import { spawn, spawnSync, type ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, cpSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { connect, createServer, type AddressInfo } from 'node:net';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { setTimeout } from 'node:timers/promises';
import { buildSparkJar } from '../../adapters/engines/spark/jar.js';
import { findJdk } from '../../adapters/runtimes/jvm/jdk-home.js';
import { program } from '../native/programs.js';
import { tailorprof, tailorprofJson } from '../support/command-line.js';
import { projectPath, scratchFolder } from '../support/paths.js';
import { requires } from '../support/requirements.js';
import { requiresSpark, sparkEnvironment, sparkHome, submit, type SparkVersion } from '../support/spark.js';
import { jobsJar } from './jobs-jar.js';
import { report, reportQuery, summary } from './profiles.js';
import { costly } from './workload.js';

const query = ['hashes', `select sum(id) from range(0, 2000000, 1, 2) where ${costly('id')} <> 42`];
const yarnJars = process.env.TAILORPROF_YARN;
const quickJit = ['driver', 'executor'].flatMap((jvm) => [
  '--conf',
  `spark.${jvm}.defaultJavaOptions=-XX:TieredStopAtLevel=1`,
]);

function printedFor(version: SparkVersion, folder: string) {
  const { stdout } = tailorprof(['spark', '--print-conf', '--cluster', `file://${folder}`], {
    env: sparkEnvironment(version),
  });
  return spawnSync('xargs', ['printf', '%s\\n'], { input: stdout, encoding: 'utf8' }).stdout.trim().split('\n');
}

/** The folder opens as it is, and has the executor's samples, the driver's, and the costly expression. */
async function assertProfiled(folder: string) {
  const operators = await reportQuery(folder, 'hashes');
  assert.equal(operators.components[0].name, 'Filter', summary(operators));
  assert.match((await reportQuery(folder, 'hashes', 'expression')).components[0].name, /xxhash64/);
  const { components } = tailorprofJson(['report', folder, '--level', 'process', '--component', 'hashes']);
  assert.deepEqual(components.map(({ name }) => name.split(' ')[0]).sort(), ['driver', 'executor']);
}

async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address() as AddressInfo;
  await new Promise((resolve) => server.close(resolve));
  return port;
}

async function untilListening(port: number) {
  for (let isUp = false; !isUp; await setTimeout(200)) {
    const socket = connect(port, '127.0.0.1');
    isUp = await once(socket, 'connect').then(Boolean, () => false);
    socket.destroy();
  }
}

async function stop(children: ChildProcess[]) {
  for (const child of children.filter(({ exitCode, signalCode }) => exitCode === null && signalCode === null)) {
    child.kill();
    await once(child, 'exit');
  }
}

describe('a driver in cluster deploy mode, with only the plug-in', function () {
  this.timeout(600_000);
  const servers: ChildProcess[] = [];
  afterEach(() => stop(servers.splice(0).reverse()));

  it('is profiled on YARN, and warns of a folder that may vanish', async function () {
    requiresSpark(this, 3);
    requires(
      this,
      yarnJars,
      "TAILORPROF_YARN does not name the jars of Hadoop's mini cluster (see .ci/extras/spark.sh)",
    );
    const [cwd, settings, profiles] = [scratchFolder(), scratchFolder(), scratchFolder()];
    const jars = join(sparkHome(3), 'jars', '*');
    const classPath = [jobsJar(3), join(yarnJars, '*'), jars].join(':');
    const java = ['-XX:TieredStopAtLevel=1', '--add-opens=java.base/java.lang=ALL-UNNAMED', `-Djava.io.tmpdir=${cwd}`];
    const env = { ...sparkEnvironment(3), JAVA_HOME: findJdk() };
    const yarn = spawn('java', [...java, '-cp', classPath, 'MiniYarn', join(settings, 'yarn-site.xml')], {
      cwd,
      env,
      stdio: ['pipe', 'pipe', 'ignore'],
    });
    servers.push(yarn);
    let last = '';
    for await (last of createInterface(yarn.stdout)) if (last === 'ready') break;
    assert.equal(last, 'ready');
    yarn.stdout.resume();

    const conf = {
      'spark.yarn.jars': `local:${jars}`,
      'spark.yarn.stagingDir': scratchFolder(),
      'spark.executor.instances': 1,
      'spark.yarn.maxAppAttempts': 1,
      'spark.yarn.appMasterEnv.SPARK_LOCAL_IP': '127.0.0.1',
      'spark.executorEnv.SPARK_LOCAL_IP': '127.0.0.1',
    };
    const flags = Object.entries(conf).flatMap((setting) => ['--conf', setting.join('=')]);
    const job = ['--master', 'yarn', '--deploy-mode', 'cluster', ...flags, ...quickJit, ...printedFor(3, profiles)];
    const run = await submit(3, [...job, '--class', 'ClusterJob', jobsJar(3), ...query], {
      env: { HADOOP_CONF_DIR: settings },
    });
    const logs = readdirSync(cwd, { recursive: true, encoding: 'utf8' }).filter((name) => /std(out|err)$/.test(name));
    const printed = logs.map((name) => readFileSync(join(cwd, name), 'utf8')).join('');
    assert.equal(run.status, 0, run.stderr + printed);
    assert.match(printed, /^own: null kept ran\nhashes: \[\[1999999000000\]\]$/m);
    assert.match(printed, /tailorprof: warning: this driver runs in the cluster, .* may vanish/);
    await assertProfiled(profiles);
  });

  it("is profiled on Spark's standalone manager", async function () {
    requiresSpark(this, 4);
    const [home, profiles] = [scratchFolder(), scratchFolder()];
    for (const name of ['bin', 'jars']) symlinkSync(join(sparkHome(4), name), join(home, name));
    const port = await freePort();
    const env = { ...sparkEnvironment(4), SPARK_HOME: home, SPARK_DAEMON_JAVA_OPTS: '-XX:TieredStopAtLevel=1' };
    const daemon = (name: string, ...args: string[]) =>
      spawn(
        join(home, 'bin/spark-class'),
        [`org.apache.spark.deploy.${name}`, '--host', '127.0.0.1', '--webui-port', '0', ...args],
        { env, stdio: 'ignore' },
      );
    const master = `spark://127.0.0.1:${port}`;
    servers.push(daemon('master.Master', '--port', String(port)));
    await untilListening(port);
    servers.push(daemon('worker.Worker', '--cores', '2', '--memory', '3g', master));
    const waiting = ['--conf', 'spark.standalone.submit.waitAppCompletion=true'];
    const job = ['--master', master, '--deploy-mode', 'cluster', ...waiting, ...quickJit, ...printedFor(4, profiles)];
    const run = await submit(4, [...job, '--class', 'ClusterJob', jobsJar(4), ...query], { env: { SPARK_HOME: home } });
    assert.equal(run.status, 0, run.stderr);
    await assertProfiled(profiles);
  });
});

describe('a job in a container', function () {
  this.timeout(300_000);

  it('is profiled for an ordinary user, with a read-only package, no compiler and a jar from elsewhere', async function () {
    requiresSpark(this, 4);
    const cwd = scratchFolder();
    const jar = join(cwd, 'profiler.jar');
    cpSync(buildSparkJar(sparkHome(4)).path, jar);
    const installed = scratchFolder();
    for (const name of ['bin', 'dist', 'entries', 'package.json'])
      cpSync(projectPath(name), join(installed, name), { recursive: true });
    symlinkSync(projectPath('node_modules'), join(installed, 'node_modules'));
    chmodSync(installed, 0o555);
    const gzip = [
      'gzip',
      `insert overwrite directory 'out' using csv options (compression 'gzip') select sha2(string(id), 256) from range(0, 600000, 1, 1)`,
    ];
    const job = [join(sparkHome(4), 'bin/spark-submit'), '--class', 'ClusterJob', jobsJar(4), ...gzip];
    const command = [process.execPath, join(installed, 'bin/tailorprof.js'), 'spark', '--jar', jar, '--', ...job];
    const restricted = program('restricted.c');
    const env = { ...sparkEnvironment(4), CXX: 'no-such-compiler', XDG_CACHE_HOME: join(installed, 'cache') };
    const { status, stderr } = spawnSync(restricted, ['user', restricted, 'container', ...command], {
      cwd,
      env,
      encoding: 'utf8',
    });
    chmodSync(installed, 0o755);
    assert.equal(status, 0, stderr);
    assert.match(stderr, /Sampled with llss-timer, as perf_event_open failed .*: driver\./);
    const operators = await report(join(cwd, 'run.tprof'), 'operator', { component: 'gzip', thread: 'task' });
    assert.ok(operators.components[0].kind === 'write' && operators.components[0].share > 0.5, summary(operators));
  });
});
