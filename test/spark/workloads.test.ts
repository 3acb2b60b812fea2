import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { isOperator } from '../../sdk/plans/identity.js';
import { tailorprof, tailorprofJson } from '../support/command-line.js';
import { projectPath, scratchFolder } from '../support/paths.js';
import { requires } from '../support/requirements.js';
import { requiresSpark, sparkHome, submit, type SparkVersion } from '../support/spark.js';
import { assertNear, dictionaryOf, open, report, secondsOf, summary } from './profiles.js';

const job = projectPath('test/spark/jobs/workloads.py');
const packages = process.env.TAILORPROF_PYTHON_PACKAGES;
const versions = [3, 4] as const;

async function runWorkloads(version: SparkVersion) {
  const facts = join(scratchFolder(), 'facts.json');
  const settings = [
    'spark.python.daemon.module=own_daemon',
    'spark.shuffle.spill.numElementsForceSpillThreshold=400000',
  ];
  const args = ['--master', 'local[2,2]', ...settings.flatMap((setting) => ['--conf', setting]), job, facts];
  const env = { PYTHONPATH: `${packages}:${projectPath('test/spark/jobs')}` };
  const run = await submit(version, args, { profile: ['--frequency', '199', '--event', 'allocation'], env });
  assert.equal(run.status, 0, run.stderr);
  return [version, { ...run, facts: JSON.parse(readFileSync(facts, 'utf8')) }] as const;
}

let started: Promise<Awaited<ReturnType<typeof runWorkloads>>[]> | undefined;

