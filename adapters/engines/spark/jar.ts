import { readdirSync, readFileSync } from 'node:fs';
import { basename, join, resolve } from 'node:path';
import { fileError, InputError } from '../../../sdk/index.js';
import { buildAgentJar, type AgentJar } from '../../runtimes/jvm/index.js';
import { findSparkHome } from './spark-home.js';

/** What an executor unpacks for its Python workers. */
const pythonFiles = [
  'adapters/runtimes/python/tailorprof_sampler.py',
  'adapters/engines/spark/python/tailorprof_daemon.py',
  'adapters/engines/spark/python/tailorprof_worker.py',
];

function jarsIn(folder: string): string[] {
  try {
    return readdirSync(folder).filter((name) => name.endsWith('.jar'));
  } catch (error) {
    throw fileError(error, folder, 'read');
  }
}

/** Builds the agent and plug-in for one Spark, on first use, with the JDK and that Spark's jars. */
export function buildSparkJar(sparkHome: string = findSparkHome()): AgentJar {
  const jars = join(sparkHome, 'jars');
  return buildAgentJar({
    name: 'tailorprof-spark.jar',
    agent: 'tailorprof.spark.Agent',
    sources: ['adapters/engines/spark/java'],
    resources: Object.fromEntries(pythonFiles.map((path) => [`tailorprof/spark/${basename(path)}`, path])),
    classPath: join(jars, '*'),
    builtAgainst: jarsIn(jars).sort().join(' '),
  });
}

/** A jar that was built elsewhere. A JVM does not start with an agent that it cannot open, so it is looked at first. */
export function givenJar(path: string): AgentJar {
  let content: Buffer;
  try {
    content = readFileSync(path);
  } catch (error) {
    throw fileError(error, path, 'read');
  }
  const endOfDirectory = 'PK\x05\x06';
  if (!content.includes('tailorprof/spark/Agent.class') || !content.includes(endOfDirectory)) {
    throw new InputError(`${path}: this is not a whole jar from "tailorprof spark --print-jar".`);
  }
  return { path: resolve(path) };
}
