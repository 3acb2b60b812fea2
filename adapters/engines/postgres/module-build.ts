import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { InputError, type Finding } from '../../../sdk/index.js';
import { buildLibrary } from '../../runtimes/native/index.js';

const supported = [18, 17, 16, 15];

/** What one `pg_config` says. */
export interface Installation {
  major: number;
  version: string;
  programs: string;
  headers: string;
  /** Where the server looks for modules. */
  libraries: string;
}

function ask(pgConfig: string): Installation | undefined {
  const { stdout } = spawnSync(pgConfig, ['--version', '--bindir', '--includedir-server', '--pkglibdir'], {
    encoding: 'utf8',
  });
  const [version, programs, headers, libraries] = stdout?.trim().split('\n') ?? [];
  return libraries ? { major: Number(/\d+/.exec(version)?.[0]), version, programs, headers, libraries } : undefined;
}

/** The installation that was named, or else the first of that major version beside the client or in a usual place. */
export function findInstallation(given: string | undefined, major?: number, client = ''): Installation | undefined {
  if (given !== undefined) {
    const installation = ask(given);
    if (!installation) throw new InputError(`${given} is no pg_config: it does not say where PostgreSQL is.`);
    if (major === undefined || installation.major === major) return installation;
    throw new InputError(`${given} belongs to ${installation.version}, and the server has version ${major}.`);
  }
  const packaged = (major === undefined ? supported : [major]).flatMap((each) => [
    `/usr/lib/postgresql/${each}/bin/pg_config`,
    `/usr/pgsql-${each}/bin/pg_config`,
  ]);
  const besideClient = client === basename(client) ? [] : [join(dirname(client), 'pg_config')];
  for (const candidate of [...besideClient, 'pg_config', ...packaged]) {
    const installation = ask(candidate);
    if (installation && (major ?? installation.major) === installation.major) return installation;
  }
  return undefined;
}

export function checkVersion(major: number): void {
  if (supported.includes(major)) return;
  throw new InputError(
    `The server is PostgreSQL ${major}, and the module is for versions ${supported.at(-1)} to ${supported[0]}. ` +
      'To see its functions without plans, run: tailorprof record --pid POSTMASTER',
  );
}

const hasHeaders = ({ headers }: Installation): boolean => existsSync(join(headers, 'postgres.h'));

const headerAdvice = (major: number | string): string =>
  `Install postgresql-server-dev-${major} (Debian, Ubuntu) or postgresql${major}-devel (Red Hat), ` +
  "or name the server's pg_config with --set pgConfig=PATH.";

/** Compiles the module on first use, and returns its path. */
export function buildModule(installation: Installation | undefined, major: number | undefined): string {
  if (!installation || !hasHeaders(installation)) {
    const wanted = major ?? installation?.major;
    throw new InputError(
      `The headers of the PostgreSQL ${wanted ?? ''} server were not found. ${headerAdvice(wanted ?? 'VERSION')}`,
    );
  }
  checkVersion(installation.major);
  const { headers, version } = installation;
  const flags = [`-isystem${headers}`, `-idirafter${dirname(headers)}`, '-Wno-register', '-fno-strict-aliasing'];
  // The server has no exceptions. Its version is named so that an upgrade builds the module anew.
  flags.push('-fwrapv', '-fno-exceptions', '-Wl,--as-needed', `-DBUILT_FOR=${JSON.stringify(version)}`, '-lrt', '-ldl');
  const folder = 'adapters/engines/postgres/module';
  return buildLibrary({ name: 'tailorprof.so', folder, includes: [`${folder}/missing`], flags });
}

export function checkHeaders(): Finding[] {
  const installation = findInstallation(undefined);
  const finding = { name: 'PostgreSQL', description: "the server's headers, version 15 to 18" };
  if (installation && hasHeaders(installation) && supported.includes(installation.major)) {
    return [{ ...finding, description: `headers found in ${installation.headers}`, works: true }];
  }
  return [{ ...finding, works: false, reason: 'None were found', remedy: headerAdvice('VERSION') }];
}
