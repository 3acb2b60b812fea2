import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import protobuf from 'protobufjs';
import { pprofSource } from '../../adapters/formats/pprof/source.js';
import { sampleSourceChecks } from '../../sdk/conformance/index.js';
import { tailorprofJson } from '../support/command-line.js';
import { survivesMutations } from '../support/mutations.js';
import { projectPath } from '../support/paths.js';
import { flatDictionary } from '../support/profiles.js';
import { hasCommand, requires, requiresCorpus } from '../support/requirements.js';
import { readSamples, reportOn, saved } from '../support/samples.js';

const type = protobuf.parse(readFileSync(projectPath('schemas/pprof.proto'), 'utf8')).root.lookupType('Profile');
const stringTable = [
  '',
  ...'samples count cpu nanoseconds hash probe main q.go /app operator join __proto__ thread w1 rows'.split(' '),
];
const text = (value: string) => stringTable.indexOf(value);
const label = (key: string, value: string) => ({ key: text(key), str: text(value) });

function encode(changes = {}) {
  const profile = {
    sampleType: [
      { type: text('samples'), unit: text('count') },
      { type: text('cpu'), unit: text('nanoseconds') },
    ],
    sample: [
      { locationId: [1, 2], value: [3, 300], label: [label('operator', 'join'), label('thread', 'w1')] },
      { locationId: [2], value: [1, 500], label: [label('operator', '__proto__'), { key: text('rows'), num: 7 }] },
      { locationId: [], value: [2, 200] },
    ],
    mapping: [{ id: 1, memoryStart: 0x1000, filename: text('/app') }],
    location: [
      {
        id: 1,
        mappingId: 1,
        address: 0x1010,
        line: [1, 2].map((functionId) => ({ functionId, line: 10 * functionId })),
      },
      { id: 2, line: [{ functionId: 3, line: 30 }] },
    ],
    function: ['hash', 'probe', 'main'].map((name, index) => ({
      id: index + 1,
      name: text(name),
      filename: text('q.go'),
    })),
    stringTable,
    ...changes,
  };
  return Buffer.from(type.encode(type.fromObject(profile)).finish());
}

describe('pprof import', () => {
  it('reads counts, weights, lines, inlined frames and threads, gzipped or not', async () => {
    for (const bytes of [encode(), gzipSync(encode())]) {
      const { samples, events, total } = await readSamples(saved(bytes));
      assert.deepEqual([events, total], [[{ name: 'cpu', unit: 'nanoseconds' }], 6]);
      const [{ at, callers, count, period, thread }] = samples;
      const inlinedInto = [{ symbol: 'probe', file: 'q.go', line: 20 }];
      assert.deepEqual(at, { symbol: 'hash', file: 'q.go', line: 10, inlinedInto, address: 0x1010n, module: '/app' });
      assert.deepEqual(
        [callers, count, period, thread],
        [[{ symbol: 'main', file: 'q.go', line: 30 }], 3, 300, { name: 'w1' }],
      );
    }
  });

  it('makes a level of each label', () => {
    const shares = (level: string) =>
      tailorprofJson(['report', saved(encode()), '--level', level]).components.map(
        ({ name, share }) => `${name} ${share}`,
      );
    assert.deepEqual(shares('operator'), ['__proto__ 0.5', 'join 0.3']);
    assert.deepEqual(shares('rows'), ['7 0.5']);
  });

  it("keeps labels and a dictionary's lines out of each other's way", async () => {
    const dictionary = flatDictionary([], {
      levels: [{ id: 'task', components: [{ id: 'drive', name: 'drive' }] }],
      code: [{ file: 'q.go', lines: [30, 30], level: 'task', component: 'drive' }],
    });
    const report = (level: string) => reportOn(saved(encode()), level, { dictionaries: [dictionary] });
    assert.equal((await report('task')).shares.drive, 0.8);
    assert.equal((await report('rows')).shares[7], 0.5);
  });

  it('counts samples by the period where the file has no counts', async () => {
    const cpu = { type: text('cpu'), unit: text('nanoseconds') };
    const bytes = encode({
      sampleType: [cpu],
      periodType: cpu,
      period: 100,
      sample: [{ locationId: [2], value: [700] }],
    });
    assert.equal((await readSamples(saved(bytes))).total, 7);
  });

  it('gives the whole samples of a cut file, and warns', async () => {
    const { total, warnings } = await readSamples(saved(encode().subarray(0, -3)));
    assert.equal(total, 6);
    assert.match(warnings, /input: byte \d+: the file is cut short/);
  });

  it('reports damage with its offset', async () => {
    const cases = [
      [{ locationId: [9], value: [1, 1] }, /byte 12: this refers to location 9/],
      [{ value: [1] }, /byte 12: a sample has 1 values for 2 sample types/],
      [{ value: [-1, -1] }, /byte 12: a negative value/],
    ] as const;
    for (const [sample, message] of cases)
      await assert.rejects(readSamples(saved(encode({ sample: [sample] }))), message);
  });

  it('reads a stack of 100,000 frames', async () => {
    const bytes = encode({ sample: [{ locationId: Array(100_001).fill(2), value: [1, 1] }] });
    assert.equal((await readSamples(saved(bytes))).samples[0].callers.length, 100_000);
  });

  it('passes the conformance kit and seeded mutations', async () => {
    for (const check of sampleSourceChecks(pprofSource, [{ path: saved(encode()), samples: 6 }])) await check.run();
    await survivesMutations(pprofSource, encode(), 500);
  });

  it('has the totals and the hottest function of go tool pprof for each public file', async function () {
    const folder = join(requiresCorpus(this), 'pprof');
    requires(this, hasCommand('go'), 'needs Go for its pprof');
    for (const path of readdirSync(folder).map((name) => join(folder, name))) {
      const pprof = (...flags: string[]) =>
        execFileSync('go', ['tool', 'pprof', '-symbolize=none', ...flags, path], {
          maxBuffer: 1 << 30,
          stdio: 'pipe',
        }).toString();
      const [types, ...lines] = pprof('-raw').split('\nSamples:\n')[1].split('\nLocations')[0].split('\n');
      const rows = lines
        .flatMap((line) => /^([ \d]+):/.exec(line)?.slice(1) ?? [])
        .map((row) => row.trim().split(/ +/));
      const { samples } = await readSamples(path);
      types.split(' ').forEach((type, column) => {
        const name = type.split('/')[0];
        const weights = samples.filter(({ event }) => event === name).map(({ period }) => period);
        const values = weights.length > 0 ? weights : samples.map(({ count }) => count);
        const expected = rows.reduce((sum, row) => sum + Number(row[column]), 0);
        assert.equal(
          values.reduce((a, b) => a + b),
          expected,
          `${type} of ${path}`,
        );
      });
      const [, percent, name] = /cum%\n *\S+ +([\d.]+)% +\S+ +\S+ +\S+ +(.*)/.exec(pprof('-top', '-noinlines'));
      const [hottest] = (await reportOn(path, 'symbol')).components;
      assert.equal(hottest.name, name);
      assert.ok(Math.abs(100 * hottest.share - Number(percent)) < 0.06, `${hottest.share} for ${percent}% in ${path}`);
    }
  });
});
