import { spawn, type ChildProcessByStdio } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import type { Readable, Writable } from 'node:stream';
import { buildJar } from '../../adapters/runtimes/jvm/jdk.js';
import { program } from '../../test/native/programs.js';
import { bin } from '../../test/support/command-line.js';
import { scratchFolder } from '../../test/support/paths.js';
import { sparkEnvironment, sparkHome } from '../../test/support/spark.js';

export interface Timing {
  /** The CPU time of all the JVM's threads: the driver's, the sampler's, the compilers' and the tasks'. */
  jvm: number;
  /** What Spark counted for the query's tasks. */
  tasks: number;
}

export interface Profiling {
  /** Those of `tailorprof spark`. */
  flags: string[];
  /** Deny `perf_event_open`, as a container does. */
  inContainer?: boolean;
}

/** A Spark application on one core. It stays up, so that rivals can keep step query by query. */
export class SparkServer {
  readonly profile: string = join(scratchFolder(), 'run.tprof');
  private readonly child: ChildProcessByStdio<Writable, Readable, Readable>;
  private readonly answers: AsyncIterator<string>;
  private readonly closed: Promise<unknown>;
  private log = '';

  /** Without profiling, the job runs by itself. */
  constructor(job: string[], core: number, profiling?: Profiling) {
    const command = [
      ...(profiling?.inContainer ? [program('restricted.c'), 'container'] : []),
      ...(profiling ? [process.execPath, bin, 'spark', '-o', this.profile, ...profiling.flags, '--'] : []),
      ...job,
    ];
    this.child = spawn('taskset', ['-c', String(core), ...command], {
      cwd: scratchFolder(),
      env: sparkEnvironment(4),
      stdio: 'pipe',
    });
    this.closed = once(this.child, 'close');
    this.child.stdin.on('error', () => {});
    this.child.stderr.on('data', (text) => (this.log += text));
    this.answers = createInterface(this.child.stdout)[Symbol.asyncIterator]();
  }

  async run(name: string, sql: string): Promise<Timing> {
    this.child.stdin.write(`${name}\t${sql.replace(/\s+/g, ' ')}\n`);
    const { done, value } = await this.answers.next();
    if (done) throw new Error(`Spark ended early:\n${this.log}`);
    const [jvm, tasks] = value.split(' ').map(Number);
    return { jvm, tasks };
  }

  async stop(): Promise<void> {
    this.child.stdin.end();
    await this.closed;
  }
}

/** One that runs SQL over a folder of Parquet tables. */
export function queryServer(data: string, core: number, profiling?: Profiling): SparkServer {
  const classPath = join(sparkHome(4), 'jars', '*');
  const jar = buildJar({ name: 'query-server.jar', sources: ['bench/spark'], classPath, builtAgainst: classPath });
  // A fixed heap and no compiling in the background, or each JVM would settle on its own pace.
  const memory = ['--driver-memory', '2g', '--driver-java-options', '-Xms2g -Xmn1g -Xbatch'];
  const submit = [join(sparkHome(4), 'bin', 'spark-submit'), ...memory, '--class', 'QueryServer', jar];
  return new SparkServer([...submit, data, 'lineitem', 'supplier'], core, profiling);
}
