import assert from 'node:assert/strict';
import { execFileSync, spawnSync } from 'node:child_process';
import { readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { tailorprof, tailorprofJson } from '../support/command-line.js';
import { projectPath, scratchFolder } from '../support/paths.js';
import { hasCommand, requires } from '../support/requirements.js';
import { assertNear, requiresSampling } from './programs.js';

/** Splits a source into its profiling code and the rest. Comments and blank lines count as neither. */
function split(source: string) {
  const [profiling, engine]: string[][] = [[], []];
  let inBlock = false;
  for (const line of source.split('\n')) {
    if (/^\s*(\/\/|#) profiling: (begin|end)$/.test(line)) {
      assert.notEqual(inBlock, line.endsWith('begin'), `"${line}" is out of turn`);
      inBlock = !inBlock;
    } else if (!/^\s*(\/\/|\/\*|\* |\*\/|$)/.test(line)) {
      (inBlock || /(\/\/|#) profiling$/.test(line) ? profiling : engine).push(line);
    }
  }
  assert.ok(!inBlock, 'a block of profiling code does not end');
  return { profiling, engine };
}

describe('the example engines', () => {
  for (const language of ['native', 'java', 'javascript', 'cranelift', 'python']) {
    it(`${language} has at most 50 lines of profiling code`, () => {
      const folder = projectPath('examples', language);
      const parts = readdirSync(folder, { recursive: true, encoding: 'utf8' })
        .filter(
          (name) =>
            /\.(cc|h|java|js|ts|rs|py)$/.test(name) &&
            !name.startsWith('target') &&
            statSync(join(folder, name)).isFile(),
        )
        .map((name) => split(readFileSync(join(folder, name), 'utf8')));
      const count = parts.flatMap(({ profiling }) => profiling).length;
      assert.ok(count > 0 && count <= 50, `${count} lines`);
      assert.deepEqual(
        parts.flatMap(({ engine }) => engine).filter((line) => /tailorprof[./']|\btp_/.test(line)),
        [],
      );
    });
  }
});

describe('the native example', () => {
  const source = split(readFileSync(projectPath('examples/native/engine.cc'), 'utf8'));
  const build = (...sources: string[]) => {
    const output = join(scratchFolder(), 'engine');
    execFileSync('sh', [projectPath('examples/native/build.sh'), output, ...sources]);
    return output;
  };
  let engine: string;

  before(function () {
    requires(this, hasCommand('llvm-config'), "LLVM's development files are not installed");
    engine = build();
  });

  for (const [sampler, frequency] of [
    ['perf-event', 4000],
    ['poll', 100_000],
  ] as const) {
    // 7,000 samples give a standard error of 0.6 points.
    it(`attributes its known costs within 3 points with the ${sampler} sampler`, function () {
      requiresSampling(this, sampler);
      const output = join(scratchFolder(), 'run.tprof');
      const flags = ['-o', output, '--sampler', sampler, '--frequency', `${frequency}`];
      const { status, stderr } = tailorprof(['record', ...flags, '--', engine]);
      assert.equal(status, 0, stderr);
      const { components, samples, other } = tailorprofJson(['report', output, '--level', 'operator']);
      // The rest is LLVM: loading it, and compiling the query.
      const owned = components.reduce((sum, { share }) => sum + share, 0);
      assert.ok(owned > 0.9 && other.ambiguous < 0.01 * samples, `${owned}`);
      for (const [name, truth] of Object.entries({ Filter: 0.1, Project: 0.3, Lookup: 0.2, Sum: 0.4 })) {
        assertNear(components.find((component) => component.name === name).share / owned, truth, 0.03, name);
      }
    });
  }

  it('is a whole engine without its profiling lines', () => {
    const unprofiled = join(scratchFolder(), 'unprofiled.cc');
    writeFileSync(unprofiled, source.engine.join('\n'));
    const [expected, actual] = [engine, build(unprofiled)].map(
      (path) => spawnSync(path, ['1000'], { encoding: 'utf8' }).stdout,
    );
    assert.match(expected, /^\d+\n$/);
    assert.equal(actual, expected);
  });

  it('has all of those lines in the guide', () => {
    const guide = readFileSync(projectPath('docs/native-engines.md'), 'utf8');
    const code = source.profiling.map((line) => line.replace(/\s*\/\/ profiling$/, '').trim());
    assert.deepEqual(
      code.filter((line) => !guide.includes(line)),
      [],
    );
  });
});
