import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import fc from 'fast-check';
import { RangeHistory } from '../../adapters/formats/perf/range-history.js';
import { forMutations } from '../support/mutations.js';
import { readSamples, saved } from '../support/samples.js';
import { eventOf, fileOf, jit } from './perf-file.js';

const clock = eventOf();

/** A recording of process 10, with samples at `[address, time]`, and a symbol file beside it. */
function recording(beside, places, { event = clock, records = [] } = {}) {
  const mappings = [event.mmap({ path: '//anon', size: 0x8000 })];
  if (beside['jit-10.dump']) mappings.push(event.mmap({ path: '/elsewhere/jit-10.dump', start: 0x90000 }));
  const samples = places.map(([ip, time = 100, pid = 10]) => event.sample({ ip, time, pid }));
  return saved(fileOf([event], [...mappings, ...records, ...samples]), beside);
}

async function names(...parts: Parameters<typeof recording>) {
  const { samples, warnings } = await readSamples(recording(...parts));
  const shown = samples.map(({ at }) => (at.line ? `${at.symbol} ${at.file}:${at.line}` : at.symbol));
  return { shown, warnings };
}

const dump = (records: Buffer[], options = {}) => ({ 'jit-10.dump': jit.file(records, options) });

describe('jitdump', () => {
  const reused = [
    jit.load({ name: 'first', time: 10 }),
    jit.load({ name: 'second', time: 200, index: 1 }),
    jit.load({ name: 'alone', start: 0x2000, time: 10, index: 2 }),
  ];
  const places = [[0x1000, 5], [0x1000, 199], [0x10ff, 200], [0x1100, 200], [0x2000]];

  it('resolves a reused address by time', async () => {
    assert.deepEqual(await names(dump(reused), places), {
      shown: [undefined, 'first', 'second', undefined, 'alone'],
      warnings: '',
    });
  });

  it('follows moved code, with its lines', async () => {
    const records = [
      jit.lines([
        [0, 3, 'q.c'],
        [8, 4, '\xff'],
      ]),
      jit.load({ name: 'f' }),
      jit.move({ from: 0x1000, to: 0x3000, time: 200 }),
    ];
    const { shown } = await names(dump(records), [[0x1007], [0x3008], [0x1007, 300], [0x3008, 300]]);
    assert.deepEqual(shown, ['f q.c:3', undefined, undefined, 'f q.c:4']);
  });

  it('keeps its symbols under a later anonymous mapping, but not under a later binary', async () => {
    const records = [clock.mmap({ path: '//anon', time: 50 }), clock.mmap({ path: '[library]', time: 150 })];
    const { shown } = await names(dump([jit.load({ name: 'f' })]), [[0x1000], [0x1000, 200]], { records });
    assert.deepEqual(shown, ['f', undefined]);
  });

  it('serves a forked child with the code of the time of the fork', async () => {
    const records = [clock.fork({ pid: 11, parent: 10, time: 100 })];
    assert.deepEqual((await names(dump(reused), [[0x1000, 300, 11]], { records })).shown, ['first']);
  });

  it('names the cause and the flag when the clocks differ, and does not guess', async () => {
    const late = [10, 200].map((time) => jit.load({ name: `f${time}`, time: 1e15 + time }));
    for (const { shown, warnings } of [
      await names(dump(reused), places, { event: eventOf({ monotonic: false }) }),
      await names(dump(reused, { flags: 1 }), places),
      await names(dump([...late, jit.load({ name: 'alone', start: 0x2000, time: 1e15 })]), places),
    ]) {
      assert.deepEqual(shown, [undefined, undefined, undefined, undefined, 'alone']);
      assert.match(warnings, /jit-10\.dump: .*(clock|cycles|CLOCK).*perf record -k 1/);
    }
  });

  it('keeps the whole records of a cut file', async () => {
    const { shown, warnings } = await names({ 'jit-10.dump': jit.file(reused).subarray(0, -5) }, places);
    assert.deepEqual(shown, [undefined, 'first', 'second', undefined, undefined]);
    assert.match(warnings, /jit-10\.dump: byte 677: the last record is cut short/);
  });

  it('undoes the shift that V8 and LLVM give their lines', async () => {
    const records = [
      jit.lines([
        [0x40, 3, 'q.c'],
        [0x48, 4, 'q.c'],
      ]),
      jit.load({ name: 'f' }),
    ];
    assert.deepEqual((await names(dump(records), [[0x1007], [0x1008]])).shown, ['f q.c:3', 'f q.c:4']);
  });

  it("recovers the file names that Node 20 garbles, for the function's own script only", async () => {
    const [own, inlined] = ['\x92\0\0G}V\x7f', '\x81\0\xeb\x18\x89V\x7f'];
    const rows = [
      [0x40, 3, own],
      [0x48, 9, inlined],
      [0x50, 4, own],
    ];
    const records = [jit.lines(rows), jit.load({ name: 'JS:*f /a/b.js:2:1' })];
    const { shown } = await names(dump(records, { padding: 0xdeadbeef }), [[0x1000], [0x1008], [0x1010]]);
    assert.deepEqual(shown, ['JS:*f /a/b.js:2:1 /a/b.js:3', 'JS:*f /a/b.js:2:1', 'JS:*f /a/b.js:2:1 /a/b.js:4']);
  });

  it('says which file is missing', async () => {
    const records = [clock.mmap({ path: '/elsewhere/jit-10.dump', start: 0x90000 })];
    assert.match((await names({}, [[0x1000]], { records })).warnings, /elsewhere\/jit-10\.dump is missing/);
  });

  it('survives seeded mutations', async () => {
    const records = [
      jit.lines([
        [0, 3, 'q.c'],
        [8, 4, 'q.c'],
      ]),
      jit.load({ name: 'f', size: 16 }),
      jit.move({ from: 0x1000, to: 0x2000, time: 150 }),
    ];
    const path = recording(dump(records), places);
    for (const padding of [0, 0xdeadbeef]) {
      await forMutations(jit.file(records, { padding }), 100, async (bytes) => {
        writeFileSync(join(dirname(path), 'jit-10.dump'), bytes);
        assert.equal((await readSamples(path)).total, places.length);
      });
    }
  });
});

