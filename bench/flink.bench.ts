import { spawn, spawnSync, type ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { setTimeout } from 'node:timers/promises';
import { flinkHome, javaWithFlink } from '../test/flink/flink.js';
import { tailorprof } from '../test/support/command-line.js';
import { scratchFolder } from '../test/support/paths.js';
import { medianRatio, type Benchmark, type Figure } from './benchmark.js';

const [warmUpSeconds, windowSeconds, windows] = [60, 20, 27];

interface Running {
  jvm: ChildProcess;
  /** The rows that the job has counted so far. */
  rows: number;
}

function start(java: string[], flags: string[], job: string, core: number): Running {
  const heap = ['-Xms512m', '-Xmx512m', '-XX:+AlwaysPreTouch'];
  const args = ['-c', String(core), ...java, ...heap, ...flags, 'FlinkJobs', `${job}:1000000000000`];
  const running = { jvm: spawn('taskset', args, { stdio: ['ignore', 'pipe', 'ignore'] }), rows: 0 };
  createInterface(running.jvm.stdout!).on('line', (line) => (running.rows = Number(line)));
  return running;
}

const residentMiB = ({ jvm }: Running): number =>
  Number(/RssAnon:\s*(\d+)/.exec(readFileSync(`/proc/${jvm.pid}/status`, 'utf8'))![1]) / 1024;

function liveHeapMiB({ jvm }: Running): number {
  const { stdout } = spawnSync('jcmd', [`${jvm.pid}`, 'GC.class_histogram'], { encoding: 'utf8', maxBuffer: 1 << 26 });
  return Number(/^Total +\d+ +(\d+)/m.exec(stdout)![1]) / 2 ** 20;
}

async function run(record: (figure: Figure) => void): Promise<void> {
  const home = flinkHome(2);
  if (!home) throw new Error('TAILORPROF_FLINK_2 must name a Flink 2: see .ci/extras/flink.sh.');
  const args = ['record', '--engine', 'flink', '--print-conf', '-o', join(scratchFolder(), 'profile')];
  const printed = tailorprof(args, { env: { ...process.env, FLINK_HOME: home } }).stdout;
  const java = javaWithFlink(home);
  const agent = /taskmanager: (.*)/.exec(printed)![1].split(' ');
  const jobs = ['counted', 'cheap'].flatMap((job, core) => [[], agent].map((flags) => start(java, flags, job, core)));
  const excess = (measure: (job: Running) => number): number => measure(jobs[1]) - measure(jobs[0]);
  try {
    await setTimeout(1000 * warmUpSeconds);
    const before = [excess(liveHeapMiB), excess(residentMiB)];
    const rates = jobs.map((): number[] => []);
    for (let window = 0; window < windows; window++) {
      const counted = jobs.map(({ rows }) => rows);
      await setTimeout(1000 * windowSeconds);
      jobs.forEach(({ rows }, index) => rates[index].push(rows - counted[index]));
    }
    const [plain, recorded, cheapPlain, cheapRecorded] = rates;
    const fall = (within: number[], without: number[]): number => 100 * (1 - medianRatio(within, without));
    record({ name: 'Fall in throughput', value: fall(recorded, plain), unit: '%', atMost: 3 });
    record({ name: 'The same with cheap rows', value: fall(cheapRecorded, cheapPlain), unit: '%', atMost: 3 });
    record({ name: 'Growth of the live heap', value: excess(liveHeapMiB) - before[0], unit: 'MiB', atMost: 2 });
    record({ name: 'Growth of the process', value: excess(residentMiB) - before[1], unit: 'MiB', atMost: 16 });
  } finally {
    await Promise.all(jobs.map(({ jvm }) => jvm.kill('SIGKILL') && once(jvm, 'close')));
  }
}

export default {
  title: 'Flink',
  method: `
Two JVMs of Flink 2 share one core for ten minutes, one of them with the agent at its default rate. Each runs a stream of one
chain: a source, a Calc with three calls of a function, and a sink that counts. After a minute, their rows are compared in ${windows}
windows of ${windowSeconds} s. Growth is by how much more the recorded JVM has grown than the other one. Two JVMs never compile quite
alike, so the throughput is uncertain by a point or two. A row takes about 5 µs. A second pair of JVMs, on the other core,
has cheap rows of about 0.3 µs, as their function does a hundredth of the work.`,
  run,
} satisfies Benchmark;
