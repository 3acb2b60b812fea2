import assert from 'node:assert/strict';
import { statSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { diffRuns } from '../../sdk/diff/diff.js';
import { Analysis, openProfile, renderReport, reportLevel, writeProfile, type Dictionary } from '../../sdk/index.js';
import { BaseRun } from '../../sdk/plans/run-difference.js';
import { plainText, textWidth } from '../../sdk/text/terminal.js';
import { tailorprof, tailorprofJson } from '../support/command-line.js';
import { manyRuns, runDictionary } from '../support/many-runs.js';
import { scratchFolder } from '../support/paths.js';
import { flatDictionary, profileOf } from '../support/profiles.js';

const cpu = { name: 'cpu-clock', unit: 'nanoseconds' };
const merged = (profile, options = {}) => new Analysis(profile, { runs: 'merged', ...options });

async function stored(profile) {
  const path = join(scratchFolder(), 'run.tprof');
  await writeProfile(path, profile);
  return path;
}

/** A run of a chain of operators, with ids of its own, and a level of instructions of which one is shared. */
function chainRun(index: number, { plan, start, length, pid, shift, byProcess }): Dictionary {
  const size = 2 + plan;
  const ids = Array.from({ length: size }, (_, at) => `r${index}o${at}`);
  const lifetime = byProcess ? { pid } : { pid, from: String(start), until: String(start + length) };
  const operators = ids.map((id, at) => ({
    id,
    name: `Plan ${plan} step ${at}`,
    parent: ids[at - 1],
    attributes: { rows: shift },
  }));
  const instructions = ids.map((_, at) => ({ id: `i${at}`, name: `instruction ${at}` }));
  return {
    format: 'tailorprof-dictionary',
    version: 1,
    name: `run ${index}`,
    levels: [
      { id: 'operator', components: operators },
      { id: 'ir', components: instructions },
    ],
    logs: [
      {
        from: 'ir',
        to: 'operator',
        links: Object.fromEntries(ids.map((id, at) => [`i${at}`, at ? [id] : ids.slice(0, 2)])),
      },
    ],
    code: instructions.map(({ id }, at) => ({
      address: String(16 * ((at + shift) % size)),
      size: 16,
      level: 'ir',
      component: id,
      ...lifetime,
    })),
  };
}

describe('runs of one plan', () => {
  it('add up to what each gives by itself, however they reuse addresses and overlap in time', async () => {
    const runs = fc.array(
      fc.record({
        plan: fc.nat(2),
        start: fc.nat(100_000),
        length: fc.integer({ min: 1, max: 20_000 }),
        shift: fc.nat(5),
        samples: fc.nat(6),
      }),
      { minLength: 1, maxLength: 150, size: 'max' },
    );
    const property = fc.asyncProperty(
      runs,
      fc.boolean(),
      fc.constantFrom('operator', 'ir'),
      async (drawn, byProcess, level) => {
        const dictionaries = drawn.map((run, index) => chainRun(index, { ...run, pid: index + 1, byProcess }));
        const samplesOf = drawn.map(({ plan, start, length, samples }, index) =>
          Array.from({ length: samples }, (_, at) => ({
            at: 16 * (at % (2 + plan)),
            pid: index + 1,
            time: start + (at * length) / samples,
            period: 1 + at,
          })),
        );
        const sums = async (analysis: Analysis, into = {}) => {
          const { components, other } = await reportLevel(analysis, level);
          assert.deepEqual(other, { kernel: 0, ambiguous: 0, unattributed: 0 });
          for (const { name, weight } of components) into[name] = (into[name] ?? 0) + weight;
          return into;
        };
        const expected = {};
        for (const [index, dictionary] of dictionaries.entries())
          await sums(new Analysis(profileOf(samplesOf[index], [dictionary])), expected);
        const whole = () => profileOf(samplesOf.flat(), dictionaries, { step: 50 });
        assert.deepEqual(await sums(merged(whole())), expected);
        assert.deepEqual(await sums(new Analysis(whole())), expected);
        assert.equal(merged(whole()).profile.dictionaries.length, new Set(drawn.map(({ plan }) => plan)).size);
      },
    );
    await fc.assert(property, { seed: 14, numRuns: 25 });
  }).timeout(60_000);

  it('sum their rows and count themselves, through tags too, and stay apart in JSON unless asked', async () => {
    const path = await stored(manyRuns({ runs: 600, plans: 3 }));
    const { components } = tailorprofJson(['report', path, '--runs', 'merged']);
    const scan = components.find(({ name }) => name === 'Scan table1');
    const rows = Array.from({ length: 200 }, (_, turn) => 5 + ((3 * turn + 1) % 7)).reduce((a, b) => a + b);
    assert.deepEqual([components.length, scan.runs, scan.samples, scan.attributes.rows], [18, 200, 1000, rows]);
    assert.equal(tailorprofJson(['report', path]).components.length, 3600);
    const one = tailorprofJson(['report', path, '--runs', 'merged', '--component', 'statement 1 #5']);
    assert.deepEqual([one.samples, one.components[0].runs], [10, 1]);
  });

  it('are stored once, and come back as they were', async () => {
    const [few, many] = [manyRuns({ runs: 100, plans: 2 }), manyRuns({ runs: 400, plans: 2 })];
    const paths = await Promise.all([few, many].map((profile) => stored({ ...profile, batches: () => [] })));
    const perRun = (statSync(paths[1]).size - statSync(paths[0]).size) / 300;
    assert.ok(perRun < 300, `${perRun} bytes for each run`);
    for (const [index, { dictionaries }] of [few, many].entries()) {
      const profile = await openProfile(paths[index]);
      profile.close();
      assert.deepEqual(JSON.parse(JSON.stringify(profile.dictionaries)), JSON.parse(JSON.stringify(dictionaries)));
    }
  });

  it('differ from each other in ways that a difference restores exactly', () => {
    const word = fc.constantFrom(
      'a',
      'Query 1',
      'Query 2',
      'GeneratedClass_aaaaaaaa',
      'in GeneratedClass_bbbbbbbb',
      '"',
      'x,\n'.repeat(50),
      'y,'.repeat(60),
    );
    const { value } = fc.letrec((tie) => ({
      value: fc.oneof(
        { maxDepth: 3 },
        word,
        fc.nat(3),
        fc.constant(null),
        fc.array(tie('value')),
        fc.dictionary(word, tie('value')),
      ),
    }));
    const copy = (content) => JSON.parse(JSON.stringify(content));
    const property = fc.property(value, value, (first, second) => {
      const [base, run] = [first, second].map((content) => copy({ levels: [content, content, content, content] }));
      assert.deepEqual(new BaseRun(base).apply(copy(new BaseRun(base).differenceOf(run))), run);
    });
    fc.assert(property, { seed: 14, numRuns: 1000 });
  });

  it('merge by their key whatever their literals, but not if their operators differ', async () => {
    const run = (names: string[]) => ({ ...flatDictionary(names), plan: 'key' });
    const analysis = merged(profileOf([], [run(['Filter 1']), run(['Filter 2']), run(['Sort'])]));
    const { components } = analysis.level('operator');
    assert.deepEqual(
      components.map(({ name, runs }) => [name, runs]),
      [
        ['Filter *', 2],
        ['Sort', 1],
      ],
    );
    assert.match(analysis.warnings.join(), /plan key "key" have different operators/);
  });

  it('are compared by their time for each run', async () => {
    const sides = [200, 600].map((runs) => ({ name: `${runs} runs`, analysis: merged(manyRuns({ runs, plans: 2 })) }));
    const { comparison, regressions } = await diffRuns([sides[0], sides[1]], {
      format: 'json',
      terminal: plainText,
      failAbove: 5,
    });
    assert.deepEqual([comparison.perRun, Math.round(comparison.total.weight), regressions], [true, 0, []]);
    const scan = comparison.components.find(({ name }) => name === 'Scan table0');
    assert.deepEqual([scan.before.weight, scan.after.weight, scan.after.runs], [5e6, 5e6, 300]);
  });
});

describe('the overview', () => {
  const plan = (name: string, symbol: string, run: object) => ({
    ...flatDictionary([symbol], { code: [{ symbol, level: 'operator', component: symbol }] }),
    name: `Query of ${symbol}`,
    description: name,
    run,
  });
  const collector = flatDictionary([], {
    levels: [{ id: 'operator', components: [{ id: 'gc', name: 'Garbage collection', kind: 'gc' }] }],
    code: [{ symbol: 'collect', level: 'operator', component: 'gc' }],
  });
  const busy = (at: string, count: number) => ({ at, count, period: count * 1e7, event: cpu });
  const workload = (...more) =>
    profileOf(
      [busy('Sort', 300), busy('Fetch', 10), busy('collect', 50), ...more],
      [
        plan('sorting', 'Sort', { elapsed: 2e9, cpu: 6e9, waiting: 0 }),
        plan("it's slow", 'Fetch', { elapsed: 9e9, cpu: 1e8, waiting: 8e9 }),
        collector,
      ],
    );

  it('lists plans by elapsed time, with what was billed and not seen, and then the work outside them', async () => {
    const { plans, outside } = JSON.parse(await renderReport(workload(), { view: 'overview', format: 'json' }));
    assert.deepEqual(
      plans.map(({ name, runs, elapsed, cpu, waiting, unseen, hottest }) => [
        name,
        runs,
        elapsed,
        cpu,
        waiting,
        unseen,
        hottest[0].name,
        hottest[0].share,
      ]),
      [
        ["it's slow", 1, 9e9, 1e8, 8e9, 0, 'Fetch', 1],
        ['sorting', 1, 2e9, 6e9, 0, 3e9, 'Sort', 1],
      ],
    );
    assert.deepEqual(
      outside.map(({ name, kind, cpu }) => [name, kind, cpu]),
      [['Garbage collection', 'runtime', 5e8]],
    );
  });

  it('is what text opens on, says where time is unseen, and ends with a command that runs', async () => {
    const path = await stored(workload());
    const { stdout } = tailorprof(['report', path]);
    assert.match(stdout, /^2 plans in 2 runs/);
    assert.match(stdout, /No sample covers 3 s .* 3 s in "sorting"/);
    const command = stdout.trim().split('\n').at(-1).trim();
    assert.equal(command, `tailorprof report ${path} --view plan --component 'it'\\''s slow'`);
    assert.match(tailorprof(['report', path, '--view', 'plan', '--component', "it's slow"]).stdout, /100\.0% .* Fetch/);
    assert.match(tailorprof(['report', path, '--level', 'operator']).stdout, /^By operator/);
  });

  it('and the table put unattributed samples first if they are most, and say what code that is', async () => {
    for (const view of ['overview', 'table', 'plan']) {
      const text = await renderReport(merged(workload(busy('inflate', 900), busy('crc32', 100))), { view });
      assert.match(
        text,
        /(plan|operator)[^\n]*\n[^\n]*\(unattributed\)\n +That is 90\.0% in inflate, 10\.0% in crc32/,
        view,
      );
    }
  });

  it("names a plan's slowest runs", async () => {
    const dictionaries = [0, 1, 2, 3].map((run) => ({
      ...runDictionary(run, 0),
      name: `batch ${run}`,
      run: { elapsed: run === 2 ? 9e9 : 1e8 },
    }));
    assert.match(
      await renderReport(profileOf([], dictionaries), { view: 'overview' }),
      /slowest runs: batch 2 9 s, batch 0 100 ms/,
    );
  });

  it('advises a longer recording only for a program that was busy', async () => {
    const advice = async (facts) => {
      const { notes, warnings } = await reportLevel(new Analysis(profileOf([busy('main', 5)], [], facts)));
      return [...notes, ...warnings].join(' ');
    };
    assert.match(await advice({ elapsed: 6e7, cpuTime: 5e7 }), /Record for longer/);
    for (const [facts, cause] of [
      [{ elapsed: 9e9, cpuTime: 5e7 }, /spent waiting/],
      [{ elapsed: 9e9, cpuTime: 9e9 }, /No sample covers 8\.95 s/],
    ] as const) {
      assert.match(await advice(facts), cause);
      assert.doesNotMatch(await advice(facts), /Record for longer/);
    }
  });
});

describe('a plan as text', () => {
  const names = Array.from({ length: 41 }, (_, depth) => `BroadcastNestedLoopJoin${depth}`);
  const detail = 'a long detail '.repeat(100);
  const components = names.map((id, depth) => ({
    id,
    name: id,
    parent: names[depth - 1],
    attributes: { rows: 1e9, detail },
  }));
  const code = names.map((symbol) => ({ symbol, level: 'operator', component: symbol }));
  const deep = (hot: number) =>
    profileOf(
      [{ at: names[hot], count: 1000 }],
      [flatDictionary([], { levels: [{ id: 'operator', components }], code })],
    );

  for (const width of [60, 80, 120]) {
    it(`keeps every name whole at ${width} columns and 40 levels`, async () => {
      const lines = (await renderReport(deep(40), { view: 'plan', terminal: { width, colour: false } })).split('\n');
      assert.ok(lines.every((line) => textWidth(line) <= width));
      assert.deepEqual(
        lines.flatMap((line) => /BroadcastNestedLoopJoin\d+(?!…)\b/.exec(line) ?? []),
        names,
      );
    });
  }

  it('folds cold subtrees unless asked for all, and JSON cuts nothing', async () => {
    const folded = await renderReport(deep(2), { view: 'plan' });
    assert.match(folded, /Join3 {2}and 37 cold operators below it/);
    assert.doesNotMatch(folded, /Join4\b/);
    assert.match(await renderReport(deep(2), { view: 'plan', all: true }), /Join40/);
    const json = JSON.parse(await renderReport(deep(2), { view: 'plan', format: 'json' }));
    assert.equal(json.components.at(-1).attributes.detail, detail);
  });

  it('lists the costliest plan first', async () => {
    const plans = ['Cheap', 'Costly'].map((id) =>
      flatDictionary([id], { name: id, code: [{ symbol: id, level: 'operator', component: id }] }),
    );
    const text = await renderReport(profileOf([{ at: 'Cheap' }, { at: 'Costly', count: 9 }], plans), { view: 'plan' });
    assert.match(text, /Costly: 90\.0%[^]*Cheap: 10\.0%/);
  });
});

describe('the level symbol, where ranges name the code', () => {
  it("works out a batch's keys once, though exports ask for them at each row", async () => {
    const analysis = new Analysis(manyRuns({ runs: 3, plans: 1 }));
    const level = analysis.level('symbol');
    const names = new Set<string>();
    for await (const batch of analysis.batches()) {
      assert.equal(level.keys(batch), level.keys(batch));
      const { owner } = level.outcome(level.keys(batch)[0]).shares[0];
      names.add(level.components[Number(owner)].name);
    }
    assert.deepEqual([...names], ['Output']);
  });
});
