import assert from 'node:assert/strict';
import { execFileSync, spawnSync } from 'node:child_process';
import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { buildSampler } from '../../adapters/runtimes/jvm/agent-jar.js';
import { program } from '../native/programs.js';
import { assertNear, secondsOf } from '../spark/profiles.js';
import { bin, tailorprofJson } from '../support/command-line.js';
import { scratchFolder } from '../support/paths.js';
import { requires } from '../support/requirements.js';
import { jdkTool, programsJar, requiresJdk } from './java-programs.js';

const asyncProfiler = process.env.TAILORPROF_ASYNC_PROFILER;

function recordMill(flags: string[], { java = ['java'], inContainer = false } = {}) {
  const output = join(scratchFolder(), 'run.tprof');
  const command = [
    process.execPath,
    bin,
    'record',
    '-o',
    output,
    ...flags,
    '--',
    ...java,
    '-cp',
    programsJar(),
    'Mill',
  ];
  const [first, ...args] = inContainer ? [program('restricted.c'), 'container', ...command] : command;
  const { status, stdout, stderr } = spawnSync(first, args, { encoding: 'utf8' });
  assert.equal(status, 3, stderr);
  assert.match(stdout, /done\n$/);
  return { stderr, report: (...more: string[]) => tailorprofJson(['report', output, ...more]) };
}

/** Samples weigh CPU time, so only their number, at least 100 a second, limits the accuracy. */
function assertKnownCosts({ report }: ReturnType<typeof recordMill>) {
  const operators = report();
  assertNear(secondsOf(operators, /^grind$/), 2, 0.08);
  assertNear(secondsOf(operators, /^squeeze$/), 1, 0.1);
  assertNear(secondsOf(report('--level', 'round'), /^round 2$/), 1, 0.1);
  assertNear(report('--thread', 'helper').weight, 0.5e9, 0.15);
}

describe('tailorprof record, before any JVM program', function () {
  this.timeout(120_000);

  before(function () {
    requiresJdk(this);
  });

  it('sees lines, native code, threads and waiting, and picks up the dictionary with its spans', () => {
    const run = recordMill(['--event', 'wall-clock']);
    assertKnownCosts(run);
    assertNear(secondsOf(run.report('--event', 'wall-clock'), /^rest$/), 1, 0.1);
    assert.match(run.report('--level', 'line').components[0].name, /^Mill\.java:2\d$/);
    assert.match(run.report('--level', 'module', '--component', 'squeeze').components[0].name, /libz/);
  });

  it('is as right where perf_event_open is denied, also behind a script, and samples allocations', () => {
    const run = recordMill(['--engine', 'jvm', '--event', 'allocation'], { java: ['env', 'java'], inContainer: true });
    assert.match(run.stderr, /Sampled with llss-timer, as perf_event_open failed \(Operation not permitted\)/);
    assertKnownCosts(run);
    const [{ name, weight }] = run.report('--event', 'allocation').components;
    assert.equal(name, 'litter');
    assertNear(weight, 1024e6, 0.1);
  });

  describe('and async-profiler', () => {
    before(function () {
      requires(
        this,
        asyncProfiler,
        'TAILORPROF_ASYNC_PROFILER does not name its folder (see .ci/extras/async-profiler.sh)',
      );
    });

    it('can sample with it', () => {
      const jar = join(asyncProfiler, 'async-profiler.jar');
      const run = recordMill(['--sampler', 'async-profiler', '--frequency', '200', '--set', `asyncProfiler=${jar}`]);
      assert.equal(run.report().sampler, 'async-profiler');
      assertKnownCosts(run);
    });

    it('can both sample one JVM', () => {
      const cwd = scratchFolder();
      execFileSync('jar', ['xf', join(asyncProfiler, 'async-profiler.jar'), 'linux-x64'], { cwd });
      const [library, theirs] = [join(cwd, 'linux-x64/libasyncProfiler.so'), join(cwd, 'theirs.folded')];
      const agent = `-agentpath:${library}=start,event=itimer,interval=10ms,collapsed,file=${theirs}`;
      assertKnownCosts(recordMill([], { java: ['java', agent] }));
      const { samples } = tailorprofJson(['report', theirs]);
      assert.ok(samples > 200, `${samples} samples`);
    });
  });

  it("says that JFR misplaces native cost, and hardly adds to the program's own JFR file", () => {
    const [alone, beside] = ['alone.jfr', 'beside.jfr'].map((name) => join(scratchFolder(), name));
    spawnSync('java', [`-XX:StartFlightRecording=filename=${alone}`, '-cp', programsJar(), 'Mill']);
    const run = recordMill(['--sampler', 'jfr', '--frequency', '100'], {
      java: ['java', `-XX:StartFlightRecording=filename=${beside}`],
    });
    assert.match(run.stderr, /native cost, such as compression, is misplaced/);
    assert.equal(run.report().components[0].name, 'grind');
    assert.match(jdkTool('jfr', ['summary', beside]), /Chunks: [12]\n/);
    assert.ok(statSync(beside).size < 3 * statSync(alone).size);
  });

  it("applies a dictionary's spans to a file that JFR wrote, and reads its allocations", () => {
    const folder = scratchFolder();
    const file = join(scratchFolder(), 'run.jfr');
    const recording = `-XX:StartFlightRecording:filename=${file},jdk.ExecutionSample#period=5ms`;
    spawnSync('java', [recording, '-cp', programsJar(), 'Mill'], {
      env: { ...process.env, TAILORPROF_DICTIONARIES: folder },
    });
    const dictionary = join(folder, readdirSync(folder)[0]);
    const { components } = tailorprofJson([
      'report',
      file,
      '-d',
      dictionary,
      '--level',
      'round',
      '--component',
      'grind',
      '--thread',
      'main',
    ]);
    assert.deepEqual(
      components.map(({ name }) => name),
      ['round 2', 'round 1'],
    );
    assert.ok(components[0].share + components[1].share > 0.97, JSON.stringify(components));
    // JFR takes few of these samples and may miss the end of the run, so its own account is the truth.
    const event = 'jdk.ObjectAllocationSample';
    const { events } = JSON.parse(jdkTool('jfr', ['print', '--json', '--events', event, file])).recording;
    const bytes = events
      .filter(({ values }) => values.stackTrace?.frames.some(({ method }) => method.name === 'litter'))
      .reduce((sum, { values }) => sum + values.weight, 0);
    const garbage = tailorprofJson(['report', file, '-d', dictionary, '--event', event]);
    assert.equal(garbage.components.find(({ name }) => name === 'litter').weight, bytes);
  });

  it('has a library that needs no glibc after 2.26, and no C++ library', () => {
    const table = execFileSync('objdump', ['-p', '-T', buildSampler().path], { encoding: 'utf8' });
    const minors = Array.from(table.matchAll(/GLIBC_2\.(\d+)/g), ([, minor]) => Number(minor));
    assert.ok(minors.length > 10 && Math.max(...minors) <= 26, `GLIBC_2.${Math.max(...minors)}`);
    assert.doesNotMatch(table, /GLIBCXX|libstdc|libgcc_s|GLIBC_ABI/);
  });
});
