import { resolve } from 'node:path';
import { InvalidArgumentError, Option, type Command } from 'commander';
import { UsageError } from '../../sdk/errors.js';
import { positiveInteger } from '../options.js';
import { checkRecordingPath } from '../output-paths.js';
import { note, warn } from '../output.js';

interface SparkFlags {
  output: string;
  sampler?: string;
  frequency?: number;
  event?: string;
  taskFraction?: number;
  jar?: string;
  asyncProfiler?: string;
  printConf?: boolean;
  cluster?: string;
  printJar?: 'spark' | 'jvm' | true;
  collect?: string;
}

const asyncProfilerPackage = 'tools.profiler:async-profiler:4.6';
const samplers = ['auto', 'llss', 'llss-timer', 'async-profiler', 'jfr'];

function frequency(text: string): number {
  if (positiveInteger(text) > 5000) throw new InvalidArgumentError('Give at most 5000.');
  return Number(text);
}

function fraction(text: string): number {
  if (!(Number(text) > 0 && Number(text) <= 1)) throw new InvalidArgumentError('Give a number above 0, at most 1.');
  return Number(text);
}

async function printSetUp(flags: SparkFlags): Promise<void> {
  if (flags.printJar === 'jvm')
    return console.log((await import('../../adapters/runtimes/jvm/jdk.js')).buildTrackerJar());
  const [{ buildSparkJar, givenJar }, { clusterArguments, localArguments, sparkSettings }] = await Promise.all([
    import('../../adapters/engines/spark/jar.js'),
    import('../../adapters/engines/spark/driver-options.js'),
  ]);
  const jar = flags.jar === undefined ? buildSparkJar() : givenJar(flags.jar);
  if (jar.withoutLlss)
    warn(`This jar will sample with async-profiler if it is given, and else with JFR. ${jar.withoutLlss}`);
  if (flags.printJar) return console.log(jar.path);
  const { sampler, asyncProfiler, frequency, event, taskFraction, cluster } = flags;
  const settings = sparkSettings({ sampler, asyncProfiler, frequency, event, taskFraction });
  const needsPackage = asyncProfiler === undefined && (sampler === 'async-profiler' || (jar.withoutLlss && !sampler));
  if (needsPackage) settings['spark.jars.packages'] = asyncProfilerPackage;
  if (cluster === undefined) note('These are for a driver on this machine. For one in a cluster, add --cluster URL.');
  else note('If the job has --jars of its own, add this jar to them: they replace spark.jars.');
  const lines =
    cluster === undefined ? localArguments(jar.path, settings) : clusterArguments(jar.path, cluster, settings);
  console.log(lines.join('\n'));
}

async function collect(folder: string, output: string): Promise<void> {
  const [{ collectAgentFiles }, { sparkStream }] = await Promise.all([
    import('../../adapters/runtimes/jvm/stream/folder.js'),
    import('../../adapters/engines/spark/stream.js'),
  ]);
  (await collectAgentFiles(sparkStream, folder, output)).warnings.forEach(warn);
  note(`Wrote ${output}.`);
}

async function spark(job: string[], flags: SparkFlags): Promise<void> {
  const modes = [job.length > 0, flags.printConf, flags.printJar, flags.collect !== undefined].filter(Boolean);
  if (modes.length !== 1) {
    throw new UsageError('Give exactly one of: a command after --, --print-conf, --print-jar or --collect.');
  }
  if (flags.cluster !== undefined && !flags.printConf) throw new UsageError('--cluster goes with --print-conf.');
  if (flags.printConf || flags.printJar) return printSetUp(flags);
  checkRecordingPath(flags.output, job);
  if (flags.collect !== undefined) return collect(flags.collect, flags.output);
  const { recordAndTell } = await import('../recording.js');
  const { output, sampler, frequency, event, taskFraction, jar } = flags;
  const given = { taskFraction, jar, asyncProfiler: flags.asyncProfiler && resolve(flags.asyncProfiler) };
  const settings = Object.fromEntries(
    Object.entries(given).flatMap(([name, value]) => (value === undefined ? [] : [[name, String(value)]])),
  );
  // A pipeline that runs the job must see the job's status, even if its profile is lost.
  const { status } = await recordAndTell({
    engine: 'spark',
    command: job,
    output,
    sampler,
    frequency,
    event,
    settings,
  });
  process.exitCode = status;
}

export function define(command: Command): void {
  command
    .description('Profile the operators of a Spark job, inside its fused stages')
    .usage('[options] -- spark-submit ...')
    .argument('[command...]', 'spark-submit, or any command that starts a Spark driver on this machine')
    .option('-o, --output <file>', 'the .tprof to write', 'run.tprof')
    .addOption(new Option('--sampler <sampler>', 'auto is the first of these that can run').choices(samplers))
    .option('--frequency <hz>', 'samples a second for each task (default: 99)', frequency)
    .addOption(
      new Option('-e, --event <event>', 'allocation adds that event, and cpu-clock leaves wall-clock out').choices([
        'wall-clock',
        'cpu-clock',
        'allocation',
      ]),
    )
    .option('--task-fraction <fraction>', 'sample only this part of the tasks, such as 0.1', fraction)
    .option('--jar <jar>', 'use this jar from --print-jar, and build none')
    .option('--async-profiler <jar>', "async-profiler's jar, for machines that llss does not run on")
    .option('--print-conf', 'print the --conf lines that profile a job without this command')
    .option('--cluster <url>', 'with --print-conf: for a driver in a cluster, which writes to this shared URL')
    .addOption(
      new Option('--print-jar [jar]', "build the agent's jar, or with jvm the tracker's, and print its path").choices([
        'spark',
        'jvm',
      ]),
    )
    .option('--collect <folder>', 'join the .tpspark files of such a job into the output')
    .passThroughOptions()
    .addHelpText(
      'after',
      `
Examples:
  tailorprof spark -o run.tprof -- spark-submit job.py
  tailorprof report run.tprof --view plan`,
    )
    .action(spark);
}
