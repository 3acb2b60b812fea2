import { execFileSync, spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { buildFolder, packageRoot } from '../native/toolchain.js';
import { interleave, median, medianRatio, type Benchmark } from './benchmark.js';

const periodNanoseconds = 25_000;
const bytesPerSample = 48;
const truth = { scan: 0.05, join: 0.6, aggregate: 0.35 };
const perfReport = ['perf', 'report', '--stdio', '--sort', 'dso'];

/** Records the tests' JIT, and returns about how many samples that gave. */
function recordEngine(folder: string, milliseconds: number): number {
  rmSync(folder, { recursive: true, force: true });
  mkdirSync(folder, { recursive: true });
  const source = join(packageRoot, 'test/perf/fixtures/known-cost-jit.c');
  execFileSync('cc', ['-O1', '-DSHARED_FACTOR=3', source, '-o', join(folder, 'jit')]);
  const flags = `-q -N -m 16M -k 1 -e cpu-clock -c ${periodNanoseconds} --user-regs=r15`.split(' ');
  const command = ['./jit', '.', String(Math.ceil(milliseconds))];
  execFileSync('perf', ['record', ...flags, ...command], { cwd: folder, stdio: 'ignore' });
  return statSync(join(folder, 'perf.data')).size / bytesPerSample;
}

/** The folder of a recording with at least so many samples, which is made unless an earlier run has made it. */
export function recording(millions: number): string {
  const folder = join(buildFolder(), 'perf-recordings', `${millions}-million`);
  if (existsSync(join(folder, 'complete'))) return folder;
  // A virtual machine misses some timer interrupts at this rate, so a short trial tells how long to run.
  for (
    let milliseconds = 2000, samples = 0;
    samples < 1.001e6 * millions;
    milliseconds *= (1.2e6 * millions) / samples
  ) {
    samples = recordEngine(folder, milliseconds);
  }
  writeFileSync(join(folder, 'complete'), '');
  return folder;
}

function measure(folder: string, command: string[]): { seconds: number; mebibytes: number; output: string } {
  const start = performance.now();
  const { status, stdout, stderr } = spawnSync('time', ['-f', '%M', '-o', 'peak', ...command], {
    cwd: folder,
    encoding: 'utf8',
  });
  const seconds = (performance.now() - start) / 1000;
  if (status !== 0) throw new Error(`${command.join(' ')} failed (it needs GNU time and perf): ${stderr}`);
  return { seconds, mebibytes: Number(readFileSync(join(folder, 'peak'), 'utf8')) / 1024, output: stdout };
}

function operatorReport(folder: string): ReturnType<typeof measure> {
  const report = 'report perf.data --dictionary dictionary.json --level operator --format json'.split(' ');
  return measure(folder, [process.execPath, join(packageRoot, 'bin/tailorprof.js'), ...report]);
}

/** The largest distance from an operator's known share, in points. */
function largestError(components: { name: string; share: number }[]): number {
  const shareOf = (name: string): number =>
    components.filter((component) => component.name === name).reduce((sum, { share }) => sum + share, 0);
  return 100 * Math.max(...Object.entries(truth).map(([name, share]) => Math.abs(shareOf(name) - share)));
}

const benchmark: Benchmark = {
  title: 'Reading perf.data',
  method:
    'The JIT in `test/perf/fixtures` is recorded with `perf record -k 1 -e cpu-clock -c 25000 ' +
    '--user-regs=r15`. Three quarters of the samples are in shared code, where only the tag tells the operator. Whole ' +
    'processes are then timed in seven interleaved rounds, with the file in the page cache: `tailorprof report --level ' +
    "operator` with its dictionary, and `perf report --stdio --sort dso`. That is perf's quickest mode, and one thread is " +
    'its best case, as it has nothing to sort. Memory is the peak resident size. The first run makes the recordings, which takes about six minutes, and keeps them under `build/`.',
  async run(record) {
    const [small, large] = [recording(1), recording(10)];
    const ours = operatorReport(large);
    const { samples, components } = JSON.parse(ours.output);
    let perfMebibytes = 0;
    const [ourSeconds, perfSeconds] = await interleave(7, [
      () => operatorReport(large).seconds,
      () => {
        const { seconds, mebibytes } = measure(large, perfReport);
        perfMebibytes = mebibytes;
        return seconds;
      },
    ]);
    record({ name: 'Samples in the large recording', value: samples / 1e6, unit: 'million', atLeast: 10 });
    record({ name: 'Operator report', value: median(ourSeconds), unit: 's' });
    record({ name: '`perf report`', value: median(perfSeconds), unit: 's' });
    record({
      name: 'Speed against perf',
      value: medianRatio(perfSeconds, ourSeconds),
      unit: '×',
      atLeast: 3,
    });
    record({ name: 'Memory of the operator report', value: ours.mebibytes, unit: 'MiB', atMost: 150 });
    record({ name: 'Memory of `perf report`', value: perfMebibytes, unit: 'MiB' });
    const growth = ours.mebibytes / operatorReport(small).mebibytes;
    record({ name: 'Memory at 10 million samples against 1 million', value: growth, unit: '×', atMost: 1.2 });
    record({
      name: "Largest error in an operator's share",
      value: largestError(components),
      unit: 'points',
      atMost: 2,
    });
  },
};

export default benchmark;
