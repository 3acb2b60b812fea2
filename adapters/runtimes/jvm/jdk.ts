import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import * as fs from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { buildFolder, packageRoot } from '../../../native/toolchain.js';
import { fileError, InputError } from '../../../sdk/index.js';
import { findJdk } from './jdk-home.js';

export const trackerSources = 'bindings/java';

export interface JarRecipe {
  name: string;
  /** Folders of Java source. One that is not absolute lies in the package. */
  sources: string[];
  classPath?: string;
  /** Names what is on the class path. Each value gets a jar of its own. */
  builtAgainst?: string;
  manifest?: string;
  /** From a path in the jar to a file. */
  resources?: Record<string, string>;
}

function runTool(tool: string, args: string[], jar: string): void {
  const path = join(findJdk(), 'bin', tool);
  const { status, stderr, error } = spawnSync(path, ['-J-XX:TieredStopAtLevel=1', ...args], { encoding: 'utf8' });
  if (status !== 0) throw new InputError(`${path} could not build ${jar}:\n${error?.message ?? stderr.trim()}`);
}

function javaFiles(folder: string): string[] {
  const names = fs.readdirSync(resolve(packageRoot, folder), { recursive: true, encoding: 'utf8' });
  return names.filter((name) => name.endsWith('.java')).map((name) => resolve(packageRoot, folder, name));
}

/** Compiles a jar on first use and returns its path. It needs a JDK, and neither Maven nor a network. */
export function buildJar(recipe: JarRecipe): string {
  const sources = recipe.sources.flatMap(javaFiles).sort();
  const resources = Object.entries(recipe.resources ?? {}).map(([name, path]) => [name, resolve(packageRoot, path)]);
  const hash = createHash('sha256').update(`${recipe.builtAgainst} ${recipe.manifest}`);
  for (const file of [...sources, ...resources.map(([, path]) => path)]) hash.update(fs.readFileSync(file));
  const output = join(buildFolder(), hash.digest('hex').slice(0, 16), recipe.name);
  if (fs.existsSync(output)) return output;

  if (process.stderr.isTTY) process.stderr.write(`Compiling ${recipe.name} (first use only)\n`);
  let work: string | undefined;
  try {
    fs.mkdirSync(dirname(output), { recursive: true });
    work = fs.mkdtempSync(`${output}.`);
    const [classes, manifest, jar] = ['classes', 'manifest', 'jar'].map((name) => join(work!, name));
    fs.mkdirSync(classes);
    // Some engines still run on Java 8. --release 8 would hide jdk.jfr, which Java 8 gained in an update.
    const flags = ['-source', '8', '-target', '8', '-nowarn', '-proc:none', '-encoding', 'UTF-8', '-Xmaxerrs', '3'];
    runTool('javac', [...flags, '-cp', recipe.classPath ?? classes, '-d', classes, ...sources], recipe.name);
    for (const [name, path] of resources) fs.cpSync(path, join(classes, name));
    fs.writeFileSync(manifest, `${recipe.manifest ?? ''}\n`);
    runTool('jar', ['cfm', jar, manifest, '-C', classes, '.'], recipe.name);
    fs.renameSync(jar, output);
    return output;
  } catch (error) {
    throw fileError(error, output, 'write');
  } finally {
    if (work !== undefined) fs.rmSync(work, { recursive: true, force: true });
  }
}

/** The jar of the package `tailorprof.jvm`: the tracker and the dictionary writer for engines written in Java. */
export function buildTrackerJar(): string {
  return buildJar({ name: 'tailorprof-jvm.jar', sources: [trackerSources] });
}