describe('perf maps', () => {
  it('lets the later line win, and reports the overlap and the skipped line', async () => {
    const map = '1000 100 old code\n Script:~ no address\n0x1080 0X10 new\n00000000000020A0 1F UPPER [x]\n';
    const { shown, warnings } = await names({ 'perf-10.map': map }, [[0x1000], [0x1080], [0x1090], [0x20be], [0x20bf]]);
    assert.deepEqual(shown, ['old code', 'new', 'old code', 'UPPER [x]', undefined]);
    assert.match(warnings, /perf-10\.map: line 2: .* skipped/);
    assert.match(warnings, /perf-10\.map: line 3 overlaps line 1/);
  });

  it('reads a map saved as UTF-16 with CRLF', async () => {
    const map = Buffer.from('\ufeff1000 100 größe\r\n', 'utf16le');
    assert.deepEqual(await names({ 'perf-10.map': map }, [[0x1000]]), { shown: ['größe'], warnings: '' });
  });

  it('does not name the code of a binary', async () => {
    const records = [clock.mmap({ path: '[library]' })];
    assert.deepEqual((await names({ 'perf-10.map': '1000 100 stale\n' }, [[0x1000]], { records })).shown, [undefined]);
  });
});

describe('the history of address ranges', () => {
  it('answers like a search of all entries, for as long as it says', () => {
    const entries = fc.array(fc.tuple(fc.nat(30), fc.nat(12), fc.nat(8)), { maxLength: 25 });
    const property = fc.property(entries, fc.nat(45), fc.nat(9), (entries, address, time) => {
      const history = new RangeHistory<number>();
      entries.forEach(([start, size, time], index) => history.add(BigInt(start), BigInt(size), time, index));
      const search = (when: number) =>
        [...entries.entries()]
          .filter(([, [start, size, time]]) => start <= address && address < start + size && time <= when)
          .sort(([, a], [, b]) => a[2] - b[2])
          .at(-1)?.[0];
      const { value, from, until } = history.find(BigInt(address), time);
      assert.ok(from <= time && time < until);
      for (let when = Math.max(0, from); when < Math.min(10, until); when++) assert.equal(value, search(when));
    });
    fc.assert(property, { seed: 5, numRuns: 500 });
  });
});
