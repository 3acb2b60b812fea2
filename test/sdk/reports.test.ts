import fc from 'fast-check';
import assert from 'node:assert/strict';
import { inMemory } from '../../sdk/conformance/sources.js';
import { diffRuns } from '../../sdk/diff/diff.js';
import { Analysis, readLines, renderReport, reportLevel } from '../../sdk/index.js';
import { shareInterval } from '../../sdk/reports/intervals.js';
import { plainText, textWidth } from '../../sdk/text/terminal.js';
import { exampleDictionary, flatDictionary, profileOf } from '../support/profiles.js';

const samples = [
  { at: 0x7f0000001000, time: 2000, count: 600 },
  { at: { file: 'query1.c', line: 13 }, count: 300 },
  { at: 'hash_insert', count: 100 },
];
const render = (options, dictionary = exampleDictionary()) => renderReport(profileOf(samples, [dictionary]), options);

describe('reports', () => {
  it('draw the plan with own and subtree shares', async () => {
    assert.deepEqual((await render({ view: 'plan' })).split('\n').slice(2), [
      'share  95% range  samples  subtree  95% range   rows  operator',
      '15.0%  12.9–17.3      150    90.0%  88.0–91.7         HashJoin',
      '75.0%  72.2–77.6      750    75.0%  72.2–77.6  1,500  └─ Scan orders',
      '10.0%   8.3–12.0      100                             (ambiguous)',
      '',
      'A share is where time went, not what removing it would save. Ranges cover chance alone.',
      '',
    ]);
  });

  it('draw a plan 5,000 operators deep', async () => {
    const dictionary = flatDictionary(
      Array.from({ length: 5000 }, (_, id) => `${id}`),
      { code: [{ symbol: 'hash_insert', level: 'operator', component: '4999' }] },
    );
    dictionary.levels[0].components.slice(1).forEach((component, parent) => (component.parent = `${parent}`));
    const { components } = JSON.parse(await render({ view: 'plan', format: 'json' }, dictionary));
    assert.deepEqual([components[0].subtree.samples, components[4999].depth], [100, 4999]);
    assert.match(await render({ view: 'plan' }, dictionary), /└─ \(4999\) 4999/);
  });

  it('annotate IR with owners and block sums', async () => {
    const dictionary = exampleDictionary();
    for (const instruction of dictionary.levels[3].components)
      instruction.attributes = { function: 'p1', block: 'loop' };
    const text = await render({ view: 'code' }, dictionary);
    assert.match(text, /90\.0%.* loop: +Scan orders 75\.0% \(72\.2–77\.6\), HashJoin 15\.0% \(12\.9–17\.3\)\n/);
    assert.match(text, /30\.0%.* %6 = crc32 %5 +Scan orders, HashJoin\n/);
    assert.match(await render({ view: 'code', level: 'task' }, dictionary), /loop: +Read 75\.0% \S+, Build 15\.0%/);
  });

  it('hide cold rows on request, and tell namesakes apart', async () => {
    assert.doesNotMatch(await render({ view: 'code', minShare: 0.5 }), /crc32/);
    assert.match(await render({ minShare: 0.5 }), /Scan orders[^]*not shown: 1\./);
    const twins = exampleDictionary();
    twins.levels[0].components[1].name = 'HashJoin';
    for (const view of ['plan', 'code']) assert.match(await render({ view }, twins), /HashJoin \(scan1\)/);
  });

  it('annotate generated source', async () => {
    const dictionary = flatDictionary(['filter'], {
      code: [{ file: 'query1.c', lines: [12, 13], level: 'operator', component: 'filter' }],
      sources: [{ file: 'query1.c', text: `${'\n'.repeat(11)}if (a\n  && b)\nend` }],
    });
    assert.match(
      await render({ view: 'code' }, dictionary),
      / 12 {2}if \(a +filter\n30\.0%.* 13 {4}&& b\) +filter\n +14 {2}end\n/,
    );
  });

  it('fit the width of a terminal, whatever the names', async () => {
    const property = fc.asyncProperty(
      fc.string({ unit: 'binary', maxLength: 200, size: 'max' }),
      fc.constantFrom('table', 'plan', 'code'),
      async (name, view) => {
        const dictionary = exampleDictionary();
        for (const level of dictionary.levels) level.components[0].name = name;
        for (const line of (await render({ view, terminal: { width: 70, colour: false } }, dictionary)).split('\n')) {
          assert.ok(textWidth(line) <= 70 && !/\p{Cc}/u.test(line), line);
        }
      },
    );
    await fc.assert(property, { seed: 7, numRuns: 60 });
  });

  it('leave columns out of a narrow terminal before they cut a name', async () => {
    const dictionary = exampleDictionary();
    dictionary.levels[0].components[1].attributes.detail = 'o_orderkey, o_custkey, o_orderdate';
    for (const view of ['table', 'plan']) {
      for (const width of [24, 40, 60]) {
        const text = await render({ view, terminal: { width, colour: false } }, dictionary);
        assert.match(text, /^75\.0% .*Scan orders/m);
        assert.ok(
          text.split('\n').every((line) => textWidth(line) <= width),
          text,
        );
      }
    }
  });

  it('put the costliest first in the plan of a level that has none', async () => {
    const profile = profileOf([{ at: 'cold' }, { at: 'hot', count: 9 }]);
    assert.match(await renderReport(profile, { view: 'plan' }), /hot\n.*cold/);
  });

  it('warn of few samples and of lost ones', async () => {
    const { warnings } = await reportLevel(new Analysis(profileOf([{ at: 'f' }], [], { lost: 4 })));
    assert.match(warnings.join('\n'), /4 samples were lost.*\nOnly 1 sample/);
  });

  it('list the near matches of an unknown level, view or format', async () => {
    await assert.rejects(
      render({ level: 'operater' }),
      /Did you mean "operator"\? The levels are: operator, pipeline, task, ir, symbol/,
    );
    await assert.rejects(render({ view: 'plam' }), /Did you mean "plan"/);
    await assert.rejects(render({ view: 'plan', format: 'jsn' }), /Did you mean "json"/);
  });
});

