import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { tpchQuery } from '../../reference-engine/index.js';
import { Analysis, openProfile, reportLevel } from '../../sdk/index.js';
import { tailorprof, tailorprofJson } from '../support/command-line.js';
import { requires } from '../support/requirements.js';
import { assertShares } from '../support/samples.js';
import { psql, Server, serverVariables } from './server.js';

const queries = Array.from({ length: 22 }, (_, index) => `${tpchQuery(index + 1).replace(/;?\s*$/, '')};\n`);
const serial = 'set max_parallel_workers_per_gather = 0;';
const parallel = 'set parallel_setup_cost = 0; set parallel_tuple_cost = 0; set min_parallel_table_scan_size = 0;';
const compiled = 'set jit = on; set jit_above_cost = 0;';

/** One md5 of a long text, whose cost is proportional to `units`. */
const burn = (column: string, units: number) => `md5(repeat(md5(${column}::text), ${400 * units}))`;

async function componentsOf(file: string, level: string, options = {}) {
  const analysis = new Analysis(await openProfile(file), { runs: 'merged', ...options });
  const { components, otherShares } = await reportLevel(analysis, level);
  const share = (pattern: RegExp) =>
    components.filter(({ name }) => pattern.test(name)).reduce((sum, each) => sum + each.share, 0);
  return { components, otherShares, share };
}

const plansOf = (file: string) => tailorprofJson(['report', file, '--view', 'overview']).plans;

async function until(condition: () => boolean) {
  for (const deadline = Date.now() + 20_000; !condition(); await setTimeout(20)) assert.ok(Date.now() < deadline);
}

