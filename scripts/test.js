// Runs all tests: most of them side by side, then one at a time those whose samples a busy machine would spoil.
// The slowest run only with --all. Other arguments go to mocha.
import { spawnSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { createRequire } from 'node:module';
import { availableParallelism } from 'node:os';
import './set-up.js';

const alone = [
  ...[
    'execution/',
    'flink/',
    'jax/',
    'jvm/',
    'native/',
    'numba/',
    'perf/',
    'postgres/',
    'profiling/',
    'readers/perf-cases',
    'readers/jvm-cases',
    'recording/',
    'spark/',
    'v8/',
    'writers/cranelift',
    'cli/demo',
    'cli/query',
    'diff/diff',
  ],
  ...['operators/attribution', 'operators/failures', 'adaptive-loops/loops', 'workflows/profiles'].map(
    (file) => `reference-engine/${file}`,
  ),
];
const slow = [
  'docs/',
  'faults/limits',
  'faults/sanitizer',
  'jvm/example',
  'jvm/record',
  'native/examples',
  'native/real-programs',
  'native/sanitizer',
  'readers/perf-cases',
  'release/install',
];
const isAmong = (starts, file) => starts.some((start) => file.startsWith(`dist/test/${start}`));
const mochaArguments = process.argv.slice(2).filter((argument) => argument !== '--all');
const runsAll = process.argv.includes('--all');
const files = readdirSync('dist/test', { recursive: true })
  .filter((name) => name.endsWith('.test.js'))
  .map((name) => `dist/test/${name.replaceAll('\\', '/')}`)
  .filter((file) => runsAll || !isAmong(slow, file))
  .sort();
const runsAlone = (file) => isAmong(alone, file);

const jobs = String(Math.min(availableParallelism(), 4));
const rounds = [['--parallel', '--jobs', jobs, ...files.filter((file) => !runsAlone(file))], files.filter(runsAlone)];
const mocha = createRequire(import.meta.url).resolve('mocha/bin/mocha.js');
for (const round of rounds) {
  const { status } = spawnSync(process.execPath, [mocha, ...round, ...mochaArguments], { stdio: 'inherit' });
  if (status !== 0) process.exitCode = 1;
}
if (!runsAll) console.log(`Skipped, as they take minutes together: ${slow.join(', ')}. To run them: npm test -- --all`);
