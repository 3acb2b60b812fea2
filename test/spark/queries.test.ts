import assert from 'node:assert/strict';
import { tpchQuery } from '../../reference-engine/sql/index.js';
import { isOperator } from '../../sdk/plans/identity.js';
import { tailorprofJson } from '../support/command-line.js';
import { scratchFolder } from '../support/paths.js';
import { requiresSpark, runQueries, sparkHome, type SparkQuery } from '../support/spark.js';
import { jobsJar } from './jobs-jar.js';
import { dictionaryOf, report, reportQuery, shareOfKind, summary } from './profiles.js';
import { costly, sfja, tables, writeTables } from './workload.js';

const benchmarks = { sfja, ...Object.fromEntries([1, 3, 6, 19].map((number) => [`Q${number}`, tpchQuery(number)])) };
const noBroadcast = { 'spark.sql.autoBroadcastJoinThreshold': '-1' };

const compared: SparkQuery[] = [
  ...Object.entries(benchmarks).map(([name, sql]) => ({ name, sql })),
  {
    name: 'outer join',
    sql: `select count(b.v), sum(a.id) from range(1000) a
          left join (select id * 2 as k, id + 1 as v from range(300)) b on a.id = b.k and a.id + b.v > 20`,
  },
  {
    // Sums of a Project's deferred columns, with the threshold for splitting methods among their lengths.
    name: 'split methods',
    sql: `select ${Array.from({ length: 12 }, (_, n) => `sum(hash(${'k, '.repeat(n)}id))`).join(', ')}
          from (select id, id * 3 + 1 as k from range(1000)) group by id % 3`,
    settings: { 'spark.sql.codegen.methodSplitThreshold': '400' },
  },
  {
    name: 'merge join and subquery',
    sql: `select a.id % 5, count(*) from range(2000) a join range(3000) b on a.id = b.id + 1
          where a.id > (select avg(id) from range(100)) group by rollup(1)`,
    settings: noBroadcast,
  },
].map((query) => ({ ...query, explain: true }));

const rows = 'range(0, 3000000, 1, 1)';
const projection = `select sum(v) from (select ${costly('id')} % 7 as v, rand(1) as r from ${rows}) where r < 2`;
const placements = {
  filter: `select sum(id + 1) from ${rows} where ${costly('id')} <> 42`,
  // The filter keeps Spark from merging the two, and the expression is evaluated only where the sum needs it.
  project: projection,
  aggregate: `select sum(${costly('id')} % 7) from range(0, 3000000, 1, 2) where id % 1000 <> 42`,
};

const observed: SparkQuery[] = [
  // The short queries run twice, or Janino alone would take 3% of their samples.
  ...Object.entries(benchmarks).flatMap(([name, sql]) => [
    ...(['sfja', 'Q1'].includes(name) ? [] : [{ name: 'warm-up', sql }]),
    { name: `${name} again`, sql, taskSeconds: 1 },
  ]),
  ...Object.entries(placements).map(([name, sql]) => ({ name, sql })),
  // Boxing, as in any UDF, misleads the JIT about the lines of the whole loop.
  { name: 'boxed', sql: `select sum(${costly('id', 10)} % 7) from range(0, 20000000, 1, 1) where java_same(id) <> -1` },
  { name: 'project again', sql: projection },
  // The JIT's own code for SHA-512 keeps no frame pointer.
  {
    name: 'intrinsic',
    sql: "select count(*) from range(0, 30000, 1, 1) where sha2(repeat(string(id), 2000), 512) > ''",
  },
  { name: 'shuffle', sql: 'select sum(id) from (select /*+ repartition(3) */ id from range(0, 2000000, 1, 1))' },
  {
    name: 'unfused',
    sql: `select sum(id) from range(0, 1000000, 1, 1) where ${costly('id')} <> 42`,
    settings: { 'spark.sql.codegen.wholeStage': 'false' },
  },
  {
    name: 'window',
    sql: 'select sum(w) from (select max(id) over (order by id rows 500 preceding) as w from range(200000))',
  },
  { name: 'python', sql: `select sum(python_twice(id)) from ${rows} where ${costly('id')} % 10000 = 0` },
];

/** The large tables are for shares, which on the small ones would be those of starting a task. */
async function writeData() {
  const [small, large] = [scratchFolder(), scratchFolder()];
  await writeTables(small, 0.05);
  await writeTables(large, 1);
  return { small, large };
}

const on = (data: string, queries: SparkQuery[]) => queries.map((query) => ({ ...query, data }));

const versions = [3, 4] as const;

/** An unprofiled and a profiled run for each version. They all start together, as none keeps two cores busy. */
async function runAll() {
  const { small, large } = await writeData();
  const queries = [...on(small, compared), ...on(large, observed)];
  const profiled = { tables, profile: ['--frequency', '999'], status: 3, optimize: true };
  const runs = versions.filter(sparkHome).map(async (version) => {
    const both = await Promise.all([
      runQueries(version, on(small, compared), { tables }),
      runQueries(version, queries, { ...profiled, submit: ['--jars', jobsJar(version)] }),
    ]);
    return [version, both] as const;
  });
  return new Map(await Promise.all(runs));
}

let started: ReturnType<typeof runAll> | undefined;