for (const variable of serverVariables) {
  describe(`the PostgreSQL server of ${variable}`, function () {
    this.timeout(300_000);
    let server: Server;
    const record = (script: string, flags: string[] = []) => {
      const result = server.record(script, flags);
      assert.equal(result.status, 0, result.stderr);
      assert.doesNotMatch(result.stderr, /warning/i);
      return result;
    };

    before(async function () {
      requires(this, process.env[variable], `${variable} does not name the programs of a PostgreSQL server`);
      server = new Server(process.env[variable]);
      server.start({
        shared_preload_libraries: 'pg_stat_statements',
        session_preload_libraries: 'auto_explain',
        shared_buffers: '256MB',
      });
      await server.loadTpch(0.05);
      server.sql('create table numbers as select generate_series(1, 4000) as n; analyze numbers;');
    });

    after(() => server?.remove());
    afterEach(() => assert.doesNotMatch(server.log, /terminated by signal|PANIC|leak/));

    it('gives TPC-H its results and plans, and 97% of the samples of the executor to a node', async () => {
      const script = queries.map((query) => `${query} explain (verbose) ${query}`).join('');
      const { file, stdout } = record(script);
      assert.equal(stdout, server.sql(script));
      const { components, otherShares, share } = await componentsOf(file, 'operator');
      const beside = share(/^(Parsing|Planning|JIT compilation|Protocol.*|Starting the executor|Commit)$/);
      const inNodes = components.filter(({ kind }) => !/overhead|planning|runtime|unseen/.test(kind));
      const reached = inNodes.reduce((sum, each) => sum + each.share, 0) / (1 - beside);
      assert.ok(reached >= 0.97, `${reached} ${JSON.stringify(otherShares)}`);
      assert.ok(share(/^Planning$/) > 0);
    });

    it('names nodes as EXPLAIN does, with the rows that EXPLAIN ANALYZE counts', async () => {
      const chosen = [2, 4, 11, 13, 15, 16, 18, 21].map((number) => queries[number - 1]);
      const { file } = record(serial + chosen.join(''));
      const profile = await openProfile(file);
      profile.close();
      const ours = profile.dictionaries.filter(({ description }) => /^(select|with)/i.test(description));
      ours.sort((a, b) => Number(BigInt(a.run.from) - BigInt(b.run.from)));
      const withRows = ours.filter(({ run }) => run.count !== 0);
      assert.equal(withRows.length, chosen.length);
      chosen.forEach((query, index) => {
        const text = server.sql(`${serial} explain (analyze, costs off, timing off) ${query}`);
        const lines = [
          ...text.matchAll(/^(?:.*-> +)?(\S.*) \((?:actual rows=([\d.]+) loops=(\d+)|never executed)\)/gm),
        ];
        const nodes = withRows[index].levels[1].components.filter(({ id }) => Number(id) >= 0);
        assert.deepEqual(
          nodes.map(({ name }) => name),
          lines.map((line) => line[1]),
        );
        // EXPLAIN rounds the rows of one loop.
        lines.forEach(([line, , rows = 0, loops = 0], at) => {
          assert.ok(Math.abs(Number(nodes[at].attributes.rows) - +rows * +loops) <= +loops / 2, line);
        });
      });
    });

    // Each case takes about 4,000 samples, so 3 points are nearly four standard errors.
    for (const [mode, settings, units] of [
      ['interpreted', `${serial} set jit = off;`, [1, 3, 6]],
      ['compiled', serial + compiled, [6, 1, 3]],
    ] as const) {
      it(`finds a cost in a filter, a join condition and an aggregate within 3 points, ${mode}`, async () => {
        const [filter, join, aggregate] = units;
        const query = `select max(${burn('a.n', aggregate)}), count(*) from numbers a join numbers b on a.n = b.n
          and ${burn('(a.n + b.n)', join)} <> '' where b.n > 0 and ${burn('b.n', filter)} <> 'x';`;
        const { file } = record(settings + query.repeat(16));
        const { share } = await componentsOf(file, 'expression');
        const found = { filter: share(/<> 'x'/), join: share(/a\.n \+ b\.n/), aggregate: share(/^max\(/) };
        const total = found.filter + found.join + found.aggregate;
        assert.ok(total > 0.9, JSON.stringify(found));
        const shares = Object.fromEntries(Object.entries(found).map(([name, value]) => [name, value / total]));
        assertShares(shares, { filter: filter / 10, join: join / 10, aggregate: aggregate / 10 }, 3);
      });
    }

    it('splits output columns also in optimized code, and says what it cannot split', async () => {
      const optimized = 'set jit_inline_above_cost = 0; set jit_optimize_above_cost = 0;';
      const { file } = record(`${serial} ${compiled} ${optimized} \\o /dev/null
        select ${burn('n', 2)} as light, n, ${burn('(-n)', 8)} as heavy from numbers;
        select ${burn('n', 2)} as before, (select m.n from numbers m where m.n < a.n limit 1) as sub from numbers a;`);
      const { share, components } = await componentsOf(file, 'expression');
      assert.ok(share(/^heavy$/) > 2.5 * share(/^light$/) && share(/^light$/) > 0.05, JSON.stringify(components));
      assert.ok(share(/^Not split: before, sub$/) > 0.05);
      const hasJit = server.sql('select pg_jit_available()').trim() === 't';
      assert.equal(share(/^JIT compilation$/) > 0, hasJit);
    });

    it('merges parallel workers into the plan, with the building of hash tables and bitmaps', async () => {
      const join = 'select count(*) from lineitem a join lineitem b using (l_orderkey, l_comment);';
      const byBitmap = `${serial} set jit = off; set enable_seqscan = off; set enable_indexscan = off;`;
      const bitmap = `select count(*) from numbers, lateral
        (select 1 from lineitem where l_partkey between n and n + 50 limit 1) found;`;
      const { file } = record(`${parallel} set enable_mergejoin = off; set enable_nestloop = off; ${join.repeat(4)}
        reset all; ${byBitmap} ${bitmap}`);
      const { components, share, otherShares } = await componentsOf(file, 'operator');
      const rows = Number(server.sql('select count(*) from lineitem'));
      const named = (name) => components.find((each) => each.name === name);
      assert.equal(named('Parallel Hash').attributes.rows, 4 * rows);
      assert.equal(named('Parallel Hash Join').attributes.rows, 4 * Number(server.sql(join)));
      assert.ok(share(/^Parallel Hash$/) > 0.02 && share(/^Parallel Hash Join$/) > 0.02);
      assert.ok(share(/^Gather$/) < share(/^Parallel Hash Join$/) / 3);
      const timed = server.sql(`${byBitmap} explain analyze ${bitmap}`);
      const [heap, index] = [...timed.matchAll(/Bitmap \w+ Scan.*time=[\d.]+\.\.([\d.]+)/g)].map(([, time]) => +time);
      assertShares({ index: share(/^Bitmap Index Scan/) / share(/^Bitmap/) }, { index: index / heap }, 15);
      assert.equal(otherShares.unattributed?.samples ?? 0, 0);
      assert.ok((await componentsOf(file, 'process')).share(/^parallel worker/) > 0.1);
    });

    it('shows the plan of a query that COPY exports, with its workers', async () => {
      const { file } = record(`${parallel} set jit = off; \\o /dev/null
        copy (select ${burn('l_orderkey', 1)} as digest from lineitem where l_orderkey < 20000) to stdout;`);
      const { share, components } = await componentsOf(file, 'expression');
      assert.ok(share(/^digest$/) > 0.7 && share(/^Unknown node/) === 0, JSON.stringify(components));
      assert.equal(plansOf(file).filter(({ name }) => name.startsWith('copy')).length, 1);
    });

    it('keeps the aggregates of a hash table that spills', async () => {
      const { file } = record(`${serial} set work_mem = '64kB'; set enable_sort = off; set jit = off; \\o /dev/null
        select n, max(${burn('n', 5)}) from numbers group by n;`);
      assert.ok((await componentsOf(file, 'expression')).share(/^max\(/) > 0.8);
    });

    it('merges runs whatever their literals: plain, prepared, in cursors, functions and triggers', () => {
      const { file } = record(`
        create temp table log (text text);
        create function pg_temp.note() returns trigger language plpgsql as
          $$ begin perform max(md5(n::text)) from numbers where n > new.n; return null; end $$;
        create temp table watched (n int);
        create trigger noted after insert on watched for each row execute function pg_temp.note();
        insert into watched select generate_series(1, 150);
        select count(*) from numbers where n < 5 and n::text <> 'a';
        select count(*) from numbers where n < -70 and n::text <> 'secret';
        prepare low(int) as select min(n) from numbers where n > $1;
        execute low(1); execute low(2); execute low(3);
        begin; declare walk cursor for select n + 1 from numbers; fetch 5 walk; fetch 7 walk; commit;
        create role someone password 'hunter2'; drop role someone;`);
      const plans = plansOf(file);
      const plan = (pattern: RegExp) => {
        const found = plans.filter(({ name }) => pattern.test(name));
        assert.equal(found.length, 1, `${pattern}: ${plans.map(({ name }) => name).join('\n')}`);
        return found[0];
      };
      assert.equal(plan(/where n < \* and n::text <> \*$/).runs, 2);
      assert.equal(plan(/select min\(n\)/).runs, 3);
      assert.equal(plan(/^declare walk/).runs, 1);
      assert.equal(plan(/max\(md5.* in insert into watched/).runs, 150);
      assert.ok(plan(/max\(md5.* in insert/).cpu > 5 * plan(/^insert into watched/).cpu);
      assert.match(
        tailorprof(['report', file, '--component', plan(/^declare/).name, '--view', 'plan']).stdout,
        / 12 +Seq Scan on numbers/,
      );
      assert.equal(plan(/^create role/).name, 'create role someone password *');
      assert.equal(statSync(file).mode & 0o777, 0o600);
    });

    it('shows waiting for a lock in the wall clock, under the statement that waited', async () => {
      const holder = spawn('psql', psql.slice(1), { env: server.env });
      holder.stdin.write('begin; lock numbers; select 1;\n');
      await once(holder.stdout, 'data');
      const waiting = 'select count(*) from pg_stat_clear_snapshot(), pg_locks where not granted';
      holder.stdin.end(`do $$ begin while (${waiting}) = 0 loop perform pg_sleep(0.02); end loop; end $$;
        select pg_sleep(1); commit;`);
      await setTimeout(50);
      const { file } = record('select count(*) from numbers; select pg_sleep(0.5); \\! sleep 1', ['-e', 'wall-clock']);
      const { share } = await componentsOf(file, 'expression', { event: 'wall-clock' });
      assertShares(
        { lock: share(/^Waiting for Lock: relation/), sleep: share(/PgSleep in pg_sleep/) },
        { lock: 2 / 3, sleep: 1 / 3 },
        8,
      );
      const [first] = plansOf(file);
      assert.equal(first.name, 'select count(*) from numbers');
      assert.ok(first.waiting > 0.9e9 && first.elapsed > 0.9e9, JSON.stringify(first));
    });

    it('changes nothing across errors, cancels and rollbacks, and leaks no memory', () => {
      const troubles = `
        select 1 / (n - 3000) from numbers;
        begin; declare c cursor for select 1 / (n - 10) from numbers; fetch 2 c; savepoint s; fetch 20 c;
        rollback to s; declare d cursor for select n from numbers; fetch 1 d; rollback;
        set statement_timeout = 50; select count(*) from numbers a, numbers b, numbers c; reset statement_timeout;
        select count(*) from numbers;`;
      const loop = `do $$ begin for i in 1..15000 loop begin
        execute format('select 1 / (n - 1) as c%s from numbers where n < 3 limit 1', i % 300); exception when others then end;
        end loop; end $$;`;
      const memory = `\\set QUIET on
        select 'kB ' || (regexp_match(pg_read_file('/proc/self/status'), 'RssAnon:\\s*(\\d+)'))[1];`;
      const plain = server.run(psql, troubles);
      const { stdout, stderr } = server.record(troubles);
      assert.equal(stdout, plain.stdout);
      assert.ok(stderr.startsWith(plain.stderr), stderr);
      const sizes = [...record([loop, memory, loop, loop, memory].join('\n')).stdout.matchAll(/kB (\d+)/g)];
      assert.ok(Number(sizes[1][1]) - Number(sizes[0][1]) < 1024, `${sizes}`);
    });

    it('leaves pg_stat_statements and auto_explain at work', () => {
      const { stdout, stderr } = server.record(`create extension pg_stat_statements; ${parallel}
        set auto_explain.log_min_duration = 0; set auto_explain.log_analyze = on; set auto_explain.log_level = notice;
        select count(*) as marked from lineitem a join orders b on l_comment = o_comment;
        select calls from pg_stat_statements where query like '%as marked%';`);
      assert.match(stdout, /\n1\n$/);
      assert.match(stderr, /Parallel Hash .*actual time/);
    });

    it('says what to do about a role, a host, headers and a server that cannot load it', () => {
      server.sql('create role visitor login');
      const refusal = (...args: Parameters<Server['record']>) => {
        const { status, stderr, stdout, file } = server.record(...args);
        assert.ok(status !== 0 && stdout === '' && !existsSync(file), stderr);
        return stderr;
      };
      assert.match(refusal('select 1', [], [...psql, '-U', 'visitor']), /role visitor may not load.*superuser/);
      assert.match(refusal('select 1', ['--set', 'pgConfig=/bin/true']), /is no pg_config/);
      assert.match(refusal('select 1', ['--set', 'pgconfig=x']), /Did you mean "pgConfig"/);
      const attached = tailorprof(['record', '--engine', 'postgres', '--pid', `${server.pid}`], { env: server.env });
      assert.match(attached.stderr, /has not loaded the module.*\n.*install.*\n.*shared_preload_libraries/);
    });

    describe('with the module preloaded', () => {
      before(() => {
        server.start({ shared_preload_libraries: server.installModule(), shared_buffers: '256MB' });
        assert.equal(server.run(['pgbench', '-i', '-q', '-s', '2']).status, 0);
      });

      it('gives pgbench one row for each statement, with all its runs', async () => {
        const { file, offer, stop } = server.attach();
        await until(() => existsSync(offer));
        assert.equal(server.run(['pgbench', '-n', '-c', '2', '-t', '1500']).status, 0);
        assert.match(await stop(), /Wrote/);
        const plans = plansOf(file).filter(({ runs }) => runs > 10);
        assert.deepEqual(
          plans.map(({ runs }) => runs),
          Array(7).fill(3000),
        );
        assert.ok(plans.some(({ name }) => name === 'SELECT abalance FROM pgbench_accounts WHERE aid = *'));
        const { share } = await componentsOf(file, 'operator');
        assert.ok(share(/^Parsing$/) > 0.01 && share(/^Planning$/) > 0.03);
        assert.deepEqual(readdirSync(join(server.data, 'pg_stat_tmp')), []);
      });

      it('records a statement that outlasts the recording, and stops its timers when the recorder is killed', async () => {
        const { offer, stop, file } = server.attach(['-e', 'wall-clock']);
        await until(() => existsSync(offer));
        const client = spawn('psql', psql.slice(1), { env: server.env });
        client.stdin.write('select pg_backend_pid();\n');
        const pid = parseInt((await once(client.stdout, 'data'))[0]);
        const wakeUps = () =>
          Number(/^voluntary_ctxt_switches:\s*(\d+)/m.exec(readFileSync(`/proc/${pid}/status`, 'utf8'))[1]);
        client.stdin.write('select pg_sleep(60);\n');
        await setTimeout(2500);
        await stop('SIGKILL');
        await setTimeout(1000);
        const before = wakeUps();
        await setTimeout(500);
        assert.equal(wakeUps(), before);
        server.sql(`select pg_terminate_backend(${pid})`);
        client.stdin.end();
        assert.ok(plansOf(file).find(({ name }) => name === 'select pg_sleep(60)').waiting > 0.5e9);
      });

      it('also records one client', () => {
        assert.deepEqual(
          plansOf(record('select 1 as one').file).map(({ name }) => name),
          ['select 1 as one'],
        );
      });
    });
  });
}
