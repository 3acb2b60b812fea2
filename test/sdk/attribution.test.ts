import fc from 'fast-check';
import assert from 'node:assert/strict';
import { Analysis, reportLevel } from '../../sdk/index.js';
import { exampleDictionary, flatDictionary, profileOf, samplesBy } from '../support/profiles.js';

const tag = (value) => ({ r15: 0xa55a000000000000n | BigInt(value) });
const load = 0x7f0000001000;
const owned = (component, place) => ({ level: 'operator', component, ...place });
const ownerOf = (sample, level = 'operator') =>
  samplesBy(profileOf([{ time: 2000, ...sample }], [exampleDictionary()]), level);

describe('attribution', () => {
  describe('order', () => {
    const kernel = { symbol: 'page_fault', kernel: true };
    const cases = [
      ['the location before a tag', { at: load, registers: tag(2) }, { scan1: 1 }],
      ['a tag before the stack', { at: 'hash_insert', registers: tag(2), callers: ['scan_next'] }, { join1: 1 }],
      [
        'the stack when the guard fails',
        { at: 'memcpy', registers: { r15: 2n }, callers: ['scan_next'] },
        { scan1: 1 },
      ],
      ['no tag that is not listed', { at: 'hash_insert', registers: tag(3) }, { ambiguous: 1 }],
      [
        'the nearest owned frame',
        { at: 'memcpy', callers: ['hash_insert', load + 1, { file: 'query1.c', line: 12 }] },
        { scan1: 1 },
      ],
      ['a return address at the byte before', { at: 'memcpy', callers: [load + 4] }, { scan1: 1 }],
      ['no return address at the start of a range', { at: 'memcpy', callers: [load] }, { unattributed: 1 }],
      ['a page fault by its tag', { at: kernel, registers: tag(2) }, { join1: 1 }],
      ['the kernel without an owner', { at: kernel, callers: ['main'] }, { kernel: 1 }],
      ['fused code in equal parts', { at: { file: '/tmp/x/query1.c', line: 14 } }, { scan1: 0.5, join1: 0.5 }],
      ['no file that only ends alike', { at: { file: '/tmp/myquery1.c', line: 14 } }, { unattributed: 1 }],
      ['an address from its first nanosecond', { at: load, time: 1000 }, { scan1: 1 }],
      ['no address once it is freed', { at: load, time: 9000 }, { unattributed: 1 }],
      ['a mangled name', { at: { symbol: 'scan::next()', linkageName: 'scan_next' } }, { scan1: 1 }],
      [
        'the function that code was inlined into',
        { at: { symbol: 'min', inlinedInto: [{ symbol: 'scan_next' }] } },
        { scan1: 1 },
      ],
      [
        'a tag before the function that shared code was inlined into',
        { at: { symbol: 'hash_insert', inlinedInto: [{ symbol: 'scan_next' }] }, registers: tag(2) },
        { join1: 1 },
      ],
    ];
    for (const [name, sample, expected] of cases)
      it(`takes ${name}`, async () => assert.deepEqual(await ownerOf(sample), expected));

    it('counts an owner with no path to the level as unattributed', async () => {
      assert.deepEqual(await ownerOf({ at: 'scan_next', callers: [load + 1] }, 'ir'), { unattributed: 1 });
    });
  });

  it('weighs shares by period and keeps events apart', async () => {
    const samples = [
      { at: 'scan_next', period: 3 },
      { at: 'hash_insert', registers: tag(2), period: 1 },
      { at: 'scan_next', event: 'faults:u', count: 5 },
    ];
    const report = await reportLevel(new Analysis(profileOf(samples, [exampleDictionary()])));
    assert.deepEqual(
      report.components.map(({ id, samples, share }) => [id, samples, share]),
      [
        ['scan1', 1, 0.75],
        ['join1', 1, 0.25],
      ],
    );
    assert.deepEqual(await samplesBy(profileOf(samples, [exampleDictionary()]), 'operator', { event: 'faults' }), {
      scan1: 5,
    });
    await assert.rejects(samplesBy(profileOf(samples), 'symbol', { event: 'cpu-clok' }), /Did you mean "cpu-clock"/);
  });

  it('is exact for addresses and tags beyond 53 bits', async () => {
    const dictionary = flatDictionary(['a', 'b'], {
      code: [owned('a', { address: '0xffffffff81000001', size: 1 })],
      tags: [{ level: 'operator', register: 'X28', shift: 0, bits: 64, values: { '0xfffffffffffffffe': 'b' } }],
    });
    const samples = [0n, 1n, 2n].map((offset) => ({
      at: 0xffffffff81000000n + offset,
      registers: { x28: 2n ** 64n - 1n - offset / 2n },
    }));
    assert.deepEqual(await samplesBy(profileOf(samples, [dictionary])), { a: 1, b: 1, unattributed: 1 });
  });

  describe('without a usable clock', () => {
    const reused = exampleDictionary({
      code: [
        { address: '0x100', size: 4, level: 'task', component: 'read', until: '50' },
        { address: '0x100', size: 4, level: 'task', component: 'build', from: '50' },
      ],
    });
    const record = (sample = {}) => ({
      ...profileOf([{ at: 0x100, time: 10, ...sample }], [reused], { clock: 'other' }),
      advise: (missing) => JSON.stringify(missing),
    });

    it('reports what holds either way, and the rest as ambiguous', async () => {
      assert.deepEqual(await samplesBy(record(), 'pipeline'), { p1: 1 });
      assert.deepEqual(await samplesBy(record()), { ambiguous: 1 });
      assert.deepEqual(await samplesBy(record({ registers: tag(2) })), { join1: 1 });
    });

    it("passes on the source's advice", async () => {
      const { warnings } = await reportLevel(new Analysis(record()));
      assert.match(warnings.join(), /not on CLOCK_MONOTONIC.*"registers":\["r15"\],"monotonicClock":true/);
    });
  });

  describe('with several dictionaries', () => {
    const tags = (id) => [{ level: 'operator', register: 'r15', shift: 0, bits: 8, values: { 1: id } }];
    const query = (id, lifetime) =>
      flatDictionary([id], { name: id, code: [owned(id, { address: '0x100', size: 4, ...lifetime })], tags: tags(id) });
    const tagged = (fields) => ({ at: 'shared', registers: { r15: 1n }, ...fields });

    it("tells equal tags apart by the life of each one's code", async () => {
      const dictionaries = [query('a', { from: '0', until: '10' }), query('b', { from: '10', until: '20' })];
      const samples = [5, 15, 16, 25].map((time) => tagged({ time }));
      assert.deepEqual(await samplesBy(profileOf(samples, dictionaries)), { a: 1, b: 2, ambiguous: 1 });
    });

    it('keeps tags to the processes that have the code', async () => {
      const samples = [1, 2, 2, 3].map((pid) => tagged({ pid }));
      assert.deepEqual(await samplesBy(profileOf(samples, [query('a', { pid: 1 }), query('b', { pid: 2 })])), {
        a: 1,
        b: 2,
        unattributed: 1,
      });
    });

    it('does not choose between two that claim the same code', async () => {
      assert.deepEqual(await samplesBy(profileOf([{ at: 0x100 }], [query('a', {}), query('b', {})])), { ambiguous: 1 });
    });

    it('lets each answer for its own levels', async () => {
      const labels = {
        ...flatDictionary([]),
        levels: [{ id: 'user', components: [{ id: 'u', name: 'u' }] }],
        tags: [{ ...tags('u')[0], level: 'user' }],
      };
      const code = flatDictionary(['a'], { code: [owned('a', { symbol: 'f' })] });
      const profile = () => profileOf([tagged({ at: 'f' }), tagged({ callers: ['f'] }), tagged({})], [labels, code]);
      assert.deepEqual(await samplesBy(profile()), { a: 2, unattributed: 1 });
      assert.deepEqual(await samplesBy(profile(), 'user'), { u: 3 });
    });

    it('calls out one that matches no sample', async () => {
      const { warnings } = await reportLevel(
        new Analysis(profileOf([{ at: 0x100 }], [query('a', { pid: 1 }), query('b', { pid: 2 })])),
      );
      assert.deepEqual(
        warnings.filter((warning) => /matches no sample/.test(warning)).map((warning) => /"(.)"/.exec(warning)[1]),
        ['b'],
      );
    });
  });

  describe('with spans', () => {
    const stages = ['s1', 's2'].map((id) => ({ id, name: id }));
    const during = (component) => ({ level: 'stage', component });
    const withSpans = (spans) => {
      const dictionary = flatDictionary(['a', 'b', 'c'], {
        code: [
          owned('a', { symbolPrefix: 'decode', during: during('s1') }),
          owned('b', { symbolPrefix: 'decode', during: during('s2') }),
          owned('c', { symbolPrefix: 'decode.page' }),
        ],
        spans: spans.map(([id, from, until, tid]) => ({ ...during(id), from: `${from}`, until: `${until}`, tid })),
      });
      dictionary.levels.push({ id: 'stage', components: stages });
      return [dictionary];
    };

    it('applies code entries during their span, on its thread, and the longest prefix', async () => {
      const dictionaries = withSpans([
        ['s1', 0, 10, 1],
        ['s2', 0, 10, 2],
        ['s2', 10, 20, 1],
      ]);
      const samples = [
        [1, 5],
        [2, 5],
        [1, 15],
        [2, 15],
      ].map(([tid, time]) => ({ at: 'decode.row', tid, time }));
      samples.push({ at: 'decode.page.header', tid: 1, time: 5 });
      assert.deepEqual(await samplesBy(profileOf(samples, dictionaries)), { a: 1, b: 2, c: 1, unattributed: 1 });
      assert.deepEqual(await samplesBy(profileOf(samples, dictionaries), 'stage'), { s1: 2, s2: 2, unattributed: 1 });
    });

    it('finds the entry of each span among hundreds for one function or line', async () => {
      const ids = Array.from({ length: 200 }, (_, index) => `${index}`);
      const places = [{ symbolPrefix: 'decode' }, { symbol: 'probe' }, { file: 'a.java', lines: [1, 3] }];
      const dictionary = flatDictionary(ids, {
        code: ids.flatMap((id) => places.map((place) => owned(id, { ...place, during: during(id) }))),
        spans: ids.map((id) => ({ ...during(id), from: `${10 * id + 10}`, until: `${10 * id + 20}` })),
      });
      dictionary.levels.push({ id: 'stage', components: ids.map((id) => ({ id, name: id })) });
      const samples = [5, ...ids.map((id) => 10 * id + 15)].flatMap((time) =>
        ['decode.row', 'probe', { file: 'a.java', line: 2 }].map((at) => ({ at, time })),
      );
      assert.deepEqual(await samplesBy(profileOf(samples, [dictionary])), {
        ...Object.fromEntries(ids.map((id) => [id, 3])),
        unattributed: 3,
      });
    });

    it('tells a top-level Java class with a $ in its name from a nested one', async () => {
      const code = [
        owned('a', { file: 'gen/Calc$7.java', lines: [1, 3] }),
        owned('b', { file: 'gen/Calc.java', lines: [1, 3] }),
      ];
      const samples = ['Calc$7', 'Calc$7$Inner', 'Calc$8'].map((name) => ({
        at: { symbol: `gen.${name}.run`, file: 'gen/Calc.java', line: 2 },
      }));
      assert.deepEqual(await samplesBy(profileOf(samples, [flatDictionary(['a', 'b'], { code })])), { a: 2, b: 1 });
    });

    it('takes the inner of nested spans, and neither of crossing ones', async () => {
      const samples = [{ at: 'f', time: 7 }];
      assert.deepEqual(
        await samplesBy(
          profileOf(
            samples,
            withSpans([
              ['s1', 0, 20],
              ['s2', 5, 10],
            ]),
          ),
          'stage',
        ),
        { s2: 1 },
      );
      assert.deepEqual(
        await samplesBy(
          profileOf(
            samples,
            withSpans([
              ['s1', 0, 10],
              ['s2', 5, 20],
            ]),
          ),
          'stage',
        ),
        { unattributed: 1 },
      );
    });
  });

  describe('filters', () => {
    const samples = [
      { at: { file: 'query1.c', line: 12 }, time: 10, tid: 1 },
      { at: 'scan_next', time: 20, tid: 2 },
      { at: 'hash_insert', registers: tag(2), time: 30, tid: 2 },
    ];
    const filtered = (level, filter) => samplesBy(profileOf(samples, [exampleDictionary()]), level, filter);

    it('keeps a time range and a thread', async () => {
      assert.deepEqual(await filtered('task', { from: 20, until: 30 }), { read: 1 });
      assert.deepEqual(await filtered('task', { thread: '2' }), { read: 1, build: 1 });
      await assert.rejects(filtered('task', { thread: '9' }), /no thread "9"/);
    });

    it("keeps a component's own part of fused code, on levels below and above", async () => {
      assert.deepEqual(await filtered('task', { component: 'HashJoin' }), { build: 1.5 });
      assert.deepEqual(await filtered('ir', { component: 'operator:join1' }), { 6: 0.5, unattributed: 1 });
      assert.deepEqual(await filtered('operator', { component: 'build' }), { join1: 1.5 });
      await assert.rejects(filtered('task', { component: 'join7' }), /Did you mean "join1"/);
    });
  });

  it('walks a stack 50,000 frames deep', async () => {
    const callers = [...Array(50_000).fill('recurse'), 'scan_next'];
    assert.deepEqual(await ownerOf({ at: 'memcpy', callers }), { scan1: 1 });
  });

  it('agrees with a plain reading of the rules, whatever its caches hold', async () => {
    const ids = ['a', 'b', 'c', '__proto__'];
    const address = fc.integer({ min: 0, max: 11 });
    // One cell for each of 3 ranges, 3 stretches of time and 2 processes, so that entries never overlap.
    const cells = fc.array(fc.constantFrom(undefined, 'shared', ...ids), { minLength: 18, maxLength: 18 });
    const sample = fc.record({
      at: address,
      callers: fc.array(
        address.map((value) => value + 1),
        { maxLength: 4 },
      ),
      time: fc.integer({ min: 0, max: 29 }),
      pid: fc.constantFrom(1, 2),
      registers: fc.record({ r15: fc.constantFrom(0n, 0x101n, 0x102n, 0x103n, 0x2n) }),
    });
    const property = fc.asyncProperty(
      cells,
      fc.array(sample, { maxLength: 80, size: 'max' }),
      async (owners, samples) => {
        const code = owners.flatMap((owner, cell) => {
          const [range, stretch, pid] = [cell % 3, Math.floor(cell / 3) % 3, 1 + Math.floor(cell / 9)];
          const place = {
            address: `${4 * range}`,
            size: 4,
            from: `${10 * stretch}`,
            until: `${10 * stretch + 10}`,
            pid,
          };
          return owner === undefined ? [] : [owner === 'shared' ? { ...place, shared: true } : owned(owner, place)];
        });
        code.push(owned('a', { address: '1000', size: 1 }));
        const tags = [
          {
            level: 'operator',
            register: 'r15',
            shift: 0,
            bits: 8,
            guard: { mask: '0xf00', value: '0x100' },
            values: { 1: 'a', 2: 'b' },
          },
        ];
        const expected = new Map();
        for (const { at, callers, time, pid, registers } of samples) {
          const cellAt = (point) => owners[(point >> 2) + 3 * Math.floor(time / 10) + 9 * (pid - 1)];
          const steps = [
            cellAt(at),
            { 0x101: 'a', 0x102: 'b' }[Number(registers.r15)],
            ...callers.map((caller) => cellAt(caller - 1)),
          ];
          const owner =
            steps.find((step) => ids.includes(step)) ?? (cellAt(at) === 'shared' ? 'ambiguous' : 'unattributed');
          expected.set(owner, (expected.get(owner) ?? 0) + 1);
        }
        assert.deepEqual(
          await samplesBy(profileOf(samples, [flatDictionary(ids, { code, tags })])),
          Object.fromEntries(expected),
        );
      },
    );
    await fc.assert(property, { seed: 1, numRuns: 300 });
  });
});
