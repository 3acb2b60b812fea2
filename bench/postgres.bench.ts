import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { setTimeout } from 'node:timers/promises';
import { tpchQuery } from '../reference-engine/index.js';
import { psql, Server } from '../test/postgres/server.js';
import { bin, tailorprofJson } from '../test/support/command-line.js';
import { scratchFolder } from '../test/support/paths.js';
import { interleave, median, medianRatio, type Benchmark, type Figure } from './benchmark.js';

const [scale, tpchRounds, pgbenchRounds, pgbenchSeconds] = [0.1, 3, 15, 1];
const [idleRounds, idleSeconds] = [21, 2];
const queries = Array.from({ length: 22 }, (_, index) => tpchQuery(index + 1).replace(/;?\s*$/, ';'));
const ownCpuTime = "select 'cpu ' || split_part(pg_read_file('/proc/self/schedstat'), ' ', 1);";
const percent = (ratio: number): number => 100 * (ratio - 1);

/** Three sessions share one core and run the same query at the same time, so whatever slows one slows all. */
async function tpchSlowdowns(server: Server): Promise<{ recorded: number; explained: number }> {
  const output = join(scratchFolder(), 'run.tprof');
  const recording = [process.execPath, bin, 'record', '--engine', 'postgres', '-o', output, '--', ...psql];
  const sessions = [psql, recording, psql].map(([program, ...args]) =>
    spawn(program, args, { env: server.env, stdio: ['pipe', 'pipe', 'inherit'] }),
  );
  const ask = async (index: number, sql: string): Promise<number> => {
    sessions[index].stdin.write(`\\o /dev/null\n${sql}\n\\o\n${ownCpuTime}\n`);
    return Number(`${(await once(sessions[index].stdout, 'data'))[0]}`.split(' ')[1]);
  };
  const all = (sql: (index: number) => string): Promise<number[]> =>
    Promise.all(sessions.map((_, index) => ask(index, sql(index))));
  const round = async (): Promise<number[]> => {
    let times: number[] = [];
    for (const query of queries) times = await all((index) => `${index === 2 ? 'explain analyze ' : ''}${query}`);
    return times;
  };
  await all(() => "set max_parallel_workers_per_gather = 0; copy (select) to program 'taskset -pc 0 $PPID; cat';");
  const start = await round();
  let end = start;
  for (let turn = 0; turn < tpchRounds; turn++) end = await round();
  await Promise.all(sessions.map((session) => (session.stdin.end(), once(session, 'close'))));
  const [plain, recorded, explained] = end.map((time, index) => time - start[index]);
  return { recorded: percent(recorded / plain), explained: percent(explained / plain) };
}

/** Transactions a second. */
async function rateOf([program, ...args]: string[], env: NodeJS.ProcessEnv): Promise<number> {
  const output = await text(spawn(program, args, { env, stdio: ['ignore', 'pipe', 'ignore'] }).stdout);
  return Number(/tps = ([\d.]+)/.exec(output)![1]);
}

function pgbench(server: Server, seconds: number): Promise<number> {
  return rateOf(['pgbench', '-n', '-c', '2', '-T', `${seconds}`], server.env);
}

/**
 * Two servers differ by more than a point however alike they are set up. So two sessions of one server run at the same
 * time on one core, and only one of them loads the module.
 */
async function idleSlowdown(server: Server): Promise<number> {
  execFileSync('taskset', ['-pc', '0', `${server.pid}`]);
  const command = ['taskset', '-c', '0', 'pgbench', '-n', '-T', `${idleSeconds}`];
  const sessions = [server.env, { ...server.env, PGOPTIONS: `-c session_preload_libraries=${server.installModule()}` }];
  const rounds: number[][] = [];
  while (rounds.length < idleRounds) rounds.push(await Promise.all(sessions.map((env) => rateOf(command, env))));
  return -percent(median(rounds.map(([plain, loaded]) => loaded / plain)));
}

