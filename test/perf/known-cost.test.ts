import assert from 'node:assert/strict';
import { readdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { foldedSource, perfDataSource, perfScriptSource } from '../../adapters/formats/perf/sources.js';
import { sampleSourceChecks } from '../../sdk/conformance/index.js';
import { tailorprof, tailorprofJson } from '../support/command-line.js';
import { survivesMutations } from '../support/mutations.js';
import { scratchFolder } from '../support/paths.js';
import { assertShares, readSamples, reportOn, saved } from '../support/samples.js';
import { fixture, record, requiresPerf, run } from './recording.js';

const truth = { scan: 0.1, join: 0.5, aggregate: 0.4 };

// With 12,000 samples a share's standard error is under half a point, so 2 points are more than four of them.
describe('perf on a JIT of known cost', () => {
  let jit: string;
  let tagged, stacked, bare;

  /** What the kernel does on a busy machine is no part of the known cost, so only user code is sampled. */
  function recordJit(flags: string[], milliseconds = 1200, plans = 1) {
    const folder = scratchFolder();
    const path = record(folder, ['--all-user', ...flags], [jit, folder, `${milliseconds / plans}`, `${plans}`]);
    const dictionary = JSON.parse(readFileSync(join(folder, 'dictionary.json'), 'utf8'));
    const report = (input = path, changes = {}) =>
      reportOn(input, 'operator', { dictionaries: [{ ...dictionary, ...changes }] });
    const script = (...flags: string[]) => saved(run(folder, ['perf', 'script', '-i', path, ...flags]));
    return { folder, path, dictionary, report, script };
  }

  before(function () {
    requiresPerf(this);
    jit = join(scratchFolder(), 'jit');
    run(scratchFolder(), ['cc', '-O1', '-static', '-fno-omit-frame-pointer', fixture('known-cost-jit.c'), '-o', jit]);
    tagged = recordJit(['-k', '1', '--user-regs=r15'], 1200, 3);
    stacked = recordJit(['-k', '1', '-g'], 1200, 3);
    bare = recordJit([]);
  });

  it('gives each operator its share by tags, from the command line and without perf', () => {
    const args = ['report', tagged.path, '--dictionary', join(tagged.folder, 'dictionary.json'), '--level', 'operator'];
    const { components } = tailorprofJson(args, { env: { PATH: '' } });
    assertShares(Object.fromEntries(components.map(({ id, share }) => [id, share])), truth, 2);
  });

  it('gives each operator its share by stacks', async () => {
    assertShares((await stacked.report()).shares, truth, 2);
  });

  it('gives each operator its share compressed, by interrupt registers', async () => {
    assertShares((await recordJit(['-k', '1', '-z', '--intr-regs=r15']).report()).shares, truth, 2);
  });

  it('gives each operator its share as text', async () => {
    assertShares((await tagged.report(tagged.script('--header', '--ns', '-F', '+uregs'))).shares, truth, 2);
    assertShares((await stacked.report(stacked.script('--header', '--ns'))).shares, truth, 2);
  });

  it('gives each operator its share by the lines in the jitdump', async () => {
    const code = Object.keys(truth).map((component, index) => {
      return { file: 'plan.txt', lines: [index + 1, index + 1], level: 'operator', component };
    });
    assertShares((await stacked.report(stacked.path, { code })).shares, truth, 2);
  });

  it('keeps the shares through an import', async () => {
    const output = join(tagged.folder, 'run.tprof');
    const imported = tailorprof([
      'import',
      tagged.path,
      '--dictionary',
      join(tagged.folder, 'dictionary.json'),
      '-o',
      output,
    ]);
    assert.equal(imported.status, 0, imported.stderr);
    assert.deepEqual((await reportOn(output, 'operator')).shares, (await tagged.report()).shares);
  });

  it('calls shared code ambiguous with neither tags nor stacks, and prints the flags', async () => {
    const { shares, warnings } = await bare.report();
    assertShares(shares, { scan: 0.1, join: 0.15, aggregate: 0.25, ambiguous: 0.5 }, 2);
    assert.match(warnings, /perf record --user-regs=r15 -g/);
  });

  it('calls reused code ambiguous without the monotonic clock, and prints the flag', async () => {
    const { shares, warnings } = await recordJit(['--user-regs=r15'], 1200, 3).report();
    assertShares(shares, { scan: 0, join: 0.35, aggregate: 0.15, ambiguous: 0.5 }, 2);
    assert.match(warnings, /perf record -k 1/);
  });

  it("calls out another run's dictionary", async () => {
    const code = tagged.dictionary.code.filter((entry) => !entry.shared);
    assert.match((await bare.report(bare.path, { code, tags: [] })).warnings, /matches no sample/);
  });

  it('names each plan at the reused address from the jitdump, and the code from the perf map without one', async () => {
    // The plans run one after the other, so each meets other load. A wrong name would move all of a plan's 17 points.
    assertShares((await reportOn(tagged.path, 'symbol')).shares, { plan_0: 1 / 6, plan_1: 1 / 6, plan_2: 1 / 6 }, 6);
    rmSync(
      join(
        bare.folder,
        readdirSync(bare.folder).find((name) => name.endsWith('.dump')),
      ),
    );
    assertShares((await reportOn(bare.path, 'symbol')).shares, { plan_0: 0.5, shared_spin: 0.5 }, 2);
  });

  it('reads the same samples from the file and from text, in any choice of columns', async () => {
    const { folder, path, script } = recordJit(['-k', '1', '-d', '-W', '--user-regs=r15', '--sample-cpu'], 10);
    const needs = { symbols: false, lines: false, stacks: false, registers: ['*'] };
    const summary = async (input: string, pick) => (await readSamples(input, { needs })).samples.map(pick).sort();
    const choices = {
      ip: ({ at }) => `${at.address}`,
      'comm,tid': ({ thread }) => `${thread.name} ${thread.tid}`,
      'pid,tid,cpu,period,ip,sym': ({ thread, period, at }) => `${thread.pid} ${period} ${at.address}`,
      'time,event,addr,weight,ip,dso': ({ time, event, dataAddress, weight, at }) =>
        `${time} ${event} ${dataAddress} ${weight} ${at.address}`,
      'comm,tid,misc,ip,sym,symoff,dso,srcline,uregs': ({ thread, at, registers }) =>
        `${thread.tid} ${at.address} ${registers.r15}`,
      uregs: ({ registers }) => `${registers.r15}`,
    };
    for (const [columns, pick] of Object.entries(choices)) {
      assert.deepEqual(
        await summary(script('--ns', '-F', columns), pick),
        await summary(path, pick),
        `${columns} in ${folder}`,
      );
    }
  });

  it('reads pipe mode from standard input, and the folder of --threads', async () => {
    const folder = scratchFolder();
    const piped = run(folder, [
      'perf',
      'record',
      '-N',
      '--no-bpf-event',
      '-o',
      '-',
      '-e',
      'cpu-clock,page-faults',
      '--',
      jit,
      folder,
      '30',
    ]);
    const count = (path: string) =>
      run(folder, ['perf', 'script', '-F', 'event', '-i', path]).toString().split('\n').length - 1;
    const { samples, events } = tailorprofJson(['info', '-'], { input: piped });
    assert.equal(samples, count(saved(piped)));
    assert.deepEqual(
      events.map(({ name }) => name.replace(':u', '')),
      ['cpu-clock', 'page-faults'],
    );
    const threaded = record(folder, ['--threads'], [jit, folder, '30']);
    assert.equal((await readSamples(join(threaded, 'data'))).total, count(threaded));
  });

  it('passes the conformance kit and seeded mutations of real files', async () => {
    const flags = ['-k', '1', '-g', '--user-regs=r15'];
    const [plain, compressed] = [recordJit(flags, 3), recordJit([...flags, '-z'], 3)];
    const count = ({ script }) => readFileSync(script('-G', '-F', 'ip'), 'utf8').split('\n').length - 1;
    for (const [source, path, samples] of [
      [perfDataSource, plain.path, count(plain)],
      [perfDataSource, compressed.path, count(compressed)],
      [perfScriptSource, plain.script('-F', '+uregs'), count(plain)],
      [foldedSource, saved('main;scan 3\nmain;join;hash 4\n'), 7],
    ]) {
      for (const check of sampleSourceChecks(source, [{ path, samples }])) await check.run();
      await survivesMutations(source, readFileSync(path), 30);
    }
  });
});
