import assert from 'node:assert/strict';
import { execFileSync, spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, chownSync, copyFileSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { buildModule, findInstallation } from '../../adapters/engines/postgres/module-build.js';
import { tpchCatalog } from '../../reference-engine/data/index.js';
import { bin, tailorprof } from '../support/command-line.js';
import { duckDbOf } from '../support/duckdb.js';
import { scratchFolder } from '../support/paths.js';

export const serverVariables = ['TAILORPROF_POSTGRES', 'TAILORPROF_POSTGRES_NEWEST'];

const idOf = (flag: string) => Number(execFileSync('id', [flag, 'nobody']));
const asServer = process.geteuid?.() === 0 ? { uid: idOf('-u'), gid: idOf('-g') } : {};

const tpchKeys = [
  ...['part', 'supplier', 'customer', 'nation', 'region'].map((table) => {
    const key = { supplier: 's_suppkey', customer: 'c_custkey' }[table] ?? `${table[0]}_${table}key`;
    return `alter table ${table} add primary key (${key})`;
  }),
  'alter table orders add primary key (o_orderkey)',
  'alter table partsupp add primary key (ps_partkey, ps_suppkey)',
  'create index on lineitem (l_orderkey)',
  'create index on lineitem (l_partkey, l_suppkey)',
  'create index on orders (o_custkey)',
];

/** A server of our own, which listens only on a socket in its folder. */
export class Server {
  readonly folder = mkdtempSync(join(tmpdir(), 'tailorprof-server-'));
  readonly data = join(this.folder, 'data');
  readonly env: NodeJS.ProcessEnv;

  constructor(readonly programs: string) {
    const others = Object.entries(process.env).filter(([name]) => !name.startsWith('PG'));
    const own = { PGHOST: this.folder, PGUSER: 'dba', PGDATABASE: 'postgres', PATH: `${programs}:${process.env.PATH}` };
    this.env = { ...Object.fromEntries(others), ...own };
    chmodSync(this.folder, 0o755);
    if (asServer.uid !== undefined) chownSync(this.folder, asServer.uid, asServer.gid);
    this.control('initdb', '-U', 'dba', '-A', 'trust', '-E', 'UTF8', '--locale=C', '--no-sync');
  }

  get pid() {
    return parseInt(readFileSync(join(this.data, 'postmaster.pid'), 'utf8'));
  }

  get log() {
    return readFileSync(join(this.folder, 'log'), 'utf8');
  }

  /** A copy of the module that the server can load. */
  installModule() {
    const path = join(this.folder, 'tailorprof.so');
    copyFileSync(buildModule(findInstallation(join(this.programs, 'pg_config')), undefined), path);
    return path;
  }

  /** Starts it, or starts it again with other settings. */
  start(settings: Record<string, string> = {}) {
    const base = { listen_addresses: "''", unix_socket_directories: this.folder, fsync: 'off', autovacuum: 'off' };
    const options = Object.entries({ ...base, ...settings }).map(([name, value]) => `-c ${name}=${value}`);
    this.control('pg_ctl', 'restart', '-w', '-l', join(this.folder, 'log'), '-o', options.join(' '));
  }

  remove() {
    try {
      this.control('pg_ctl', 'stop', '-w', '-m', 'immediate');
    } finally {
      rmSync(this.folder, { recursive: true, force: true });
    }
  }

  run(command: string[], input?: string) {
    return spawnSync(command[0], command.slice(1), { env: this.env, input, encoding: 'utf8', maxBuffer: 1 << 28 });
  }

  sql(script: string) {
    const { status, stdout, stderr } = this.run([...psql, '-v', 'ON_ERROR_STOP=1'], script);
    assert.equal(status, 0, stderr);
    return stdout;
  }

  /** Records a client, with a script as its input. */
  record(script: string, flags: string[] = [], command = psql, variables = {}) {
    const file = join(scratchFolder(), 'run.tprof');
    const args = ['record', '--engine', 'postgres', '-o', file, ...flags, '--', ...command];
    return { file, ...tailorprof(args, { env: { ...this.env, ...variables }, input: script }) };
  }

  /** Records the whole server until `stop`. */
  attach(flags: string[] = []) {
    const file = join(scratchFolder(), 'run.tprof');
    const args = [bin, 'record', '--engine', 'postgres', '--pid', `${this.pid}`, '-o', file, ...flags];
    const recorder = spawn(process.execPath, args, { env: this.env, stdio: ['ignore', 'ignore', 'pipe'] });
    const ended = once(recorder, 'close');
    let messages = '';
    recorder.stderr.on('data', (text) => (messages += text));
    const stop = async (signal: NodeJS.Signals = 'SIGINT') => (recorder.kill(signal), await ended, messages);
    return { file, offer: join(this.data, 'pg_stat_tmp/tailorprof'), stop };
  }

  async loadTpch(scale: number) {
    const duckDb = await duckDbOf(tpchCatalog(scale));
    const rowsOf = async (sql: string) => (await duckDb.runAndReadAll(sql)).getRows();
    for (const [table] of await rowsOf('show tables')) {
      const csv = join(scratchFolder(), 'table.csv');
      await duckDb.run(`copy ${table} to '${csv}' (header false)`);
      const columns = (await rowsOf(`describe ${table}`)).map(([name, type]) => `${name} ${type}`);
      this.sql(`create unlogged table ${table} (${columns});\n\\copy ${table} from '${csv}' csv`);
      rmSync(csv);
    }
    duckDb.closeSync();
    this.sql([...tpchKeys, 'vacuum analyze'].join(';'));
  }

  private control(program: string, ...args: string[]) {
    const options = { ...asServer, cwd: this.folder, env: { PGDATA: this.data }, stdio: 'pipe' } as const;
    execFileSync(join(this.programs, program), args, options);
  }
}

export const psql = ['psql', '-XAtq'];
