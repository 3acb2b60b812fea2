import assert from 'node:assert/strict';
import { memoryCatalog, runQuery, tpchCatalog, tpchQuery } from '../../../reference-engine/index.js';
import { exampleQueries } from '../../../reference-engine/sql/index.js';
import { injectedCostCheck } from '../../../sdk/conformance/index.js';
import { Analysis, reportLevel, validateDictionary } from '../../../sdk/index.js';
import { itOn } from '../../support/backends.js';
import { integers } from './tables.js';

const sampled = { sampler: 'auto', frequency: 5000, backend: 'flying-start', joinOrder: 'written' } as const;

async function report(profile, level = 'operator') {
  return reportLevel(new Analysis(profile), level);
}

function shareOf({ components }, id: string) {
  return components.find((component) => component.id === id)?.share ?? 0;
}

describe('a costly expression', () => {
  const catalog = memoryCatalog({
    facts: { k: integers(400_000, (row) => row % 100), v: integers(400_000, (row) => row + 1) },
    names: { k: integers(100), w: integers(100, (row) => row + 1) },
  });
  // Each division waits for the one before. No result reaches 999999, so every row passes wherever it stands.
  const costly = (start: string) =>
    Array.from({ length: 24 }).reduce((x, _, i) => `(${x} + ${1e9 + i}) % v`, `${start}::bigint`);
  const query = ({ filter = 'v', join = 'v + w', aggregate = 'v' }) =>
    `select sum(${aggregate}) from facts, names where facts.k = names.k and ${filter} <> 999999 and ${join} <> 999999`;
  const places = {
    filter: { filter: costly('v') },
    join: { join: costly('(v + w)') },
    aggregate: { aggregate: costly('v') },
  };

  for (const backend of ['flying-start', 'optimizing'] as const) {
    for (const [kind, place] of Object.entries(places)) {
      itOn(backend, `takes its cost to the ${kind} of one pipeline, on ${backend}`, async () => {
        const result = await runQuery(query(place), catalog, { ...sampled, backend, repeat: 10 });
        const { components, samples } = await report(await result.profile());
        assert.ok(samples > 200, `${samples} samples`);
        assert.equal(components[0].kind, kind);
        assert.ok(components[0].share > 0.75, `${components[0].share}`);
        assert.ok((await report(await result.profile(), 'pipeline')).components[0].share > 0.95);
      });
    }
  }

  it('passes the conformance check for injected cost', async () => {
    const run = async (injected: boolean) =>
      (await runQuery(query(injected ? places.join : {}), catalog, { ...sampled, repeat: 5 })).profile();
    await injectedCostCheck({ run, level: 'operator', component: 'join1' }).run();
  });
});

describe('two joins that share the routines of the hash table', () => {
  // Both directories are far larger than a core's cache, so a row costs either join about the same.
  const catalog = memoryCatalog({
    few: { k: integers(10) },
    small: { k: integers(400_000) },
    large: { k: integers(1_600_000) },
  });
  const sql = 'select count(*) from few, small, large where few.k = small.k and few.k = large.k';
  const run = async (options) => (await runQuery(sql, catalog, { ...sampled, repeat: 12, ...options })).profile;
  const smallPart = (shares) => shareOf(shares, 'join1') / (shareOf(shares, 'join1') + shareOf(shares, 'join2'));

  function assertPlausible(shares) {
    assert.ok(shareOf(shares, 'join1') + shareOf(shares, 'join2') > 0.8);
    assert.ok(smallPart(shares) > 0.08 && smallPart(shares) < 0.3, `the smaller has ${smallPart(shares)} of both`);
    // A stack misses the caller at a routine's first and last instruction, where the routine has no frame.
    assert.ok(shares.other.ambiguous < 0.05 * shares.samples, `${shares.other.ambiguous} ambiguous samples`);
  }

  it('cannot be told apart with neither tags nor stacks', async () => {
    const shares = await report(await (await run({ tagging: 'none', repeat: 4 }))());
    // What page faults cost varies widely in a virtual machine.
    assert.ok(shares.other.ambiguous > 0.5 * (shares.samples - shares.other.kernel));
  });

  it('get shares near 1:4 by tags', async () => assertPlausible(await report(await (await run({}))())));

  it('get shares near 1:4 by stacks', async () => {
    assertPlausible(await report(await (await run({ tagging: 'none', stacks: true }))()));
  });

  it('get the same shares of the same samples by tags and by stacks', async () => {
    const profile = await run({ stacks: true });
    const byTags = await report(await profile());
    const withTags = await profile();
    const byStacks = await report({
      ...withTags,
      dictionaries: withTags.dictionaries.map((d) => ({ ...d, tags: [] })),
    });
    assertPlausible(byStacks);
    assert.equal(byTags.other.ambiguous < 0.002 * byTags.samples, true);
    assert.ok(Math.abs(smallPart(byTags) - smallPart(byStacks)) < 0.015);
  });
});