for (const version of versions) {
  describe(`a PySpark application on Spark ${version}`, function () {
    this.timeout(900_000);
    let plain: Awaited<ReturnType<typeof runQueries>>;
    let run: Awaited<ReturnType<typeof runQueries>>;

    before(async function () {
      requiresSpark(this, version);
      [plain, run] = (await (started ??= runAll())).get(version);
    });

    it('gives the results, plans and generated code of an unprofiled run', () => {
      for (const [index, expected] of plain.answers.entries()) {
        assert.ok(expected.rows.length > 0 && expected.code.length > 0, expected.name);
        assert.match(expected.plan, /AdaptiveSparkPlan isFinalPlan=true/);
        assert.deepEqual(run.answers[index], expected);
      }
    });

    it("ends with the job's status, and writes the profile all the same", () => {
      assert.equal(run.status, 3);
      assert.match(run.stderr, /Wrote .*run\.tprof/);
      assert.doesNotMatch(run.stderr, /unprofiled|no line numbers/);
      assert.equal(tailorprofJson(['info', run.profile]).lost, 0);
    });

    // Each has about 1,000 samples, of which Spark's own set-up of tasks takes 1 to 3%, with a standard error of 0.5.
    for (const name of Object.keys(benchmarks)) {
      it(`takes 95% of the samples of ${name} to a node of its plan`, async () => {
        const operators = await report(run.profile, 'operator', { component: `${name} again`, thread: 'task' });
        const inPlan = operators.components.filter(({ kind }) => kind !== 'overhead');
        const samples = inPlan.reduce((sum, component) => sum + component.samples, 0);
        assert.ok(samples > 500 && samples >= 0.95 * operators.samples, summary(operators));
      });
    }

    for (const kind of Object.keys(placements)) {
      it(`finds a costly expression in the ${kind} of a fused stage`, async () => {
        const operators = await reportQuery(run.profile, kind);
        assert.ok(shareOfKind(operators, kind) > 0.75, summary(operators));
        const pipelines = await reportQuery(run.profile, kind, 'pipeline');
        assert.equal(pipelines.components[0].name, 'WholeStageCodegen (1)');
        assert.ok(pipelines.components[0].share > 0.8, summary(pipelines));
      });
    }

    it('does not bill a whole loop to a cheap UDF in it', async () => {
      const operators = await reportQuery(run.profile, 'boxed');
      assert.ok(shareOfKind(operators, 'aggregate') > 0.5, summary(operators));
      assert.doesNotMatch(run.stderr, /compiler directives/);
    });

    it('keeps apart two queries that share a cached class', async () => {
      const [first, second] = await Promise.all(
        ['project', 'project again'].map((name) => dictionaryOf(run.profile, name)),
      );
      assert.deepEqual(second.sources, first.sources);
      const operators = await reportQuery(run.profile, 'project again');
      assert.ok(operators.components.every(({ dictionary }) => dictionary === second.name));
      assert.ok(shareOfKind(operators, 'project') > 0.75, summary(operators));
    });

    it('gives Parquet decoding to the scan', async () => {
      const { name } = await dictionaryOf(run.profile, 'Q6 again');
      const symbols = await report(run.profile, 'operator', {
        component: 'symbol:org.apache.spark.sql.execution.datasources.parquet.VectorizedRleValuesReader.readNextGroup',
      });
      assert.ok(symbols.samples > 0);
      assert.ok(
        symbols.components.every((component) => component.name.startsWith('Scan parquet')),
        summary(symbols),
      );
      const q6 = await reportQuery(run.profile, 'Q6 again');
      const scan = q6.components.find((component) => component.name === 'Scan parquet lineitem.parquet');
      assert.ok(scan.dictionary === name && scan.share > 0.2, summary(q6));
    });

    for (const [name, kind] of [
      ['shuffle', 'exchange'],
      ['unfused', 'filter'],
      ['intrinsic', 'filter'],
      ['window', 'window'],
    ]) {
      it(`gives most of the ${name} query to its ${kind}`, async () => {
        const operators = await reportQuery(run.profile, name);
        assert.equal(operators.components[0].kind, kind, summary(operators));
        assert.ok(operators.otherShares.unattributed.share < 0.1, summary(operators));
      });
    }

    it('finds the costly filter that feeds a Python UDF', async () => {
      const operators = await reportQuery(run.profile, 'python');
      assert.ok(shareOfKind(operators, 'filter') > 0.15, summary(operators));
      assert.ok(operators.otherShares.unattributed.share < 0.1, summary(operators));
    });

    it('shows garbage collection and JIT compilation as such', async () => {
      const operators = await report(run.profile, 'operator');
      assert.ok(shareOfKind(operators, 'gc') > 0 && shareOfKind(operators, 'jit') > 0);
    });

    it('counts the rows of each operator', async () => {
      const { levels } = await dictionaryOf(run.profile, 'aggregate');
      const plan = levels.find(({ id }) => id === 'operator').components.filter(isOperator);
      assert.deepEqual(
        plan.map(({ name, parent, attributes }) => [name, plan.find(({ id }) => id === parent)?.name, attributes.rows]),
        [
          ['HashAggregate', undefined, 1],
          ['Exchange', 'HashAggregate', 2],
          ['HashAggregate', 'Exchange', 2],
          ['Filter', 'HashAggregate', 2_997_000],
          ['Range', 'Filter', 3_000_000],
        ],
      );
    });

    it('reports by query, stage, task and line, and annotates the generated source', async () => {
      for (const level of ['query', 'stage', 'task']) {
        const { components, other } = await reportQuery(run.profile, 'filter', level);
        assert.deepEqual([components.length, other.unattributed], [1, 0]);
      }
      const { name } = await dictionaryOf(run.profile, 'project');
      const { functions } = tailorprofJson(['report', run.profile, '--view', 'code', '--component', `query:${name}`]);
      const lines = functions.flatMap(({ blocks }) => blocks[0].lines).sort((a, b) => b.samples - a.samples);
      assert.match(lines[0].text, /project_value/);
      assert.match(lines[0].owners[0].name, /^Project/);
    });
  });
}
