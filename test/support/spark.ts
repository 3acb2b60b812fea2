/// <reference types="mocha" />
import assert from 'node:assert/strict';
import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { promisify } from 'node:util';
import { bin } from './command-line.js';
import { projectPath, scratchFolder } from './paths.js';
import { requires } from './requirements.js';

export type SparkVersion = 3 | 4 | '4_1';

export interface SparkQuery {
  name: string;
  sql: string;
  /** A folder of Parquet files, for this query and those after it. */
  data?: string;
  settings?: Record<string, string>;
  /** Also report the physical plan and the generated code. */
  explain?: boolean;
  /** Run it until its tasks have used this much CPU time, so that it gives as many samples on any machine, busy or not. */
  taskSeconds?: number;
}

export interface SparkAnswer {
  name: string;
  rows: string[];
  plan?: string;
  code?: string[];
}

const quickJit = ['--conf', 'spark.driver.defaultJavaOptions=-XX:TieredStopAtLevel=1'];

export function sparkHome(version: SparkVersion) {
  return process.env[`TAILORPROF_SPARK_${version}`] ?? '';
}

export function requiresSpark(context: Mocha.Context, version: SparkVersion) {
  requires(context, sparkHome(version), `TAILORPROF_SPARK_${version} does not name a Spark (see .ci/extras/spark.sh)`);
}

/** Keeps every socket on loopback, and Spark's files in a scratch folder. */
export function sparkEnvironment(version: SparkVersion) {
  const folder = scratchFolder();
  const defaults = {
    'spark.master': 'local[1]',
    'spark.driver.host': '127.0.0.1',
    'spark.driver.bindAddress': '127.0.0.1',
    'spark.master.rest.enabled': false,
    'spark.ui.enabled': false,
    'spark.ui.showConsoleProgress': false,
    'spark.local.dir': folder,
    'spark.sql.warehouse.dir': join(folder, 'warehouse'),
    'spark.sql.catalogImplementation': 'in-memory',
    'spark.sql.shuffle.partitions': 4,
    'spark.sql.codegen.fallback': false,
  };
  const lines = Object.entries(defaults).map((setting) => `${setting.join(' ')}\n`);
  writeFileSync(join(folder, 'spark-defaults.conf'), lines.join(''));
  const logging = ['rootLogger.level=error', 'rootLogger.appenderRef.err.ref=err', 'appender.err.type=Console'];
  writeFileSync(
    join(folder, 'log4j2.properties'),
    [...logging, 'appender.err.name=err', 'appender.err.target=SYSTEM_ERR'].join('\n'),
  );
  return {
    ...process.env,
    SPARK_HOME: sparkHome(version),
    SPARK_CONF_DIR: folder,
    SPARK_LOCAL_IP: '127.0.0.1',
    SPARK_LOCAL_HOSTNAME: '127.0.0.1',
    SPARK_SCALA_VERSION: version === 3 ? '2.12' : '2.13',
    PYSPARK_PYTHON: 'python3',
    PYTHONDONTWRITEBYTECODE: '1',
  };
}

export interface SubmitOptions {
  /** Flags of `tailorprof spark`. Without them, spark-submit runs by itself. */
  profile?: string[];
  env?: Record<string, string>;
  /** Use the optimizing JIT, which in a short run takes more time than the job. */
  optimize?: boolean;
}

/** Runs spark-submit to its end. A profile goes to the file `profile` of the result. */
export async function submit(version: SparkVersion, args: string[], options: SubmitOptions = {}) {
  const folder = scratchFolder();
  const profile = join(folder, 'run.tprof');
  const jit = options.optimize ? [] : quickJit;
  const job = [join(sparkHome(version), 'bin', 'spark-submit'), ...jit, ...args];
  const command = options.profile
    ? [process.execPath, bin, 'spark', '-o', profile, ...options.profile, '--', ...job]
    : job;
  const env = { ...sparkEnvironment(version), ...options.env };
  const child = spawn(command[0], command.slice(1), { cwd: folder, env, stdio: ['ignore', 'pipe', 'pipe'] });
  const [[status], stdout, stderr] = await Promise.all([once(child, 'close'), text(child.stdout), text(child.stderr)]);
  return { status, stdout, stderr, profile, folder };
}

export interface QueriesOptions extends SubmitOptions {
  /** The tables to register from each query's data. */
  tables?: string[];
  submit?: string[];
  /** The status with which the job ends. */
  status?: number;
  /** Afterwards, run a streaming aggregation for this many batches. */
  streamBatches?: number;
}

/** Runs SQL in one PySpark application. */
export async function runQueries(version: SparkVersion, queries: SparkQuery[], options: QueriesOptions = {}) {
  const { tables = [], status = 0, streamBatches } = options;
  const [request, answers] = ['request.json', 'answers.json'].map((name) => join(scratchFolder(), name));
  writeFileSync(request, JSON.stringify({ tables, queries, status, streamBatches }));
  const run = await submit(
    version,
    [...(options.submit ?? []), projectPath('test/spark/jobs/queries.py'), request, answers],
    options,
  );
  assert.ok(existsSync(answers), run.stdout + run.stderr);
  assert.equal(run.status, status, run.stderr);
  return { ...run, answers: JSON.parse(readFileSync(answers, 'utf8')) as SparkAnswer[] };
}

/** Profiles one query without blocking the test's process, and gives the profile's path. */
export async function profileSql(version: SparkVersion, sql: string, command = [process.execPath, bin]) {
  const cwd = scratchFolder();
  const job = `from pyspark.sql import SparkSession\nSparkSession.builder.getOrCreate().sql(${JSON.stringify(sql)}).collect()`;
  writeFileSync(join(cwd, 'job.py'), job);
  const submission = [join(sparkHome(version), 'bin', 'spark-submit'), ...quickJit, 'job.py'];
  const args = [...command.slice(1), 'spark', '-o', 'run.tprof', '--frequency', '999', '--', ...submission];
  await promisify(execFile)(command[0], args, { cwd, env: sparkEnvironment(version), maxBuffer: 1 << 28 });
  return join(cwd, 'run.tprof');
}
