import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { recorderChecks } from '../../sdk/conformance/index.js';
import { openProfile, record, type Recorder } from '../../sdk/index.js';
import { withAdapters } from '../../sdk/plugins/adapters.js';
import { chooseEngine, wireEngines } from '../../sdk/recording/engines.js';
import { runJob } from '../../sdk/recording/job.js';
import { tailorprof, tailorprofJson } from '../support/command-line.js';
import { projectPath, scratchFolder } from '../support/paths.js';
import { profileOf } from '../support/profiles.js';
import { assertShares, readSamples, reportOn } from '../support/samples.js';

/** The toy and its recorder in a project of their own, which has tailorprof installed. */
const outside = scratchFolder();
cpSync(projectPath('examples/recorder'), outside, { recursive: true });
mkdirSync(join(outside, 'node_modules'));
symlinkSync(projectPath(), join(outside, 'node_modules/tailorprof'));
writeFileSync(join(outside, 'package.json'), '{ "type": "module" }');
const [toy, toyPlugin] = ['toy', 'toy-recorder.js'].map((name) => join(outside, name));
const toyRecorder: Recorder = (await import(pathToFileURL(toyPlugin).href)).default.recorders[0];

const output = () => join(scratchFolder(), 'run.tprof');
const spin = (milliseconds: number, then = '') => [
  process.execPath,
  '-e',
  `for (const end = Date.now() + ${milliseconds}; Date.now() < end; ); ${then}`,
];