async function whileRecorded<Result>(server: Server, work: () => Promise<Result>): Promise<[Result, string]> {
  const { file, offer, stop } = server.attach();
  while (!existsSync(offer)) await setTimeout(20);
  const result = await work();
  await stop();
  return [result, file];
}

async function minuteOfPgbench(server: Server, record: (figure: Figure) => void): Promise<void> {
  const sizes: number[] = [];
  const watch = async (): Promise<void> => {
    for (const seconds of [10, 48]) {
      await setTimeout(1000 * seconds);
      const pid = server.sql("select min(pid) from pg_stat_activity where application_name = 'pgbench'").trim();
      sizes.push(Number(/RssAnon:\s*(\d+)/.exec(readFileSync(`/proc/${pid}/status`, 'utf8'))![1]));
    }
  };
  const [, file] = await whileRecorded(server, () => Promise.all([pgbench(server, 60), watch()]));
  const { plans } = tailorprofJson(['report', file, '--view', 'overview']);
  const rows = plans.filter(({ runs }: { runs: number }) => runs > 100).length;
  record({
    name: 'A minute of pgbench: overview rows for its 7 statements',
    value: rows,
    unit: '',
    atLeast: 7,
    atMost: 7,
  });
  record({
    name: "A minute of pgbench: growth of a backend's memory",
    value: sizes[1] - sizes[0],
    unit: 'KiB',
    atMost: 256,
  });
}

async function run(record: (figure: Figure) => void): Promise<void> {
  const programs = process.env.TAILORPROF_POSTGRES;
  if (!programs) throw new Error('TAILORPROF_POSTGRES must name the programs of a server: see .ci/extras/postgres.sh.');
  // TPC-H's tables would burden pgbench, so it has a server of its own.
  const servers = [new Server(programs), new Server(programs)];
  const [warehouse, bank] = servers;
  try {
    warehouse.start({ shared_buffers: '512MB' });
    await warehouse.loadTpch(scale);
    const { recorded, explained } = await tpchSlowdowns(warehouse);
    servers.shift()!.remove();
    record({ name: 'TPC-H: slowdown while recording', value: recorded, unit: '%', atMost: 5 });
    record({ name: 'TPC-H: slowdown by EXPLAIN ANALYZE', value: explained, unit: '%' });
    record({ name: 'TPC-H: the first as a part of the second', value: recorded / explained, unit: '×', atMost: 0.25 });

    bank.start({ shared_buffers: '512MB' });
    bank.run(['pgbench', '-i', '-q', '-s', '10']);
    record({ name: 'pgbench: fewer transactions while idle', value: await idleSlowdown(bank), unit: '%', atMost: 1 });
    bank.start({ shared_buffers: '512MB', shared_preload_libraries: bank.installModule() });
    const [idle, recording] = await interleave(pgbenchRounds, [
      () => pgbench(bank, pgbenchSeconds),
      async () => (await whileRecorded(bank, () => pgbench(bank, pgbenchSeconds)))[0],
    ]);
    const fewer = -percent(medianRatio(recording, idle));
    record({ name: 'pgbench: fewer transactions while recording', value: fewer, unit: '%', atMost: 10 });
    await minuteOfPgbench(bank, record);
  } finally {
    for (const server of servers) server.remove();
  }
}

export default {
  title: 'PostgreSQL',
  method: `
Debian's PostgreSQL 15 runs the 22 queries of TPC-H at scale ${scale}, ${tpchRounds} times after a warm-up, without parallel workers. A plain
session, a recorded one and one that runs \`EXPLAIN ANALYZE\` share one core and run each query at once. The figures compare
the CPU time of their backends.

pgbench runs its default script without \`fsync\`. For the idle module, two sessions of one server share a core and run at
the same time, ${idleRounds} times for ${idleSeconds} s, and only one of them loads it. For recording, two clients run on a server that has the module
preloaded, with and without \`record --pid\`, in ${pgbenchRounds} interleaved runs of ${pgbenchSeconds} s. Both figures are median ratios, and the second is
uncertain by about three points.`,
  run,
} satisfies Benchmark;
