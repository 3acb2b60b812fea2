import { copyFileSync, mkdirSync, renameSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import {
  fileError,
  InputError,
  UsageError,
  type Job,
  type Preparation,
  type Runtime,
  type SamplingRequest,
} from '../../../sdk/index.js';
import { agentFlags, withJvmFlags, type AgentJar, type JvmEngine } from '../../runtimes/jvm/index.js';
import { buildFlinkJar } from './jar.js';
import { flinkStream } from './stream.js';

const defaultFrequency = 99;

type Request = SamplingRequest & { folder: string; keep?: number };

function flagsFor(jar: string, request: Request): string[] {
  const { sampler = 'auto', frequency = defaultFrequency, event = 'cpu-clock', keep = 0, folder } = request;
  const { asyncProfiler, ...unknown } = request.settings ?? {};
  const [setting] = Object.keys(unknown);
  if (setting !== undefined) throw new UsageError(`"${setting}" is no setting of flink. There is only asyncProfiler.`);
  const flags = agentFlags(`${jar}=${[sampler, Math.ceil(frequency), event, keep, folder].join()}`);
  return asyncProfiler === undefined ? flags : [...flags, `-Dtailorprof.asyncProfiler=${resolve(asyncProfiler)}`];
}

/** A job matters more than its profile, so it also runs where the jar cannot be built. */
export async function prepareFlink(job: Job, jvm: Runtime<JvmEngine>): Promise<Preparation> {
  let jar: AgentJar;
  try {
    jar = buildFlinkJar(job.command);
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    job.tell(`${error.message}\nThe job goes on unprofiled.`);
    return {};
  }
  const engine: JvmEngine = {
    stream: flinkStream,
    start: (chosen) => withJvmFlags(job.command, flagsFor(jar.path, { ...chosen, settings: job.settings })),
    adviceOnSilence: 'For a cluster, see "tailorprof record --engine flink --print-conf -o FOLDER".',
    adviseOnRescue: (folder) => `To try again: tailorprof import ${folder} -o FILE`,
  };
  return { sampling: await jvm.sample(job, engine) };
}

/** Puts the jar into the folder, which all the cluster's machines must see under that path. */
export function clusterSettings(request: Request): string {
  const { folder } = request;
  // Flink's scripts split these settings at spaces, and Java splits an agent from its argument at "=".
  if (/[\s='"#]/.test(folder)) throw new UsageError(`${folder}: Flink needs a path without spaces, quotes, # or =.`);
  const [built, jar] = [buildFlinkJar([]).path, join(folder, 'agent/tailorprof-flink.jar')];
  try {
    mkdirSync(dirname(jar), { recursive: true });
    copyFileSync(built, `${jar}.partial`);
    renameSync(`${jar}.partial`, jar);
  } catch (error) {
    throw fileError(error, jar, 'write');
  }
  const settings = ['taskmanager', 'jobmanager', 'client', 'sql-gateway'].map(
    (role) => `env.java.opts.${role}: ${flagsFor(jar, request).join(' ')}\n`,
  );
  const advice = `# Add these to conf/config.yaml, after any options of your own. To read: tailorprof report ${folder}\n`;
  return advice + settings.join('');
}
