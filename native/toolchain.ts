import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { accessSync, constants, existsSync, mkdirSync, readdirSync, readFileSync, renameSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { homedir } from 'node:os';
import { dirname, join, resolve } from 'node:path';

const require = createRequire(import.meta.url);

/** The folder of the installed package, which holds the C++ and Java sources. */
export const packageRoot: string = dirname(require.resolve('tailorprof/package.json'));

/** Something the user can put right, such as a missing compiler. Printed without a stack trace. */
export class NativeError extends Error {
  override readonly name = 'NativeError';
  readonly expected = true;
}

export interface NativeLibrary {
  /** File name of the result, such as `samplers.node`. */
  name: string;
  /** Folder, absolute or relative to the package, whose `.cc` files are compiled. */
  folder: string;
  /** Further folders of headers, relative to the package. */
  includes?: string[];
  flags?: string[];
}

/** Where built files are kept: inside the package if it is writable, else in the user's cache. */
export function buildFolder(): string {
  let folder = join(packageRoot, 'build');
  try {
    accessSync(packageRoot, constants.W_OK);
  } catch {
    folder = join(process.env.XDG_CACHE_HOME ?? join(homedir(), '.cache'), 'tailorprof');
  }
  mkdirSync(folder, { recursive: true, mode: 0o700 });
  return folder;
}

function sourcesIn(folder: string): string[] {
  return readdirSync(folder, { recursive: true, encoding: 'utf8' })
    .filter((name) => /\.(cc|h)$/.test(name))
    .sort()
    .map((name) => join(folder, name));
}

/**
 * Compiles a shared library on first use and returns its path. The compiler is called directly, so neither
 * install scripts nor Python nor a download of Node's headers is needed.
 */
export function buildLibrary(library: NativeLibrary): string {
  if (process.platform !== 'linux' || process.arch !== 'x64') {
    throw new NativeError(`${library.name} needs x86-64 Linux, and this is ${process.arch} ${process.platform}.`);
  }
  const folders = [library.folder, ...(library.includes ?? [])].map((folder) => resolve(packageRoot, folder));
  const flags = ['-std=c++17', '-O2', '-fPIC', '-shared', '-pthread', '-fvisibility=hidden', ...(library.flags ?? [])];
  flags.push(...(process.env.TAILORPROF_CXXFLAGS?.split(' ').filter(Boolean) ?? []));

  const hash = createHash('sha256').update(flags.join(' '));
  for (const source of folders.flatMap(sourcesIn)) hash.update(readFileSync(source));
  const output = join(buildFolder(), hash.digest('hex').slice(0, 16), library.name);
  if (existsSync(output)) return output;

  if (process.stderr.isTTY) process.stderr.write(`Compiling ${library.name} (first use only)\n`);
  mkdirSync(dirname(output), { recursive: true });
  const compiler = process.env.CXX ?? 'c++';
  const temporary = `${output}.${process.pid}.tmp`;
  const units = sourcesIn(folders[0]).filter((source) => source.endsWith('.cc'));
  const includes = folders.map((folder) => `-I${folder}`);
  const result = spawnSync(compiler, [...units, ...includes, ...flags, '-o', temporary], { encoding: 'utf8' });
  if (result.error) {
    throw new NativeError(
      `${library.name} needs a C++ compiler, and "${compiler}" did not run. Install g++ or set CXX.`,
    );
  }
  if (result.status !== 0) {
    rmSync(temporary, { force: true });
    throw new NativeError(`${compiler} could not compile ${library.name}:\n${result.stderr.trim()}`);
  }
  renameSync(temporary, output);
  return output;
}

/** Builds and loads a Node-API addon. `node_api.h` and `napi.h` are on its include path. */
export function loadAddon<Exports>(addon: NativeLibrary): Exports {
  const headers = [
    join(dirname(require.resolve('node-api-headers/package.json')), 'include'),
    dirname(require.resolve('node-addon-api/package.json')),
  ];
  const flags = ['-DNAPI_VERSION=8', '-DNAPI_CPP_EXCEPTIONS', ...headers.map((folder) => `-isystem${folder}`)];
  return require(buildLibrary({ ...addon, flags: [...flags, ...(addon.flags ?? [])] })) as Exports;
}
