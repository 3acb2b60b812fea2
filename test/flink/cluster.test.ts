import assert from 'node:assert/strict';
import { execFile, spawn, type ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readdirSync, writeFileSync } from 'node:fs';
import { createServer, type AddressInfo } from 'node:net';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { promisify } from 'node:util';
import flink from '../../adapters/engines/flink/plugin.js';
import { openProfile } from '../../sdk/index.js';
import { tailorprof, tailorprofJson } from '../support/command-line.js';
import { scratchFolder } from '../support/paths.js';
import { requires } from '../support/requirements.js';
import { flinkHome, javaWithFlink } from './flink.js';

async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address() as AddressInfo;
  await once(server.close(), 'close');
  return port;
}

async function until<Value>(attempt: () => Promise<Value>, what: string) {
  for (const deadline = Date.now() + 90_000; Date.now() < deadline; await setTimeout(200)) {
    const value = await attempt().catch(() => undefined);
    if (value) return value;
  }
  assert.fail(`Waited in vain for ${what}.`);
}

const memory = {
  'memory.framework.heap.size': '64m',
  'memory.framework.off-heap.size': '128m',
  'memory.task.heap.size': '256m',
  'memory.task.off-heap.size': '0m',
  'memory.network.min': '64m',
  'memory.network.max': '64m',
  'memory.managed.size': '128m',
  'memory.jvm-metaspace.size': '256m',
  'memory.jvm-overhead.min': '192m',
  'memory.jvm-overhead.max': '192m',
  'cpu.cores': '1',
};

