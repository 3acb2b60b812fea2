import assert from 'node:assert/strict';
import fc from 'fast-check';
import { cpuProfileSource } from '../../adapters/formats/cpuprofile/source.js';
import { readMembers } from '../../adapters/formats/cpuprofile/json-members.js';
import { sampleSourceChecks } from '../../sdk/conformance/index.js';
import { inMemory } from '../../sdk/conformance/sources.js';
import { survivesMutations } from '../support/mutations.js';
import { readSamples, saved } from '../support/samples.js';

const node = (id: number, functionName: string, more = {}) => ({
  id,
  callFrame: { functionName, url: id === 1 ? '' : 'file:///app/q.js', lineNumber: id },
  ...more,
});
const nodes = [node(1, '(root)', { children: [2] }), node(2, 'run', { children: [3] }), node(3, '')];
const listed = { nodes, startTime: 1000, samples: [2, 3, 2, 3], timeDeltas: [10, 30, -20, 50] };
const read = (json: object, options = {}) => readSamples(saved(JSON.stringify(json)), options);
const shown = ({ samples }) =>
  samples.map(({ at, callers }) => [at, ...callers].map(({ symbol }) => symbol).join(' < '));

describe('cpuprofile import', () => {
  it('sums negative time deltas, then sorts', async () => {
    const profile = await read(listed);
    assert.deepEqual(shown(profile), ['run', 'run', '(anonymous q.js:4) < run', '(anonymous q.js:4) < run']);
    assert.deepEqual(
      profile.samples.map(({ time, period }) => [time, period]),
      [
        [1_010_000n, 10_000],
        [1_020_000n, 20_000],
        [1_040_000n, 30_000],
        [1_070_000n, 20_000],
      ],
    );
  });

  it('reads the old tree, with timestamps, with samples alone and with counts alone', async () => {
    const leaf = { id: 3, functionName: 'leaf', hitCount: 2, children: [] };
    const head = {
      id: 1,
      functionName: '(root)',
      children: [{ id: 2, functionName: 'run', hitCount: 1, children: [leaf] }],
    };
    const timed = await read({ head, samples: [3, 2, 3], timestamps: [7, 5, 9] });
    assert.deepEqual([shown(timed), timed.samples[0].time], [['run', 'leaf < run', 'leaf < run'], 5000n]);
    assert.deepEqual(shown(await read({ head, samples: [3, 2] })), ['leaf < run', 'run']);
    assert.equal((await read({ head })).total, 3);
  });

  it("gives lines from a node's ticks and never from where a function starts, or else times", async () => {
    const positionTicks = [{ line: 8, ticks: 1 }];
    const json = { ...listed, nodes: [nodes[0], nodes[1], node(3, 'f', { positionTicks })] };
    const { samples } = await read(json);
    assert.deepEqual(
      samples.map(({ at, count, callers }) => [at.file, at.line, count, callers[0]?.line]),
      [
        ['/app/q.js', undefined, 2, undefined],
        ['/app/q.js', 8, 1, undefined],
        ['/app/q.js', undefined, 1, undefined],
      ],
    );
    const needs = { symbols: true, lines: false, stacks: true, registers: [] };
    assert.equal((await read(json, { needs })).samples[0].time, 1_010_000n);
  });

  it('reads both layouts 50,000 frames deep', async () => {
    const depth = 50_000;
    const chain = Array.from({ length: depth }, (_, index) => node(index + 1, 'f', { children: [index + 2] }));
    assert.equal((await read({ nodes: chain, samples: [depth] })).samples[0].callers.length, depth - 1);
    const tree = `{"head":${'{"functionName":"f","children":['.repeat(depth)}{"hitCount":1}${']}'.repeat(depth)}}`;
    assert.equal((await readSamples(saved(tree))).samples[0].callers.length, depth);
  });

  it('reads UTF-16 with a BOM and CRLF', async () => {
    const text = `\ufeff${JSON.stringify(listed, null, 2).replaceAll('\n', '\r\n')}`;
    assert.equal((await readSamples(saved(Buffer.from(text, 'utf16le')))).total, 4);
  });

  it('streams JSON to the same members as JSON.parse, however the blocks fall', () => {
    const objects = fc.dictionary(fc.string({ unit: 'grapheme' }), fc.oneof(fc.array(fc.jsonValue()), fc.jsonValue()), {
      maxKeys: 4,
    });
    const property = fc.property(objects, fc.integer({ min: 4, max: 40 }), (json, blockSize) => {
      const text = JSON.stringify(json, null, 1);
      const whole = inMemory('json', Buffer.from(text));
      const input = { ...whole, read: (target, position) => whole.read(target.subarray(0, blockSize), position) };
      const members = new Map();
      for (const [name, value] of readMembers(input))
        members.set(name, members.has(name) ? members.get(name).concat(value) : value);
      assert.deepEqual(members, new Map(Object.entries(JSON.parse(text))));
    });
    fc.assert(property, { seed: 11, numRuns: 300 });
  });

  it('names the place and the cause of damage', async () => {
    await assert.rejects(
      read({ ...listed, samples: [2, 9], timeDeltas: [] }),
      /input: \/samples\/1: no node has the id 9/,
    );
    await assert.rejects(read({ ...listed, nodes: [...nodes, nodes[0]] }), /\/nodes\/3: two nodes have the id 1/);
    const loop = [node(2, 'a', { children: [3] }), node(3, 'b', { children: [2] })];
    await assert.rejects(read({ ...listed, nodes: loop }), /among its own callers/);
    await assert.rejects(
      readSamples(saved(JSON.stringify(listed, null, 1).slice(0, -9))),
      /input: line \d+, column \d+: .* ends too early/,
    );
  });

  it('passes the conformance kit and seeded mutations', async () => {
    const text = JSON.stringify({
      ...listed,
      nodes: [nodes[0], nodes[1], node(3, 'f', { positionTicks: [{ line: 8, ticks: 1 }] })],
    });
    for (const check of sampleSourceChecks(cpuProfileSource, [{ path: saved(text), samples: 4 }])) await check.run();
    await survivesMutations(cpuProfileSource, Buffer.from(text), 500);
  });
});
