import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { bin } from '../test/support/command-line.js';
import { projectPath, scratchFolder } from '../test/support/paths.js';
import { interleave, medianRatio, type Benchmark, type Figure } from './benchmark.js';

const rounds = 60;

/** A program that compiles, says how long that took, and then times one run for each line of input. */
function start(recorder: string[]): { run(): Promise<number>; compiled: Promise<number>; end(): Promise<unknown> } {
  const [program, ...args] = [...recorder, 'taskset', '-c', '0', 'python3', projectPath('bench/numba/timed.py')];
  const env = { ...process.env, PYTHONPATH: `${projectPath('test/numba')}:${process.env.TAILORPROF_NUMBA}` };
  const child = spawn(program, args, { env, stdio: ['pipe', 'pipe', 'ignore'] });
  const lines = createInterface(child.stdout)[Symbol.asyncIterator]();
  const next = async (): Promise<number> => Number((await lines.next()).value);
  return {
    compiled: next(),
    run: () => (child.stdin.write('\n'), next()),
    end: () => (child.stdin.end(), once(child, 'close')),
  };
}

async function run(record: (figure: Figure) => void): Promise<void> {
  if (!process.env.TAILORPROF_NUMBA) throw new Error('TAILORPROF_NUMBA is not set: see .ci/extras/python-engines.sh.');
  const output = join(scratchFolder(), 'run.tprof');
  const programs = [start([]), start([process.execPath, bin, 'record', '--engine', 'numba', '-o', output, '--'])];
  const [plainCompiling, recordedCompiling] = await Promise.all(programs.map(({ compiled }) => compiled));
  const [plain, recorded] = await interleave(
    rounds,
    programs.map((program) => program.run),
  );
  await Promise.all(programs.map((program) => program.end()));
  record({ name: 'Slowdown of compiled code', value: 100 * (medianRatio(recorded, plain) - 1), unit: '%', atMost: 3 });
  record({ name: 'Time added to compiling', value: 100 * (recordedCompiling / plainCompiling - 1), unit: '%' });
}

export default {
  title: 'Numba',
  method: `
Two processes on one core, one of them recorded at the default rate, compile five functions at the same time: arithmetic, calls of
libm, inlined calls, array expressions and a fused parallel loop. Their CPU times are compared. Then they take turns in running
those functions, ${rounds} times each. The slowdown is the median ratio of their times by the clock.`,
  run,
} satisfies Benchmark;
