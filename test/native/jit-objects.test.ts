import assert from 'node:assert/strict';
import { execFileSync, spawnSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { codeOfObject } from '../../adapters/formats/perf/index.js';
import { saveDictionary, validateDictionary, type Dictionary } from '../../sdk/index.js';
import { tailorprof, tailorprofJson } from '../support/command-line.js';
import { projectPath, scratchFolder } from '../support/paths.js';
import { requires } from '../support/requirements.js';
import { assertNear, program, requiresSampling } from './programs.js';

const kernels = projectPath('test/native/programs/two-kernels.c');
const lineOf = (mark: string) =>
  readFileSync(kernels, 'utf8')
    .split('\n')
    .findIndex((line) => line.includes(mark)) + 1;
const shareOf = ({ components }, name: string) => components.find((each) => each.name === name)?.share ?? 0;

function record(command: string[], flags: string[] = []) {
  const output = join(scratchFolder(), 'run.tprof');
  const { status, stderr } = tailorprof(['record', '-o', output, ...flags, '--', ...command]);
  assert.equal(status, 0, stderr);
  return { output, stderr, report: (...more: string[]) => tailorprofJson(['report', output, ...more]) };
}

function objectOf(name: string) {
  const path = join(scratchFolder(), `${name}.o`);
  const input = `long ${name}(long n) { long x = 1; while (n--) x = x * 31 + (x >> 7); return x; }`;
  execFileSync('gcc', ['-O1', '-x', 'c', '-c', '-o', path, '-'], { input });
  return path;
}

function dictionaryOf(ids: string[], rest: Partial<Dictionary>): Dictionary {
  const levels = [{ id: 'operator', components: ids.map((id) => ({ id, name: id })) }];
  return { format: 'tailorprof-dictionary', version: 1, levels, ...rest };
}

describe('the GDB JIT interface', () => {
  beforeEach(function () {
    requiresSampling(this, 'perf-event');
  });

  for (const kind of ['mcjit', 'orc']) {
    it(`gives the symbols, lines and callers of LLVM's ${kind}`, function () {
      requires(
        this,
        ['lli', 'clang'].every((tool) => spawnSync(tool, ['--version']).status === 0),
        'lli or clang is not installed',
      );
      const [code, dictionary] = ['kernels.ll', 'd.json'].map((name) => join(scratchFolder(), name));
      execFileSync('clang', ['-O2', '-g', '-fomit-frame-pointer', '-S', '-emit-llvm', kernels, '-o', code]);
      const ids = ['chain', 'waves'];
      const lines = ids.map((id) => ({
        file: 'two-kernels.c',
        lines: [lineOf(`the ${id}`), lineOf(`the ${id}`)] as [number, number],
        level: 'operator',
        component: id,
      }));
      saveDictionary(dictionary, dictionaryOf(ids, { code: lines }));
      const { report, output } = record([
        'sh',
        '-c',
        `cp ${dictionary} $TAILORPROF_DICTIONARIES; lli -jit-kind=${kind} ${code}`,
      ]);
      assertNear(shareOf(report(), 'chain'), 0.25, 0.06, 'the share of chain');
      assertNear(shareOf(report(), 'waves'), 0.75, 0.08, 'the share of waves');
      const stacks = tailorprof(['export', output, '--format', 'folded', '--level', 'symbol', '-o', '-']).stdout;
      assert.match(stacks, /;main;waves;\w*sin.* \d{3}/);
      assert.ok(report('--level', 'module').components.every(({ name }) => !name.includes('jit-object')));
    });
  }

  it('tells apart objects that reuse an address, and loses only the names of a damaged one', () => {
    const damaged = join(scratchFolder(), 'damaged');
    writeFileSync(damaged, 'no object at all'.repeat(20));
    const { report, stderr } = record([program('gdb-jit.c'), objectOf('first'), objectOf('second'), damaged]);
    const symbols = report('--level', 'symbol');
    // A change is noticed within some tens of milliseconds.
    for (const name of ['first', 'second']) assertNear(shareOf(symbols, name), 0.31, 0.05, `the share of ${name}`);
    assertNear(symbols.otherShares.unattributed.share, 0.37, 0.08, 'the share without a name');
    assert.match(stderr, /registered an object that is damaged/);
  });
});

describe('the code of an object file', () => {
  it('gives ranges and flow that attribute a recording, and name it when it has no symbols', async function () {
    requiresSampling(this, 'perf-event');
    const binary = program('two-kernels.c', ['-g', '-no-pie', '-Wl,--no-as-needed', '-lm']);
    const ids = ['chain', 'waves'];
    const ownerOf = ([{ line }]) => {
      const component = ids.find((id) => lineOf(`the ${id}`) === line);
      return component && { level: 'operator', component };
    };
    const { code, flow } = await codeOfObject(binary, { ownerOf });
    const dictionary = dictionaryOf(ids, { code, flow });
    assert.deepEqual(validateDictionary(dictionary), []);
    const symbols = execFileSync('nm', ['-S', binary], { encoding: 'utf8' });
    const [address, size] = /^(\w+) (\w+) T chain$/m
      .exec(symbols)
      .slice(1)
      .map((hex) => parseInt(hex, 16));
    const loop = flow.find((range) => Number(range.address) === address);
    assert.equal(loop.size, size);
    const heads = loop.targets.filter(({ offset, predecessors }) => predecessors.some((from) => from > offset));
    assert.deepEqual([loop.targets[0], heads[0].predecessors.length], [{ offset: 0, predecessors: [] }, 2]);

    const [stripped, path] = ['stripped', 'd.json'].map((name) => join(scratchFolder(), name));
    execFileSync('strip', ['-o', stripped, binary]);
    saveDictionary(path, dictionary);
    const { report } = record([stripped]);
    assertNear(shareOf(report('-d', path), 'waves'), 0.75, 0.06, 'the share of waves');
    assertNear(shareOf(report('-d', path, '--level', 'symbol'), 'chain'), 0.25, 0.06, 'the symbol chain');
    assert.ok(shareOf(report('-d', path, '--level', 'symbol'), 'waves') < 0.15);
  });

  it('refuses what is no ELF file', async () => {
    await assert.rejects(
      codeOfObject(kernels, { ownerOf: () => undefined }),
      /two-kernels\.c: byte 0: not an ELF file/,
    );
  });
});
