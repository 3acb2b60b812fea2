import assert from 'node:assert/strict';
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { dictionaryFromRegions } from '../../adapters/runtimes/jvm/index.js';
import { loadDictionary, validateDictionary, type Dictionary } from '../../sdk/index.js';
import { scratchFolder } from '../support/paths.js';
import { jdkTool, programsJar, requiresJdk } from './java-programs.js';

/** In these tests, a line that starts with "op" and a number belongs to that operator, and no other line of code has an owner. */
function assertOwners(dictionary: Dictionary) {
  const [{ file, text }] = dictionary.sources;
  assert.equal(file, 'generated/Query.java');
  text.split(/\r?\n/).forEach((line, index) => {
    const entry = dictionary.code.find(({ lines }) => lines[0] <= index + 1 && index + 1 <= lines[1]);
    const owner = entry?.level === 'line' ? dictionary.logs[0].links[entry.component][0] : entry?.component;
    assert.equal(owner, /^op\d+/.exec(line.replace(/\/\*.*?\*\//g, '').trim())?.[0], `line ${index + 1} of\n${text}`);
  });
}

describe('region comments', () => {
  const fromSource = (source: string) => dictionaryFromRegions([{ className: 'generated.Query', source }]);

  it('give each line to the innermost region at its first code', () => {
    type Region = [id: number, phase: string, gap: string, parts: (Region | null)[]];
    const { region } = fc.letrec<{ region: Region }>((tie) => ({
      region: fc.tuple(
        fc.nat(9),
        fc.constantFrom('', 'PRODUCE_', 'CONSUME_'),
        fc.constantFrom('', ' ', '\n', '\r\n'),
        fc.array(fc.oneof({ maxDepth: 4 }, fc.constant(null), tie('region')), { maxLength: 4 }),
      ),
    }));
    const print = ([id, phase, gap, parts]: Region): string =>
      `/* BeginCodeRegion(${phase}op${id}) */${gap}` +
      parts.map((part) => (part ? print(part) : `op${id}();${gap}`)).join('') +
      `/* EndCodeRegion(${phase}op${id}) */${gap}`;
    const property = fc.property(region, (root) => {
      const dictionary = fromSource(`class Query {\n${print(root)}\n}`);
      assert.deepEqual(validateDictionary(dictionary), []);
      assertOwners(dictionary);
    });
    fc.assert(property, { seed: 7 });
  });

  it('take names and parents from the engine', () => {
    const components = [{ id: '7', name: 'Join', kind: 'join' }];
    const source = '/* BeginCodeRegion(CONSUME_7) */\nprobe();\n/* EndCodeRegion(CONSUME_7) */';
    const { levels, code } = dictionaryFromRegions([{ className: 'Query', source }], { level: 'step', components });
    assert.deepEqual(levels, [{ id: 'step', components }]);
    assert.deepEqual(code, [{ file: 'Query.java', lines: [2, 2], level: 'step', component: '7' }]);
  });

  it('are refused, with file and line, if they do not nest', () => {
    assert.throws(() => fromSource('\n/* BeginCodeRegion(1) */'), /Query\.java:2: region 1 never ends/);
    assert.throws(() => fromSource('/* EndCodeRegion(1) */'), /Query\.java:1: region 1 ends, but no region is open/);
    assert.throws(() => fromSource('/* BeginCodeRegion(1) *//* EndCodeRegion(2) */'), /region 1 is still open/);
  });
});

describe('the Java tracker and dictionary writer', function () {
  this.timeout(120_000);

  it('publish valid dictionaries with the true owner of every line', async function () {
    requiresJdk(this);
    const folder = join(scratchFolder(), 'new');
    const output = jdkTool('java', ['-cp', programsJar(), 'RandomRegions'], { TAILORPROF_DICTIONARIES: folder });
    assert.deepEqual(JSON.parse(output), {
      refused: 'Region 0 of the generated source never ends.',
      empty: '',
      lengthWithoutMarkers: 'code;'.length,
    });
    const dictionaries = await Promise.all(readdirSync(folder).map((name) => loadDictionary(join(folder, name))));
    assert.equal(dictionaries.length, 50);
    assert.ok(dictionaries.some(({ code }) => code.length > 10));
    for (const dictionary of dictionaries) {
      assert.match(dictionary.name, /^"\\\té😀 \d+$/);
      assert.doesNotMatch(dictionary.sources[0].text, /CodeRegion/);
      assertOwners(dictionary);
    }
  });
});
