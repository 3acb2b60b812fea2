import { InputError, type Finding, type Job, type Preparation, type Runtime } from '../../../sdk/index.js';
import type { AgentJar, JvmEngine } from '../../runtimes/jvm/index.js';
import { driverOptions, sparkSettings } from './driver-options.js';
import { buildSparkJar, givenJar } from './jar.js';
import { findSparkHome } from './spark-home.js';
import { sparkStream } from './stream.js';

function sparkEngine(jar: AgentJar, settings: Job['settings']): JvmEngine {
  return {
    stream: sparkStream,
    // Spark's launcher adds this variable to the driver's options, so the command and its settings stay as they are.
    start({ folder, ...chosen }) {
      const added = driverOptions(`${jar.path}=${folder}`, sparkSettings({ ...chosen, ...settings }));
      return { environment: { SPARK_SUBMIT_OPTS: `${added} ${process.env.SPARK_SUBMIT_OPTS ?? ''}`.trim() } };
    },
    adviceOnSilence: 'For a driver on another machine, see "tailorprof spark --print-conf".',
    adviseOnRescue: (folder) => `To try again: tailorprof spark --collect ${folder} -o FILE`,
  };
}

/** A job matters more than its profile, so it also runs where the jar cannot be built. */
export async function prepareSpark(job: Job, jvm: Runtime<JvmEngine>): Promise<Preparation> {
  const { jar: given, ...settings } = job.settings ?? {};
  sparkSettings(settings);
  let jar: AgentJar;
  try {
    jar = given === undefined ? buildSparkJar(findSparkHome(job.command[0])) : givenJar(given);
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    job.tell(`${error.message}\nThe job goes on unprofiled.`);
    return {};
  }
  return { sampling: await jvm.sample(job, sparkEngine(jar, settings)) };
}

export function checkSpark(): Finding[] {
  const spark = { name: 'Spark', description: 'version 3.5 or 4' };
  try {
    return [{ ...spark, description: `found in ${findSparkHome()}`, works: true }];
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    const remedy = "Set SPARK_HOME to the folder that holds Spark's jars/.";
    return [{ ...spark, works: false, reason: 'None was found', remedy }];
  }
}
