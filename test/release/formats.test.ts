// The fixtures were written by the release of their version, and must never be written again. Version 1 is
// `query --scale 0.1 --repeat 30 --threads 2 --stacks --addresses --backend flying-start` of a grouped join of orders and
// lineitem, without the host's name and with the folders of modules cut off. The files named every-field
// are made up: together they have each field of the formats, a replaced dictionary, and a kind of chunk that no release knows.
import assert from 'node:assert/strict';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import * as flat from '../../sdk/generated/tprof.js';
import { allocateBatch, loadDictionary, openProfile, saveDictionary } from '../../sdk/index.js';
import { projectPath, scratchFolder } from '../support/paths.js';
import { storedContent } from './stored-content.js';
import { storedAgentReports, storedReports } from './stored-reports.js';

const versions = readdirSync(projectPath('test/release/fixtures'));
const readJson = (...path) => JSON.parse(readFileSync(projectPath(...path), 'utf8'));

for (const version of versions) {
  describe(`files of ${version}`, () => {
    const fixture = (name) => projectPath('test/release/fixtures', version, name);
    const json = (name) => readJson('test/release/fixtures', version, name);

    it('give back every field', async () => {
      const expected = json('every-field.content.json');
      assert.deepEqual(await storedContent(fixture('every-field.tprof')), expected);
      for (const name of ['every-field.json', 'every-field.tpdict']) {
        assert.deepEqual(await loadDictionary(fixture(name), assert.fail), expected.dictionaries[0]);
      }
    });
  });
}

describe('the recorded query of version-1', () => {
  const fixture = (name) => projectPath('test/release/fixtures/version-1', name);
  const json = (name) => readJson('test/release/fixtures/version-1', name);

  it('gives the same report from the .tprof', async () => {
    assert.deepEqual(await storedReports(fixture('run.tprof')), json('reports.json'));
    const profile = await openProfile(fixture('run.tprof'));
    profile.close();
    assert.deepEqual(profile.dictionaries, [json('dictionary.json')]);
  });

  for (const name of ['dictionary.json', 'dictionary.tpdict']) {
    it(`gives the same report with ${name}`, async () => {
      const dictionary = await loadDictionary(fixture(name));
      assert.deepEqual(dictionary, json('dictionary.json'));
      assert.deepEqual(await storedReports(fixture('run.tprof'), [dictionary]), json('reports.json'));
    });
  }
});

// Version 1 is ClusterJob on Spark 3.5 with two queries and the JFR sampler at 49 Hz. Version 2 is a Python UDF and a
// filter on Spark 4, with allocations and with the folders of paths cut off.
// The .tpflink is the stream job of FlinkJobs on Flink 2 at 49 Hz, likewise without folders.
for (const [version, engine] of [...versions.map((each) => [each, 'spark']), ['version-2', 'flink']]) {
  describe(`the .tp${engine} of ${version}`, () => {
    it('gives the same reports', async () => {
      const expected = readJson('test/release/fixtures', version, `${engine}-reports.json`);
      const path = projectPath('test/release/fixtures', version, `run.tp${engine}`);
      assert.deepEqual(await storedAgentReports(path, Object.keys(expected)), expected);
    });
  });
}

describe('the fixtures', () => {
  const contents = versions.map((version) => readJson('test/release/fixtures', version, 'every-field.content.json'));
  const lacking = (fields, values) => fields.filter((field) => !values.some((value) => value[field] !== undefined));

  it('have each field of the dictionary schema', () => {
    const schema = readJson('schemas/dictionary.schema.json');
    function check(node, values, path) {
      const { items, properties = {} } = node.$ref ? schema.definitions[node.$ref.split('/').pop()] : node;
      if (items) return check(items, values.flat(), path);
      const fields = Object.keys(properties).filter((field) => field !== '$schema');
      assert.deepEqual(lacking(fields, values), [], path);
      for (const field of fields) {
        check(properties[field], values.map((value) => value[field]).filter(Boolean), `${path}/${field}`);
      }
    }
    check(
      schema,
      contents.map(({ dictionaries }) => dictionaries[0]),
      '',
    );
  });

  it('have each field and column of a .tprof', () => {
    const locations = contents.flatMap(({ tables }) => tables.locations);
    const kinds = [
      [new flat.FactsT(), contents.map(({ facts }) => facts)],
      [new flat.EventT(), contents.flatMap(({ tables }) => tables.events)],
      [new flat.ThreadT(), contents.flatMap(({ tables }) => tables.threads)],
      [new flat.LocationT(), locations],
      [new flat.FrameT(), locations.flatMap(({ inlinedInto = [] }) => inlinedInto)],
      [allocateBatch({}), contents.flatMap(({ samples }) => samples.map((sample) => ({ ...sample, length: 1 })))],
    ];
    for (const [blank, values] of kinds) assert.deepEqual(lacking(Object.keys(blank), values), []);
  });
});

describe('a file of a newer version', () => {
  const dictionary = { format: 'tailorprof-dictionary', version: 999, levels: [] };

  for (const name of ['newer.json', 'newer.tpdict']) {
    it(`is refused by name: ${name}`, async () => {
      const path = join(scratchFolder(), name);
      saveDictionary(path, dictionary);
      await assert.rejects(loadDictionary(path), new RegExp(`${name}: /version: Version 999 is too new.*Upgrade`));
    });
  }

  it('is refused by name: newer.tprof', async () => {
    const path = join(scratchFolder(), 'newer.tprof');
    writeFileSync(path, readFileSync(projectPath('test/release/fixtures/version-1/run.tprof')).with(8, 99));
    await assert.rejects(openProfile(path), /newer\.tprof: .* version 99 is too new\. Upgrade/);
  });
});
