import { spawnSync } from 'node:child_process';
import { existsSync, readdirSync, realpathSync } from 'node:fs';
import { basename, delimiter, dirname, join, resolve } from 'node:path';
import { InputError } from '../../../sdk/index.js';

/** The real path of a program, found as a shell would find it. */
function findProgram(name: string): string | undefined {
  const paths = name.includes('/') ? [name] : (process.env.PATH ?? '').split(delimiter).map((dir) => join(dir, name));
  const path = paths.find((candidate) => existsSync(candidate));
  return path && realpathSync(path);
}

function isSparkHome(folder: string): boolean {
  const jars = join(folder, 'jars');
  return existsSync(jars) && readdirSync(jars).some((name) => name.startsWith('spark-core'));
}

function pysparkOf(python: string): string | undefined {
  const script = 'import importlib.util as u; print(u.find_spec("pyspark").submodule_search_locations[0])';
  return spawnSync(python, ['-c', script], { encoding: 'utf8' }).stdout?.trim() || undefined;
}

/** In the order in which Spark's own scripts and PySpark look. */
function* candidates(program: string): Generator<string | undefined> {
  yield process.env.SPARK_HOME;
  if (/^python[\d.]*$/.test(basename(program))) yield pysparkOf(program);
  for (const launcher of [findProgram(program), findProgram('spark-submit')]) {
    if (launcher === undefined) continue;
    yield dirname(dirname(launcher));
    // pip puts the launchers beside its Python, and the jars inside the package.
    if (existsSync(join(dirname(launcher), 'find_spark_home.py'))) yield pysparkOf(join(dirname(launcher), 'python3'));
  }
  yield pysparkOf(process.env.PYSPARK_DRIVER_PYTHON ?? process.env.PYSPARK_PYTHON ?? 'python3');
}

/** The Spark that a program, such as spark-submit, will run. */
export function findSparkHome(program = 'spark-submit'): string {
  for (const folder of candidates(program)) if (folder && isSparkHome(folder)) return resolve(folder);
  throw new InputError(`Found no Spark for ${program}. Set SPARK_HOME to the folder that holds Spark's jars/.`);
}
