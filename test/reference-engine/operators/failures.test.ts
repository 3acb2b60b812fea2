import assert from 'node:assert/strict';
import { readdirSync, readFileSync } from 'node:fs';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { memoryCatalog, runQuery } from '../../../reference-engine/index.js';
import { Analysis, reportLevel } from '../../../sdk/index.js';
import { itOn } from '../../support/backends.js';
import { bigint, decimal, integers, rowsOf, text } from './tables.js';

const count = 200_000;
const catalog = memoryCatalog({
  t: { k: integers(count), falling: integers(count, (row) => count - 1 - row) },
  small: {
    k: integers(50),
    large: { type: bigint, values: Array(50).fill(2n ** 62n) },
    huge: { type: decimal(38, 0), values: Array(50).fill(9n * 10n ** 37n) },
    word: { type: text, values: Array.from({ length: 50 }, (_, row) => `a longer word, number ${row}`) },
  },
});

function residentBytes() {
  setFlagsFromString('--expose-gc');
  runInNewContext('gc')();
  const { rss, heapTotal, heapUsed } = process.memoryUsage();
  return rss - heapTotal + heapUsed;
}

describe('a query that fails as it runs', () => {
  const failures = [
    ['select sum(k * 20000) from t', /Overflow: the result of \* does not fit the type integer/],
    ['select large + large from small', /Overflow: the result of \+ does not fit the type bigint/],
    ['select huge * huge from small', /Overflow: .* decimal\(38,0\)/],
    ['select sum(huge) from small', /Overflow: a sum/],
    ['select cast(large as integer) from small', /Overflow: the value of a cast/],
    ['select max(10 / falling) from t', /Division by zero/],
    ['select max(10 % falling) from t', /Division by zero/],
    ['select cast(word as integer) from small', /text that is no value of the type integer/],
    ['select (select k from t where k < 2) from small', /more than one row/],
    ['select (select k from t where t.k % 50 = small.k) from small', /more than one row/],
    ['select a.k, b.k from t a, t b', /more memory than its limit of 32 MiB/],
    ['select a.k, b.k, count(*) from t a, t b group by 1, 2', /more memory than its limit of 32 MiB/],
    ['select a.k from t a, t b order by b.k', /more memory than its limit of 32 MiB/],
  ] as const;

  for (const [sql, message] of failures) {
    it(`ends cleanly, and the next one works: ${sql}`, async () => {
      for (const threads of [1, 2]) {
        await assert.rejects(rowsOf(sql, catalog, { threads, memoryLimit: 32 << 20 }), { name: 'InputError', message });
        assert.deepEqual(await rowsOf('select count(*) from t', catalog, { threads }), [[String(count)]]);
      }
    });
  }

  it('refuses a boolean with a space, as a constant and in a column alike', async () => {
    for (const value of [`' true'`, `case when k >= 0 then ' true' else word end`]) {
      await assert.rejects(rowsOf(`select cast(${value} as boolean) from small`, catalog), /boolean/);
    }
  });

  itOn('optimizing', 'ends cleanly in optimized code too', async () => {
    for (const [sql, message] of [failures[0], failures[11]]) {
      const options = { backend: 'optimizing', threads: 2, memoryLimit: 32 << 20, sampler: 'auto' };
      await assert.rejects(rowsOf(sql, catalog, options), { name: 'InputError', message });
    }
  });

  it('does not fail for a row that a NULL, a filter or a case keeps from the operation', async () => {
    const sql = `select count(10 / nullif(k, 0)), count(case when k > 0 then 10 % k end),
      count(case when k < 0 then large + large end), (select count(10 / k) from small where k > 0) from small`;
    assert.deepEqual(await rowsOf(sql, catalog), [['49', '49', '0', '49']]);
  });

  it('frees its memory', async () => {
    const fail = () => assert.rejects(rowsOf(failures[11][0], catalog, { threads: 2, memoryLimit: 64 << 20 }));
    await fail();
    const before = residentBytes();
    for (let round = 0; round < 6; round++) await fail();
    assert.ok(residentBytes() - before < 40 << 20);
  });

  it('stays within the memory limit when it succeeds', async () => {
    const sql = 'select count(*) from t a, t b where a.k = b.falling';
    const { peakMemory } = await runQuery(sql, catalog, { memoryLimit: 16 << 20, threads: 2 });
    assert.ok(peakMemory > count * 16 && peakMemory <= 16 << 20, `${peakMemory}`);
  });
});

describe('a query that is interrupted', () => {
  it('stops, and keeps the profile so far', async () => {
    const sql = 'select count(*) from t, small a, small b, small c where t.k + a.k + b.k + c.k < 0';
    await rowsOf('select count(k) from small', catalog);
    const options = { sampler: 'auto', backend: 'flying-start', threads: 2, signal: AbortSignal.timeout(500) } as const;
    const result = await runQuery(sql, catalog, options);
    assert.deepEqual([result.interrupted, result.rows], [true, undefined]);
    const { components, samples } = await reportLevel(new Analysis(await result.profile()), 'operator');
    assert.ok(samples > 10);
    const joins = components.filter(({ kind }) => kind === 'join').reduce((sum, { share }) => sum + share, 0);
    assert.ok(joins > 0.2, `the joins have ${joins}`);
  });
});

describe('a thousand queries in one process', () => {
  it('leave no memory, mapping, descriptor or thread behind', async () => {
    const run = async (round: number) => {
      const sql = `select a.word, sum(b.k % ${round % 10}) from small a, small b where a.k >= b.k group by 1 order by 2`;
      const outcome = runQuery(sql, catalog, { threads: 2, sampler: round % 4 === 0 ? 'auto' : 'none' });
      if (round % 10 === 0) await assert.rejects(outcome, /Division by zero/);
      else assert.equal([...(await outcome).rows].length, 50);
    };
    const usage = () => ({
      bytes: residentBytes(),
      mappings: readFileSync('/proc/self/maps', 'utf8')
        .split('\n')
        .filter((line) => / r-xp |perf_event/.test(line)).length,
      descriptors: readdirSync('/proc/self/fd').length,
      threads: readdirSync('/proc/self/task').length,
    });
    for (let round = 0; round < 300; round++) await run(round);
    const before = usage();
    for (let round = 0; round < 1000; round++) await run(round);
    const after = usage();
    // One query maps over 100 KiB, so a leak of those alone would show. The allocator's own growth reaches 20 MiB.
    assert.ok(after.bytes - before.bytes < 48 << 20, `${after.bytes - before.bytes} bytes more`);
    for (const kind of ['mappings', 'descriptors', 'threads']) assert.ok(after[kind] <= before[kind] + 2, kind);
  });
});
