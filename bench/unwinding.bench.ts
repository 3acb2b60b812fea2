import { spawnSync } from 'node:child_process';
import { statSync } from 'node:fs';
import { join } from 'node:path';
import { program } from '../test/native/programs.js';
import { bin } from '../test/support/command-line.js';
import { scratchFolder } from '../test/support/paths.js';
import { interleave, medianRatio, type Benchmark, type Figure } from './benchmark.js';

const rounds = 15;

/** The program does a fixed amount of work, and prints how long that took by the clock. */
function timed([command, ...args]: string[]): number {
  const { status, stdout, stderr, error } = spawnSync(command, args, { encoding: 'utf8' });
  if (status !== 0) throw new Error(`${command} failed: ${error?.message ?? stderr}`);
  return Number(stdout);
}

async function run(record: (figure: Figure) => void): Promise<void> {
  const work = program('sines.c', ['-O2', '-fomit-frame-pointer', '-Wl,--no-as-needed', '-lm']);
  const [ours, theirs] = ['run.tprof', 'perf.data'].map((name) => join(scratchFolder(), name));
  const commands = [
    [work],
    [process.execPath, bin, 'record', '--event', 'cpu-clock', '-o', ours, '--', work],
    ['perf', 'record', '-qNB', '-e', 'cpu-clock', '-F', '1000', '--call-graph', 'dwarf,4096', '-o', theirs, work],
  ];
  const [alone, ...recorded] = await interleave(
    rounds,
    commands.map((command) => () => timed(command)),
  );
  const [own, peer] = recorded.map((times) => 100 * (medianRatio(times, alone) - 1));
  record({ name: 'Slowdown under `record`', value: own, unit: '%' });
  record({ name: 'Slowdown under `perf record`', value: peer, unit: '%' });
  record({ name: 'The difference', value: own - peer, unit: 'points', atMost: 1 });
  record({
    name: "Size of perf's file against ours",
    value: statSync(theirs).size / statSync(ours).size,
    unit: '×',
    atLeast: 20,
  });
}

export default {
  title: 'Unwinding',
  method: `
A program without frame pointers calls \`sin\` for about a second and a half, and times itself by the clock. It runs alone,
under \`record\` and under \`perf record --call-graph dwarf\`, both at 1 kHz with 4 KiB of stack. Slowdowns are median
ratios of ${rounds} interleaved rounds.`,
  run,
} satisfies Benchmark;
