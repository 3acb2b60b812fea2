import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { saveDictionary, writeProfile } from '../../sdk/index.js';
import { bin, tailorprof, tailorprofJson } from '../support/command-line.js';
import { projectPath, scratchFolder } from '../support/paths.js';
import { exampleDictionary, profileOf } from '../support/profiles.js';

describe('the reading commands', () => {
  const cwd = scratchFolder();
  const run = (line, options = {}) => tailorprof(line.split(' '), { cwd, ...options });
  const json = (line, options = {}) => tailorprofJson(line.split(' '), { cwd, ...options });
  const shares = ({ components, other }) => [components.map(({ id, samples }) => [id, samples]), other];
  const expected = [[['scan1', 700]], { kernel: 0, ambiguous: 200, unattributed: 100 }];

  before(async () => {
    const samples = [
      { at: 'scan_next', count: 700 },
      { at: 'hash_insert', count: 200 },
      { at: 'memcpy', count: 100 },
    ];
    await writeProfile(join(cwd, 'bare.tprof'), profileOf(samples));
    for (const folder of ['empty', 'written']) mkdirSync(join(cwd, folder));
    saveDictionary(join(cwd, 'written/1.json'), exampleDictionary());
    writeFileSync(join(cwd, 'written/2.json.tmp'), '{');
    saveDictionary(join(cwd, 'd.json'), exampleDictionary());
    saveDictionary(join(cwd, 'd.tpdict'), exampleDictionary());
    saveDictionary(
      join(cwd, 'bad.json'),
      exampleDictionary({ code: [{ symbol: 'f', level: 'operator', component: 'join7' }, { symbol: 'g' }] }),
    );
  });

  it('report with a dictionary in either form, from a file or gzipped standard input', () => {
    assert.deepEqual(shares(json('report bare.tprof --dictionary d.json')), expected);
    assert.deepEqual(
      shares(json('report - --dictionary d.tpdict', { input: gzipSync(readFileSync(join(cwd, 'bare.tprof'))) })),
      expected,
    );
  });

  it('take a folder of dictionaries', () => {
    assert.deepEqual(shares(json('report bare.tprof --dictionary written')), expected);
  });

  it('never write over an input', () => {
    writeFileSync(join(cwd, 'stacks'), 'main;scan 3\n');
    const contents = () => ['stacks', 'd.json'].map((name) => readFileSync(join(cwd, name), 'utf8'));
    const earlier = contents();
    for (const line of [
      'report stacks -o ./stacks',
      'report stacks -d d.json -o d.json',
      'report stacks -d written -o written/1.json',
      'diff bare.tprof stacks -o stacks',
      'export stacks --format pprof -o stacks',
      'import stacks -o stacks',
      'record -o stacks -- cat stacks',
    ]) {
      const { status, stderr } = run(line);
      assert.deepEqual([status, contents()], [2, earlier], line);
      assert.match(stderr, /is an input/);
    }
  });

  it('warn of text in a legacy code page', () => {
    writeFileSync(join(cwd, 'latin1'), 'main;scan 3\nmain;größe 4\n', 'latin1');
    assert.match(json('info latin1').warnings.join(), /^latin1: line 2: not UTF-8/);
  });

  it('import several recordings with their dictionary, even onto one of them', () => {
    assert.equal(run('import bare.tprof --dictionary d.json -o run.tprof').status, 0);
    assert.deepEqual(shares(json('report run.tprof --dictionary d.json')), expected);
    assert.equal(run('import run.tprof bare.tprof -o run.tprof').status, 0);
    const { format, samples, lost, events, dictionaries } = json('info run.tprof');
    assert.deepEqual(
      [format, samples, lost, events, dictionaries.length],
      ['tprof', 2000, 0, [{ name: 'cpu-clock', samples: 2000 }], 1],
    );
  });

  it('give the same messages for a bad dictionary as validate does', () => {
    const validated = run('validate bad.json');
    assert.equal(validated.status, 1);
    assert.match(
      validated.stdout,
      /^bad\.json: \/code\/0\/component: "join7" .* Did you mean "join1"\?\nbad\.json: \/code\/1: /,
    );
    for (const line of ['report bare.tprof -d bad.json', 'import bare.tprof -d bad.json -o x.tprof']) {
      const { status, stderr } = run(line);
      assert.deepEqual([status, stderr], [1, validated.stdout]);
    }
  });

  it('show coverage and the hottest code without an owner', () => {
    const { valid, coverage } = json('validate d.json --against bare.tprof');
    assert.deepEqual([valid, coverage.levels[0].attributed], [true, 0.7]);
    assert.deepEqual(
      coverage.unowned.map(({ code, reason }) => `${code} ${reason}`),
      ['hash_insert ambiguous', 'memcpy unattributed'],
    );
  });

  const failures = [
    ['report missing.tprof', 1, /^missing\.tprof: cannot read: no such file/],
    ['info d.json', 1, /^d\.json: this is a dictionary/],
    ['report bare.tprof --level operator', 1, /need a dictionary/],
    ['report bare.tprof -o nowhere/x.txt', 1, /^nowhere\/x\.txt: cannot write/],
    ['report bare.tprof -o /dev/full', 1, /no space left/],
    ['report bare.tprof --plugin nothing.js', 1, /^nothing\.js: cannot load/],
    ['report bare.tprof --from 5', 2, /with its unit/],
    ['report bare.tprof --format yaml', 2, /not a format/],
    ['report bare.tprof -d empty', 1, /^empty: the folder holds no \.json/],
    ['import bare.tprof -o run.html', 2, /writes a \.tprof there/],
    ['report bare.tprof -o new.tprof', 2, /writes no \.tprof/],
    ['bare.tprof', 2, /To read this file: tailorprof report bare\.tprof/],
    ['report', 2, /missing required argument/],
    ['reprot', 2, /Did you mean report/],
  ];
  for (const [line, status, message] of failures) {
    it(`fail cleanly: ${line}`, () => {
      const result = run(line);
      assert.deepEqual([result.status, result.stdout], [status, '']);
      assert.match(result.stderr, message);
      assert.doesNotMatch(result.stderr, /^\s+at /m);
    });
  }

  it('colour only on request, and stop quietly at a closed pipe', async () => {
    const coloured = (env) =>
      run('report bare.tprof', { env: { PATH: process.env.PATH, ...env } }).stdout.includes('\x1b[');
    assert.deepEqual([{}, { FORCE_COLOR: '1' }, { FORCE_COLOR: '1', NO_COLOR: '1' }].map(coloured), [
      false,
      true,
      false,
    ]);
    await writeProfile(
      join(cwd, 'wide.tprof'),
      profileOf(
        Array.from({ length: 9000 }, (_, id) => ({ at: `f${id}` })),
        [],
        { step: 9000 },
      ),
    );
    const { status, stderr } = spawnSync(
      'bash',
      ['-c', 'set -o pipefail; "$0" "$1" report wide.tprof | head -1', process.execPath, bin],
      { cwd, encoding: 'utf8' },
    );
    assert.deepEqual([status, stderr], [0, '']);
  });

  it('take a source, a symbolizer, a report and an exporter from a plug-in', () => {
    const inExample = { cwd: projectPath('examples/plugin') };
    assert.equal(
      run('report example.ticks --plugin plugin.js --view hottest', inExample).stdout,
      '"routine2": 3 samples\n',
    );
    const output = join(cwd, 'samples.jsonl');
    assert.equal(run(`export example.ticks --plugin ./plugin.js --format jsonl -o ${output}`, inExample).status, 0);
    assert.equal(readFileSync(output, 'utf8').split('\n')[0], '{"time":1000,"owners":["routine1"]}');
  });

  it('say what a faulty plug-in lacks', () => {
    writeFileSync(join(cwd, 'faulty.mjs'), 'export default { name: "x", reports: [{ name: "table" }] }');
    assert.match(run('info bare.tprof --plugin faulty.mjs').stderr, /^faulty\.mjs: .* has no method "render"/);
    writeFileSync(
      join(cwd, 'twin.mjs'),
      'export default { name: "x", reports: [{ name: "table", formats: [], render() {} }] }',
    );
    assert.match(run('info bare.tprof --plugin twin.mjs').stderr, /has a "table" already/);
  });
});