describe('a Flink cluster with the printed settings', function () {
  this.timeout(300_000);
  const folder = scratchFolder();
  const files = join(folder, 'profile');
  const processes: ChildProcess[] = [];
  let [killed, killedAt] = [0, 0];
  let restored: { is_savepoint: boolean }[];

  before(async function () {
    requires(this, flinkHome(2), 'TAILORPROF_FLINK_2 does not name a Flink');
    const env = { ...process.env, FLINK_HOME: flinkHome(2) };
    const printed = tailorprof(['record', '--engine', 'flink', '--print-conf', '-o', files], { env });
    assert.equal(printed.status, 0, printed.stderr);
    const flagsOf = (role: string) =>
      new RegExp(`^env.java.opts.${role}: (.*)`, 'm').exec(printed.stdout)[1].split(' ');
    const [rest, rpc] = [await freePort(), await freePort()];
    const hosts = [
      'rest.address',
      'rest.bind-address',
      'jobmanager.rpc.address',
      'jobmanager.bind-host',
      'taskmanager.host',
      'taskmanager.bind-host',
    ];
    const settings = {
      ...Object.fromEntries(hosts.map((key) => [key, '127.0.0.1'])),
      ...Object.fromEntries(Object.entries(memory).map(([key, value]) => [`taskmanager.${key}`, value])),
      'rest.port': rest,
      'jobmanager.rpc.port': rpc,
      'io.tmp.dirs': folder,
      'web.tmpdir': folder,
      'heartbeat.interval': '500ms',
      'heartbeat.rpc-failure-threshold': 2,
      'taskmanager.numberOfTaskSlots': 2,
      'taskmanager.load-balance.mode': 'SLOTS',
      'metrics.fetcher.update-interval': 0,
      'execution.checkpointing.dir': `file://${folder}/checkpoints`,
    };
    writeFileSync(
      join(folder, 'config.yaml'),
      Object.entries(settings)
        .map((entry) => `${entry.join(': ')}\n`)
        .join(''),
    );
    const [java, ...common] = javaWithFlink(flinkHome(2));
    common.push('-XX:TieredStopAtLevel=1');
    const start = (flags: string[], main: string) =>
      processes[
        processes.push(
          spawn(java, [...flags, ...common, `org.apache.flink.runtime.${main}`, '--configDir', folder], {
            stdio: 'ignore',
          }),
        ) - 1
      ];
    const ask = async (path: string, body?: object) =>
      (await fetch(`http://127.0.0.1:${rest}${path}`, body && { method: 'POST', body: JSON.stringify(body) })).json();
    const submit = async (flags: string[], ...more: string[]) => {
      const remote = [
        'execution.target=remote',
        'rest.address=127.0.0.1',
        `rest.port=${rest}`,
        'parallelism.default=2',
      ];
      const args = [...flags, ...common, 'FlinkJobs', ...remote, ...more, 'endless:1000000000000'];
      return (await promisify(execFile)(java, args)).stdout.trim().split('\n').at(-1);
    };
    const checkpoints = (job: string) => ask(`/jobs/${job}/checkpoints`);

    start(flagsOf('jobmanager'), 'entrypoint.StandaloneSessionClusterEntrypoint');
    const [victim] = [0, 1].map(() => start(flagsOf('taskmanager'), 'taskexecutor.TaskManagerRunner'));
    await until(async () => (await ask('/overview')).taskmanagers === 2, 'two TaskManagers');

    // A savepoint of a job that was planned without the agent.
    const first = await submit([]);
    await until(async () => (await checkpoints(first)).counts.completed > 0, 'a checkpoint');
    const { 'request-id': request } = await ask(`/jobs/${first}/stop`, {
      targetDirectory: `file://${folder}/savepoints`,
    });
    const savepoint = await until(
      async () => (await ask(`/jobs/${first}/savepoints/${request}`)).operation.location,
      'a savepoint',
    );

    const job = await submit(flagsOf('client'), `execution.state-recovery.path=${savepoint}`, 'job.name=second');
    await until(async () => (await checkpoints(job)).counts.completed > 5, 'checkpoints');
    restored = [(await checkpoints(job)).latest.restored];
    await setTimeout(2000);
    [killed, killedAt] = [victim.pid, Date.now()];
    victim.kill('SIGKILL');
    const { completed } = await until(async () => {
      const { counts } = await checkpoints(job);
      return counts.restored > 1 && counts;
    }, 'a restart');
    await until(async () => (await checkpoints(job)).counts.completed > completed + 5, 'checkpoints after the restart');
    restored.push((await checkpoints(job)).latest.restored);
    await setTimeout(1500);
  });

  after(() => Promise.all(processes.map((each) => each.kill('SIGKILL') && once(each, 'close'))));

  const report = (...flags: string[]) => tailorprofJson(['report', files, '--component', 'second', ...flags]);

  it('restores from a savepoint and from a checkpoint', () => {
    assert.deepEqual(
      restored.map(({ is_savepoint }) => is_savepoint),
      [true, false],
    );
    assert.ok(existsSync(files) && readdirSync(files).filter((name) => name.endsWith('.tpflink')).length >= 3);
  });

  it('opens as one recording, in which the restarted tasks are in the same plan', () => {
    const { plans } = tailorprofJson(['report', files, '--view', 'overview']);
    assert.equal(plans.filter(({ name }) => name.includes('second')).length, 1, JSON.stringify(plans));
    const columns = report('--level', 'expression').components.filter(({ name }) => /^(heavy|middle)$/.test(name));
    assert.deepEqual(
      columns.map(({ name }) => name),
      ['heavy', 'middle'],
    );
  });

  it('can be split by TaskManager and by subtask', () => {
    const names = (level: string) => report('--level', level).components.map(({ name }) => name);
    assert.equal(names('process').filter((name) => name.startsWith('TaskManager')).length, 2);
    assert.deepEqual(
      names('subtask')
        .filter((name) => name.startsWith('Source'))
        .map((name) => name.slice(-5))
        .sort(),
      ['(1/2)', '(2/2)'],
    );
  });

  it('loses only the last samples of a TaskManager that is killed', async () => {
    const profile = await openProfile(files, { plugins: [flink] });
    let last = 0;
    for await (const { length, thread, time } of profile.batches()) {
      for (let row = 0; row < length; row++)
        if (profile.tables.threads[thread[row]].pid === killed) last = Math.max(last, time[row]);
    }
    assert.ok(killedAt - (Number(profile.facts.origin) + last) / 1e6 < 2500);
  });
});
