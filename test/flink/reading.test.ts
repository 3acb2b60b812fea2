import assert from 'node:assert/strict';
import { deflateSync } from 'node:zlib';
import { BlurWatch } from '../../adapters/engines/flink/blur-watch.js';
import { describeExpression, ownersOfLines } from '../../adapters/engines/flink/generated-code.js';
import flink from '../../adapters/engines/flink/plugin.js';
import { openProfile } from '../../sdk/index.js';
import { saved } from '../support/samples.js';

function streamOf(...notes: object[]) {
  const records = [['A', { version: 2, id: 'a', origin: 5 }], ...notes.map((note) => ['N', note])];
  const encode = ([kind, content]: unknown[]) => {
    const packed = deflateSync(JSON.stringify(content));
    const size = Buffer.alloc(4);
    size.writeUInt32BE(packed.length);
    return Buffer.concat([Buffer.from(`TPFLINK${kind}`), size, packed]);
  };
  return openProfile(saved(Buffer.concat(records.map(encode))), { plugins: [flink] });
}

describe("Flink's notes", () => {
  it('gives a statement of several lines to the variable that it assigns', () => {
    const owners = { a$1: { node: 1, expression: 'select 0' }, b$2: { node: 1, expression: 'select 1' } };
    const text = 'void f() {\n  b$2 = g("a$1 = ;",\n    a$1);\n  // a$1 = 0;\n  if (a$1 == 0) {\n  out();\n}}';
    const found = ownersOfLines({ file: 'f', text, nodes: [], owners });
    assert.deepEqual(
      [2, 3, 5, 6].map((line) => found[line]),
      [owners.b$2, owners.b$2, owners.a$1, { node: 1 }],
    );
  });

  it("names expressions from a node's description", () => {
    const description = "Calc(select=[a, f(b, ', ') AS c, (a + 1) AS EXPR$2], where=[((a > 1) AND g(b AND c))])";
    const nameOf = (expression) => describeExpression({ id: 1, type: 'Calc', description }, expression).name;
    assert.deepEqual(['select 1', 'select 2', 'where 0', 'where 1'].map(nameOf), [
      'c',
      '(a + 1)',
      '(a > 1)',
      'g(b AND c)',
    ]);
  });

  it('warns of blurred lines, and not of a call whose callee has the samples', () => {
    const warningsFor = (isInCallee: boolean) => {
      const warnings = new Set<string>();
      const watch = new BlurWatch((message) => warnings.add(message));
      watch.addCode({ file: 'f', text: 'a;\nf.eval(x);', nodes: [], owners: {} });
      const call = { symbol: 'Calc$1.process', file: 'f', line: 2 };
      for (let sample = 0; sample < 100; sample++) watch.count(isInCallee ? { symbol: 'F.eval' } : call, call);
      return warnings.size;
    };
    assert.deepEqual([warningsFor(true), warningsFor(false)], [0, 1]);
  });

  it('says that a job which was planned without the agent has no expressions', async () => {
    const calc = { job: 'j', jobName: 'j', chain: 'c', chainName: 'c', operator: '1', node: 1, name: 'Calc[1]' };
    const { facts } = await streamOf({ ...calc, classes: ['generated-1.java'], outputs: [], inputs: [] });
    assert.match(facts.warnings.join(), /planned their job was not recorded/);
  });

  it('says once that a version is unknown, and names a damaged note', async () => {
    const { facts } = await streamOf({ version: '1.17.2' }, { version: '1.17.2' });
    assert.equal(facts.warnings.filter((warning) => warning.includes('Flink 1.17.2 is not')).length, 1);
    await assert.rejects(streamOf({ file: 'f', text: 7 }), /input: at byte \d+: a note's "text" is no string/);
  });
});
