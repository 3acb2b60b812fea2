import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { compileJavaScript, JavaScriptSampler } from '../../adapters/runtimes/v8/index.js';
import { injectedCostCheck } from '../../sdk/conformance/index.js';
import { DictionaryBuilder, SourceBuilder } from '../../sdk/index.js';
import { projectPath, scratchFolder } from '../support/paths.js';
import { samplesBy } from '../support/profiles.js';
import { assertShares, reportOn } from '../support/samples.js';

const spin = (turns) => `for (let turn = 0; turn < ${turns}; turn++) value = Math.imul(value ^ (value >>> 15), 77);`;

/** Samples a function whose operators each write some lines, and that can call `helper`. */
function profileOf(lines: Record<string, string>, helper?: (value: number) => number) {
  const dictionary = new DictionaryBuilder();
  const level = dictionary.level('operator');
  const source = new SourceBuilder(dictionary, { file: 'query.js', level });
  for (const [id, text] of Object.entries(lines)) {
    level.add(id);
    level.within(id, () => source.line(text));
  }
  source.line('return value;');
  const sampler = JavaScriptSampler.start({ frequency: 5000 });
  const query = compileJavaScript(source, ['value', 'helper']);
  for (let call = 0; call < 20_000; call++) query(call, helper);
  return sampler.stop(dictionary.build());
}

describe('the JavaScript sampler', () => {
  it('bills injected cost to its operator', () => {
    // The sampler goes by the wall clock, so the extra work must outweigh what a busy machine adds to a run.
    const run = (injected) => profileOf({ scan: spin(300), join: spin(injected ? 25_000 : 300) });
    return injectedCostCheck({ run, level: 'operator', component: 'join', tolerance: 0.2, rounds: 2 }).run();
  });

  it("does not bill an inlined helper to the operator that has the helper's line number", async () => {
    const helper = new Function('value', `${spin(4000)} return value;`) as () => number;
    const samples = await samplesBy(profileOf({ idle: '\n'.repeat(10), caller: 'value = helper(value);' }, helper));
    assert.ok(samples.unattributed > 200, JSON.stringify(samples));
    assert.ok((samples.idle ?? 0) < 0.05 * samples.unattributed, JSON.stringify(samples));
  });

  it('refuses a frequency out of range, and a second stop', () => {
    assert.throws(() => JavaScriptSampler.start({ frequency: 0 }), /from 1 to 100000/);
    const sampler = JavaScriptSampler.start();
    sampler.stop();
    assert.throws(() => sampler.stop(), /stopped already/);
  });
});

describe('the JavaScript example', () => {
  const example = (name: string) => projectPath('examples/javascript', name);
  const truth = { 'Hash 2,000 rounds': 0.2, 'Hash 6,000 rounds': 0.3, 'Hash 20,000 rounds': 0.5 };

  // It takes about 6,000 samples, so 3 points are more than four standard errors.
  it('attributes its known cost within 3 points, with no addon, and so does node --cpu-prof', async () => {
    const folder = scratchFolder();
    const flags = ['--no-addons', '--cpu-prof', '--cpu-prof-interval=250', '--cpu-prof-name=run.cpuprofile'];
    const output = execFileSync(process.execPath, [...flags, example('main.js'), '-o', 'run.tprof'], { cwd: folder });
    assert.match(output.toString(), /%.*Hash 20,000 rounds/);
    assertShares((await reportOn(join(folder, 'run.tprof'), 'operator')).shares, truth, 3);

    const { components } = await reportOn(join(folder, 'run.cpuprofile'), 'line');
    const samplesAt = (line: number) => components.find(({ id }) => id === `query.js:${line}`)?.samples ?? 0;
    // A loop is its head and its body, and the processor decides how samples fall between those two lines.
    const [first, second, third] = [4, 8, 12].map((head) => samplesAt(head) + samplesAt(head + 1));
    const total = first + second + third;
    assertShares({ first: first / total, third: third / total }, { first: 0.2, third: 0.5 }, 3);
  });
});
