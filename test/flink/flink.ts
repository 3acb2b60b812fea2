import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { projectPath, scratchFolder } from '../support/paths.js';

export const flinkHome = (major: number): string | undefined => process.env[`TAILORPROF_FLINK_${major}`];

const opened = ['lang', 'util', 'util.concurrent', 'util.concurrent.atomic', 'io', 'net', 'nio', 'time'];

/** The start of a command that runs a class with this Flink and the jobs of java/. */
export function javaWithFlink(home: string): string[] {
  const classes = scratchFolder();
  const libraries = join(home, 'lib/*');
  const source = projectPath('test/flink/java/FlinkJobs.java');
  execFileSync('javac', [
    '-J-XX:TieredStopAtLevel=1',
    '-proc:none',
    '-nowarn',
    '-cp',
    libraries,
    '-d',
    classes,
    source,
  ]);
  const flags = opened.map((name) => `--add-opens=java.base/java.${name}=ALL-UNNAMED`);
  return ['java', '-Xmx1g', ...flags, '-cp', `${libraries}:${classes}`];
}
