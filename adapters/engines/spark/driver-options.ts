import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { didYouMean, UsageError } from '../../../sdk/index.js';
import { agentFlags } from '../../runtimes/jvm/index.js';

const settingNames = [
  ...['sampler', 'asyncProfiler', 'frequency', 'event', 'python', 'taskFraction', 'sendInterval'],
  ...['rolling.size', 'rolling.interval', 'rolling.keep'],
];

/** The profiler's settings under their names in Spark. Those without a value are left out. */
export function sparkSettings(settings: Record<string, string | number | undefined>): Record<string, string> {
  const given = Object.entries(settings).filter(([, value]) => value !== undefined);
  const [unknown] = given.find(([name]) => !settingNames.includes(name)) ?? [];
  if (unknown !== undefined) {
    const choices = `${didYouMean(unknown, settingNames)} Choose from ${settingNames.join(', ')}.`;
    throw new UsageError(`"${unknown}" is no setting of the spark recorder.${choices}`);
  }
  return Object.fromEntries(given.map(([name, value]) => [`spark.tailorprof.${name}`, String(value)]));
}

/** Joins options so that Spark splits them again as they were. */
function joinJavaOptions(options: string[]): string {
  return options
    .map((option) => (/[\s"'\\]/.test(option) ? `"${option.replace(/["\\]/g, '\\$&')}"` : option))
    .join(' ');
}

/** What the driver's JVM needs. The job's own settings win over these. */
export function driverOptions(agent: string, settings: Record<string, string> = {}): string {
  return joinJavaOptions([
    ...agentFlags(agent),
    ...Object.entries(settings).map(([name, value]) => `-D${name}=${value}`),
  ]);
}

function confArguments(settings: Record<string, string>): string[] {
  return Object.entries(settings).map(([name, value]) => `--conf '${`${name}=${value}`.replaceAll("'", "'\\''")}'`);
}

/** Arguments for spark-submit, quoted for a shell, for a driver that runs on this machine. */
export function localArguments(jar: string, settings: Record<string, string>): string[] {
  const folder = resolve('profiles');
  return confArguments({
    'spark.driver.extraJavaOptions': driverOptions(jar),
    'spark.tailorprof.dir': folder,
    ...settings,
  });
}

/** The same for a driver anywhere in a cluster. Spark ships the jar, and the files go to a URL that all can reach. */
export function clusterArguments(jar: string, url: string, settings: Record<string, string>): string[] {
  if (!/^[a-z][\w+.-]+:\//i.test(url)) {
    throw new UsageError(`"${url}" is no URL. Give one that the cluster shares, such as hdfs:///tmp/profiles.`);
  }
  return confArguments({
    // Spark adds this list to the job's own spark.plugins.
    'spark.plugins.defaultList': 'tailorprof.spark.ProfilerPlugin',
    'spark.jars': pathToFileURL(jar).href,
    'spark.kubernetes.file.upload.path': `${url.replace(/\/$/, '')}/uploads`,
    'spark.tailorprof.dir': url,
    ...settings,
  });
}