describe('recorders', function () {
  this.timeout(120_000);

  before(() => execFileSync('cc', ['-O1', '-o', toy, join(outside, 'toy.c')]));

  describe("the toy engine's", () => {
    for (const { name, run } of recorderChecks(toyRecorder, { command: [toy], hottest: 'Sum' })) it(name, run);

    it('has under 60 lines, and finds the known cost through the command line', async () => {
      assert.ok(readFileSync(toyPlugin, 'utf8').split('\n').length < 60);
      const file = output();
      const run = tailorprof(['record', '--plugin', toyPlugin, '--engine', 'toy', '-o', file, '--', toy]);
      assert.equal(run.status, 0, run.stderr);
      assertShares((await reportOn(file, 'operator')).shares, { Sum: 0.75, Scan: 0.25 }, 12);
    });

    it('is asked by doctor', () => {
      const { recorders } = tailorprofJson(['doctor', '--plugin', toyPlugin], { cwd: scratchFolder() });
      const { needs } = recorders.find(({ name }) => name === 'toy');
      assert.deepEqual(
        needs.map(({ works, remedy }) => [works, remedy]),
        [[false, 'cc -O1 -o toy toy.c']],
      );
    });
  });

  it('fail the conformance kit if they give no dictionaries, or change this process', async () => {
    const mute: Recorder = {
      ...toyRecorder,
      prepare: async (job, runtime) => ({ sampling: await runtime.sample(job) }),
    };
    const meddling: Recorder = {
      ...toyRecorder,
      prepare(job, runtime) {
        process.env.TOY_MEDDLED = 'yes';
        return toyRecorder.prepare(job, runtime);
      },
    };
    const example = { command: [toy], hottest: 'Sum' };
    await assert.rejects(recorderChecks(mute, example)[0].run(), /The costliest operators are/);
    await assert.rejects(recorderChecks(meddling, example)[0].run(), /through "environment"/);
    delete process.env.TOY_MEDDLED;
  });

  it('are listed when an unknown one is asked for', () => {
    const run = tailorprof(['record', '--engine', 'sprak', '-o', output(), '--', 'echo', 'ran']);
    assert.deepEqual([run.status, run.stdout], [2, '']);
    assert.match(run.stderr, /"sprak" is not an engine\. Did you mean "spark"\? Choose from .*native/);
  });

  it('that fail to prepare say why, and the command does not start', async () => {
    const [file, trace] = [output(), join(scratchFolder(), 'ran')];
    const broken: Recorder = { name: 'broken', description: '', prepare: () => assert.fail('no licence') };
    const plugins = [{ name: 'broken', recorders: [broken] }];
    await assert.rejects(
      record({ engine: 'broken', plugins, command: ['touch', trace], output: file }),
      /broken recorder.*no licence/,
    );
    assert.deepEqual([existsSync(trace), existsSync(file)], [false, false]);
  });

  it('that fail later leave the command running, and keep what was recorded', async () => {
    const failing: Recorder = {
      name: 'failing',
      description: '',
      prepare: async (job, runtime) => ({
        sampling: await runtime.sample(job),
        dictionaries: () => assert.fail('gone'),
      }),
    };
    const file = output();
    const plugins = [{ name: 'failing', recorders: [failing] }];
    const result = await record({ engine: 'failing', plugins, command: spin(800, 'process.exit(4)'), output: file });
    assert.equal(result.status, 4);
    const { total, warnings } = await readSamples(file);
    assert.ok(total > 100, `${total} samples`);
    assert.match(warnings, /The recorder failed.*gone/);
  });

  it('get their samplers and symbolizers from the container', async () => {
    const container = await wireEngines(await withAdapters());
    const piece = () => profileOf([{ at: 0x10, time: 1 }]);
    const sampling = { backlog: 0, preview: async () => undefined, take: async () => piece() };
    container.rebind('samplers').toConstantValue({ name: 'signal', runtime: 'native', start: async () => sampling });
    const name = (locations) => locations.forEach((location) => (location.symbol = 'swapped'));
    container.rebind('symbolizers').toConstantValue({ name: 'test', start: () => name });
    const options = { command: ['true'], output: output(), sampler: 'signal' };
    await runJob(chooseEngine(container, options), options);
    assert.deepEqual(
      (await readSamples(options.output)).samples.map(({ at }) => at.symbol),
      ['swapped'],
    );
  });

  describe('with rolling files', () => {
    const folder = join(scratchFolder(), 'run');
    let whileRunning: number;
    let result: Awaited<ReturnType<typeof record>>;

    before(async () => {
      const recording = record({ command: spin(3500), output: folder, rolling: { seconds: 0.5 } });
      await new Promise((resolve) => setTimeout(resolve, 2000));
      whileRunning = (await readSamples(folder)).total;
      result = await recording;
    });

    it('write files that open alone, and add up to their folder', async () => {
      assert.ok(result.files.length >= 4, `${result.files.length} files`);
      let sum = 0;
      for (const file of result.files) sum += (await readSamples(file)).total;
      const whole = await readSamples(folder);
      assert.deepEqual([whole.total, result.samples, whole.warnings], [sum, sum, '']);
      assert.ok(whileRunning > 0 && whileRunning < sum, `${whileRunning} of ${sum}`);
    });

    it('name a damaged, a foreign and a half-written file, and report on the rest', async () => {
      const copy = scratchFolder();
      cpSync(folder, copy, { recursive: true });
      const [first, second, ...sound] = readdirSync(copy).map((name) => join(copy, name));
      writeFileSync(first, readFileSync(first).fill(7, 20, 40));
      writeFileSync(second, readFileSync(second).subarray(0, 40));
      writeFileSync(join(copy, 'notes.txt'), 'Ran on Tuesday.');
      let sum = 0;
      for (const file of sound) sum += (await readSamples(file)).total;
      const { total, warnings } = await readSamples(copy);
      assert.equal(total, sum);
      for (const named of [/000001\.tprof: .*damaged/, /000002\.tprof: .*cut short/, /notes\.txt: not a recording/]) {
        assert.match(warnings, named);
      }
      await assert.rejects(openProfile(scratchFolder()), /holds no recording/);
    });

    it('keep only the newest, if asked to', () => {
      const kept = join(scratchFolder(), 'run');
      const run = tailorprof(['record', '-o', kept, '--roll-time', '300ms', '--keep', '2', '--', ...spin(4000)]);
      assert.equal(run.status, 0, run.stderr);
      const numbers = readdirSync(kept).map((name) => parseInt(name));
      assert.ok(numbers.length === 2 && numbers[0] >= 3 && numbers[1] === numbers[0] + 1, numbers.join());
    });
  });
});
