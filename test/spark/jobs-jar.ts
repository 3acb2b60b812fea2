import { join } from 'node:path';
import { buildJar } from '../../adapters/runtimes/jvm/jdk.js';
import { sparkHome, type SparkVersion } from '../support/spark.js';

/** The Java jobs of test/spark/jobs, compiled for one Spark. */
export function jobsJar(version: SparkVersion) {
  const classPath = join(sparkHome(version), 'jars', '*');
  return buildJar({ name: 'jobs.jar', sources: ['test/spark/jobs'], classPath, builtAgainst: classPath });
}