describe('intervals', () => {
  function analysis() {
    const profile = profileOf(
      Array.from({ length: 30 }, (_, row) => ({ ...samples[row % 3], time: 2000 + row })),
      [exampleDictionary()],
    );
    const batches = [...profile.batches()].map((batch) => ({
      ...batch,
      dataAddress: new Uint32Array(2 * batch.length).fill(8),
    }));
    return new Analysis({ ...profile, batches: () => batches });
  }
  const diff = async (format) =>
    (
      await diffRuns(
        ['old', 'new'].map((name) => ({ name, analysis: analysis() })),
        { format, terminal: plainText },
      )
    ).text;
  const views = ['table', 'plan', 'code', 'timeline', 'memory'];
  const outputs = {
    ...Object.fromEntries(views.map((view) => [view, (format) => renderReport(analysis(), { view, format })])),
    diff,
  };

  for (const [name, output] of Object.entries(outputs)) {
    it(`stand beside every share of ${name}, in each format`, async () => {
      let shares = 0;
      JSON.parse(await output('json'), (_, value) => {
        if (value?.share === undefined) return value;
        assert.ok(value.interval[0] <= value.share && value.share <= value.interval[1], JSON.stringify(value));
        shares++;
        return value;
      });
      assert.ok(shares > 3);

      const header = (await output('csv')).split('\n')[0];
      assert.match(header, /share/);
      assert.doesNotMatch(header.replace(/(share|subtree),\w*low,\w*high/g, ''), /share|subtree/);

      // Changes are percentages too, but no shares.
      const found = (await output('text'))
        .replace(/\(0\.0%\)|(?<= 0 +)0\.0%/g, '')
        .match(/(?<![\d.+-])\d+\.\d%.*?(?=\d+\.\d%|$)/gm);
      assert.ok(found.length > 1);
      for (const text of found) assert.match(text, /^\S+ +\(?[\d.]+–[\d.]+/);
    });
  }

  it('match the published Wilson interval', () => {
    // Newcombe 1998, "Two-sided confidence intervals for the single proportion": 81 of 263.
    assert.deepEqual(
      shareInterval(81 / 263, 263).map((bound) => bound.toFixed(4)),
      ['0.2553', '0.3662'],
    );
  });

  it('widen when a few samples carry most of the weight', async () => {
    const widthWith = async (period) => {
      const rows = [
        { at: 'heavy', period },
        { at: 'light', count: 999 },
      ];
      const [low, high] = (await reportLevel(new Analysis(profileOf(rows)))).components[0].interval;
      return high - low;
    };
    assert.ok((await widthWith(1000)) > 0.5 && (await widthWith(1)) < 0.01);
  });
});

describe('text files', () => {
  it('give the same lines in any encoding and with any line ending, across blocks', () => {
    const lines = ['é'.repeat(2 ** 19 - 1) + 'x', '', '→ last'];
    for (const ending of ['\n', '\r\n', '\r']) {
      for (const bytes of [
        Buffer.from(lines.join(ending)),
        Buffer.from(`\ufeff${lines.join(ending)}${ending}`, 'utf16le'),
      ]) {
        assert.deepEqual([...readLines(inMemory('text', bytes))], lines);
      }
    }
  });
});