for (const version of versions) {
  describe(`all of a job's time on Spark ${version}`, function () {
    this.timeout(900_000);
    let run: Awaited<ReturnType<typeof runWorkloads>>[1];
    const of = (component: string, level = 'operator', event = 'cpu-clock') =>
      report(run.profile, level, { component, event });
    /** The costliest component that is no part of planning or of a task's set-up. */
    const hottest = async (...query: Parameters<typeof of>) =>
      (await of(...query)).components.find(({ kind }) => isOperator({ kind }) && kind !== 'operator');
    const operatorsOf = async (query: string) => {
      const { levels } = await dictionaryOf(run.profile, query);
      return levels.find(({ id }) => id === 'operator').components.filter(isOperator);
    };

    before(async function () {
      requiresSpark(this, version);
      requires(
        this,
        packages,
        'TAILORPROF_PYTHON_PACKAGES does not name a folder with pandas (see .ci/extras/spark.sh)',
      );
      run = new Map(await (started ??= Promise.all(versions.filter(sparkHome).map(runWorkloads)))).get(version);
    });

    it('is profiled without a complaint, and covers most of what the system billed', async () => {
      assert.doesNotMatch(run.stderr, /unprofiled|warning:/);
      const profile = await open(run.profile);
      profile.close();
      const [from, until] = [run.facts.from, run.facts.until].map((time) => time * 1e9 - Number(profile.facts.origin));
      const all = await report(run.profile, 'operator', { from, until });
      const seen = all.weight / 1e9 - secondsOf(all, /not sampled/);
      assert.ok(seen > 0.9 * run.facts.billed && seen < 1.05 * run.facts.billed, `${seen} s of ${run.facts.billed}`);
    });

    it('tells apart two Python UDFs that share a helper, and both from serialization', async () => {
      const expressions = await of('plain', 'expression');
      assertNear(secondsOf(expressions, /^light\(id\)$/), 0.5, 0.3);
      assertNear(secondsOf(expressions, /^heavy\(id\)$/), 1.5, 0.15);
      assert.ok(secondsOf(await report(run.profile, 'expression'), /Python serialization/) > 0);
    });

    for (const [query, operator, symbol, seconds] of [
      ['plain', /^BatchEvalPython/, 'spin', 2],
      ['arrow', /^ArrowEvalPython/, 'spin', 1.5],
      ['map', /^MapInPandas/, 'spin', 1],
      ['groups', /^FlatMapGroupsInPandas/, 'spin', 1],
      ['rdd', /^Python RDD functions/, 'spin', 1.5],
    ] as const) {
      it(`gives the Python of the ${query} job to its operator and function`, async () => {
        assertNear(secondsOf(await of(query, 'symbol'), new RegExp(`^${symbol}$`)), seconds, 0.1);
        const operators = await of(query);
        assert.ok(secondsOf(operators, operator) > 0.9 * seconds, summary(operators));
      });
    }

    it('tells apart three Python operators of one stage', async () => {
      const expressions = await of('chain', 'expression');
      for (const [name, seconds] of Object.entries({ light: 0.5, mapping: 1, heavy: 1.5 })) {
        // A sample's weight may reach back into other work, so each UDF can gain a few periods.
        assertNear(secondsOf(expressions, new RegExp(`^${name}\\(`)), seconds, 0.25 / seconds);
      }
    });

    it("bills time inside pandas to the user's line, and shows it in the code view", () => {
      const { functions } = tailorprofJson(['report', run.profile, '--view', 'code', '--component', 'pandas']);
      const lines = functions
        .flatMap(({ name, blocks }) => (name === job ? blocks[0].lines : []))
        .sort((a, b) => b.weight - a.weight);
      assert.match(lines[0].text, /the line in pandas/);
      assert.ok(lines[0].weight > 0.9e9, `${lines[0].weight} ns`);
      assert.match(lines[0].owners[0].name, /^ArrowEvalPython/);
    });

    it('bills waiting to the UDF or the expression that waits, once', async () => {
      assertNear(secondsOf(await of('service', 'symbol', 'wall-clock'), /^call_service$/), 3, 0.15);
      const waited = secondsOf(await of('service', 'operator', 'wall-clock'), /^BatchEvalPython/);
      assert.ok(waited > 2.5 && waited < 4.8, `${waited} s`);
      assertNear(secondsOf(await of('sleep', 'expression', 'wall-clock'), /^reflect/), 3.1, 0.15);
      const { plans } = tailorprofJson(['report', run.profile, '--view', 'overview']);
      assert.ok(plans.find(({ name }) => name === 'service').waiting > 2.5e9);
    });

    it("keeps the user's daemon and profiler, and the samples of a killed worker", async () => {
      assert.match(run.facts.own, /^(9|10|11) ran$/);
      assertNear(secondsOf(await of('own', 'symbol'), /^spin$/), 0.52, 0.15);
      const seconds = secondsOf(await of('killed', 'symbol'), /^spin$/);
      assert.ok(seconds > 1.5 && seconds < 3.1, `${seconds} s of 3`);
    });

    for (const fused of [true, false]) {
      it(`finds the costly column, predicate and aggregate ${fused ? 'in' : 'outside'} fused stages`, async () => {
        const expected = { columns: /^c27$/, predicates: /^\(.*length\(sha2/, aggregates: /^sum\(length\(sha2/ };
        for (const [query, name] of Object.entries(expected)) {
          const [expression, operator] = [
            await hottest(`${query} ${fused}`, 'expression'),
            await hottest(`${query} ${fused}`),
          ];
          assert.match(expression.name, name);
          assert.ok(
            expression.weight > 0.6 * operator.weight,
            `${expression.weight} of ${operator.name}'s ${operator.weight}`,
          );
        }
      });
    }

    it('finds a join condition, splits a common subexpression, and shows expressions in the plan', async () => {
      assert.match((await hottest('join', 'expression')).name, /^\(length\(sha2/);
      const common = await of('common', 'expression');
      assertNear(secondsOf(common, /^a$/), secondsOf(common, /^b$/), 0.3);
      assert.ok(secondsOf(common, /^[ab]$/) > 0.7 * secondsOf(await of('common'), /^Project/), summary(common));
      const plan = tailorprof(['report', run.profile, '--view', 'plan', '--component', 'columns true']).stdout;
      assert.match(plan, /Project \(\d+\).*\n.* = c27 +sha2/);
    });

    it('finds expressions that Spark copies, shares between operators or renames', async () => {
      const expected = {
        stateful: /^parsed$/,
        imperative: /^collect_set\(length\(sha2/,
        declarative: /^max\(sha2/,
        grouping: /^length\(sha2/,
      };
      for (const [query, name] of Object.entries(expected)) {
        const [expression, operator] = [await hottest(query, 'expression'), await hottest(query)];
        assert.match(expression?.name ?? 'nothing', name);
        assert.ok(expression.weight > 0.5 * operator.weight, `${query}: ${expression.weight} of ${operator.weight}`);
      }
    });

    it("counts a task's time once while its first Python worker starts", async () => {
      const { plans } = tailorprofJson(['report', run.profile, '--view', 'overview']);
      const { elapsed } = plans.find(({ name }) => name === 'warm-up');
      const { weight } = await report(run.profile, 'operator', {
        component: 'warm-up',
        event: 'wall-clock',
        thread: 'task',
      });
      // Its two tasks run side by side, and the query also plans.
      assert.ok(weight > 0.5 * elapsed && weight < 2.1 * elapsed, `${weight} ns of ${elapsed}`);
    });

    it('leads allocated bytes to their expression', async () => {
      const { name, weight } = await hottest('garbage', 'expression', 'allocation');
      assert.equal(name, 'long');
      // The digits of the numbers below 60,000, times 4,000.
      assertNear(weight, 288_890 * 4000, 0.15);
    });

    it("gives the driver's analysis to the query that it was for", () => {
      const { plans } = tailorprofJson(['report', run.profile, '--view', 'overview']);
      const { elapsed, hottest } = plans.find(({ name }) => name === 'planning');
      assert.deepEqual([hottest[0].name, hottest[0].kind], ['Analysis', 'planning']);
      assert.ok(elapsed > 0.5e9 * run.facts.planning, `${elapsed} ns for ${run.facts.planning} s`);
      assert.ok(
        plans.some(({ name }) => name === 'Spark Connect: HashAggregate of table'),
        plans.map(({ name }) => name).join(),
      );
    });

    it('has one tree with its subqueries and reused exchanges, numbered as EXPLAIN FORMATTED does', async () => {
      const operators = await operatorsOf('subqueries');
      assert.equal(operators.filter(({ parent }) => parent === undefined).length, 1);
      const subqueries = operators.filter(({ name }) => name === 'Subquery');
      assert.deepEqual(
        subqueries.map(({ id }) => operators.filter(({ parent }) => parent === id).length),
        [1, 1, 1],
      );
      assert.ok(operators.some(({ name, attributes }) => name === 'ReusedExchange' && attributes.reuses));
      for (const { name, attributes } of operators.filter((operator) => !subqueries.includes(operator))) {
        assert.ok(run.facts.explained.includes(`\n(${attributes.number}) ${name}`), `${name} (${attributes.number})`);
      }
    });

    it('tells two unfused windows apart', async () => {
      const { components } = await of('windows');
      const [first, second] = components.filter(({ name }) => name === 'Window');
      assert.match(String(first.attributes.detail), /^\[max/);
      assert.ok(first.weight > 5 * second.weight && !components.some(({ name }) => name.includes(' or ')));
    });

    it('shows spill and skew, in the plan and the overview', () => {
      const plan = tailorprof(['report', run.profile, '--view', 'plan', '--component', 'skew']).stdout;
      assert.match(plan, /Sort \(\d+\) +[\d.]+ MiB spilled/);
      assert.match(plan, /skewed: 1 of 8 tasks .* with 1,387,500 rows/);
      const { plans } = tailorprofJson(['report', run.profile, '--view', 'overview']);
      assert.equal(plans.find(({ name }) => name === 'skew').skewed[0].longestRows, 1_387_500);
    });

    it('names the inferring of a schema, and counts the rows and bytes of reads and writes', async () => {
      const inferring = await of('infer');
      // It reads the file once, as the scan does.
      assert.ok(secondsOf(inferring, /^Infer schemas/) > 0.4 * secondsOf(inferring, /^Scan csv/), summary(inferring));
      assert.ok(inferring.otherShares.unattributed.share < 0.15, summary(inferring));
      const writer = await hottest('write');
      assert.deepEqual([writer.kind, writer.attributes.rows], ['write', 150_000]);
      const scan = inferring.components.find(({ name }) => name === 'Scan csv table');
      assertNear(Number(scan.attributes.bytesRead), Number(writer.attributes.bytesWritten), 0.05);
      assert.equal((await operatorsOf('plain'))[0].attributes.rows, 100);
    });

    it('makes one plan of the batches of a stream', () => {
      const { plans } = tailorprofJson(['report', run.profile, '--view', 'overview']);
      const batches = plans.filter(({ name }) => name === 'ticks');
      assert.ok(batches[0].runs >= 9 && batches.slice(1).every(({ runs }) => runs === 1), JSON.stringify(batches));
    });
  });
}