describe("a query's dictionary", () => {
  const catalog = tpchCatalog(0.01);
  const componentsOf = (dictionary, level) => dictionary.levels.find(({ id }) => id === level).components;
  const linksOf = (dictionary, from, to) => dictionary.logs.find((log) => log.from === from && log.to === to).links;

  it('is valid, and leads from every instruction to an operator and a pipeline, for all of TPC-H', async () => {
    for (let number = 1; number <= 22; number++) {
      const dictionary = await (await runQuery(tpchQuery(number), catalog, { ...sampled, threads: 2 })).dictionary();
      assert.deepEqual(
        validateDictionary(dictionary).filter(({ severity }) => severity === 'error'),
        [],
      );
      const [tasks, operators, pipelines] = [
        ['ir', 'task'],
        ['task', 'operator'],
        ['task', 'pipeline'],
      ].map(([from, to]) => linksOf(dictionary, from, to));
      for (const { id, name } of componentsOf(dictionary, 'ir'))
        assert.ok(tasks[id]?.length > 0, `Q${number}: ${name}`);
      for (const { id } of componentsOf(dictionary, 'task'))
        assert.deepEqual([operators[id].length, pipelines[id].length], [1, 1]);
      assert.equal(componentsOf(dictionary, 'operator').filter(({ parent }) => parent === undefined).length, 1);
    }
  });

  it('has the rows that each operator yielded in one run', async () => {
    const tables = memoryCatalog({
      a: { k: integers(1000, (row) => row % 10), v: integers(1000) },
      b: { k: integers(5) },
    });
    const sql = 'select a.k, count(*) from a, b where a.k = b.k and v < 600 group by a.k order by 1 limit 2';
    for (const groupJoin of [false, true]) {
      const result = await runQuery(sql, tables, { ...sampled, groupJoin, threads: 2, repeat: 3 });
      const rows = componentsOf(await result.dictionary(), 'operator').map(
        ({ kind, attributes }) => `${kind} ${attributes.rows}`,
      );
      assert.deepEqual(rows, ['output 2', 'sort 2', 'aggregate 5', 'join 300', 'scan 5', 'filter 600', 'scan 1000']);
    }
  });

  it('gives the tasks of a groupjoin to the join and the group-by that it fused', async () => {
    const result = await runQuery(exampleQueries.orders, catalog, { ...sampled, repeat: 100 });
    const dictionary = await result.dictionary();
    const kinds = new Map(componentsOf(dictionary, 'operator').map(({ id, kind }) => [id, kind]));
    const owners = linksOf(dictionary, 'task', 'operator');
    const tasksOf = (kind) =>
      [
        ...new Set(
          Object.keys(owners)
            .filter((task) => kinds.get(owners[task][0]) === kind)
            .map((task) => task.split('.')[2]),
        ),
      ].sort();
    assert.deepEqual(tasksOf('join'), ['build', 'free', 'link', 'probe']);
    assert.deepEqual(tasksOf('aggregate'), ['aggregate', 'allocate', 'free', 'read']);
    const { components } = await report(await result.profile());
    for (const kind of ['join', 'aggregate'])
      assert.ok(components.find((each) => each.kind === kind).share > 0.02, kind);
  });

  it('bills the load of a column to its scan, though the code stands in a later operator', async () => {
    const dictionary = await (
      await runQuery('select sum(l_tax) from lineitem where l_linenumber = 1', catalog, sampled)
    ).dictionary();
    const tasks = linksOf(dictionary, 'ir', 'task');
    const loads = componentsOf(dictionary, 'ir').filter(
      ({ name, attributes }) => /= read /.test(name) && /^passed/.test(attributes.block),
    );
    assert.deepEqual(
      loads.map(({ id }) => tasks[id]),
      [['p1.scan1.read'], ['p1.scan1.read']],
    );
  });

  it('names columns and hash tables as regions', async () => {
    const result = await runQuery(exampleQueries.orders, catalog, { ...sampled, groupJoin: false, addresses: true });
    const names = new Set((await result.dictionary()).regions.map(({ name }) => name));
    for (const name of [
      'lineitem.l_orderkey',
      'orders.o_orderdate',
      'join1 hash table',
      'aggregate1 groups',
      'result',
    ]) {
      assert.ok(names.has(name), `${name} is not among ${[...names]}`);
    }
  });
});
