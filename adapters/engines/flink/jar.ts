import { existsSync, readdirSync, realpathSync } from 'node:fs';
import { basename, delimiter, dirname, join } from 'node:path';
import { InputError, type Finding } from '../../../sdk/index.js';
import { buildAgentJar, type AgentJar } from '../../runtimes/jvm/index.js';

/** The agent is compiled against Flink's ASM and one interface: a distribution has both in one jar. */
const needed = /^flink-(dist|shaded-asm-9|core(-api)?)[-_][\d.].*\.jar$/;
const remedy = "Set FLINK_HOME to the folder that holds Flink's lib/.";

function jarsAt(entry: string): string[] {
  const folder = dirname(entry);
  const names = basename(entry) === '*' && existsSync(folder) ? readdirSync(folder) : [basename(entry)];
  return names.filter((name) => needed.test(name)).map((name) => join(folder, name));
}

/** From the command's class path, the distribution that its program lies in, or FLINK_HOME. */
function findJars([program = 'flink', ...args]: readonly string[]): string[] {
  const classPath = args.find((_, index) => /^(-cp|-classpath|--class-path)$/.test(args[index - 1]));
  const folders = program === basename(program) ? (process.env.PATH ?? '').split(delimiter) : [''];
  const script = folders.map((folder) => join(folder, program)).find(existsSync);
  const homes = [script && dirname(dirname(realpathSync(script))), process.env.FLINK_HOME];
  const paths = [classPath, ...homes.map((home) => home && join(home, 'lib/*')), process.env.CLASSPATH];
  return paths.map((path) => path?.split(delimiter).flatMap(jarsAt) ?? []).find((jars) => jars.length > 0) ?? [];
}

/** One jar serves all versions. */
export function buildFlinkJar(command: readonly string[]): AgentJar {
  const jars = findJars(command);
  if (jars.length === 0) throw new InputError(`No Flink was found to build the profiler's jar against. ${remedy}`);
  const sources = ['adapters/engines/flink/java'];
  return buildAgentJar({
    name: 'tailorprof-flink.jar',
    agent: 'tailorprof.flink.Agent',
    sources,
    classPath: jars.join(delimiter),
  });
}

export function checkFlink(): Finding[] {
  const [jar] = findJars([]);
  const description = jar ? `found in ${dirname(jar)}` : 'version 1.20 or 2';
  return [{ name: 'Flink', description, works: jar !== undefined, ...(!jar && { reason: 'None was found', remedy }) }];
}
