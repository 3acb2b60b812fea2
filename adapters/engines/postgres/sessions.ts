import { spawnSync } from 'node:child_process';
import { chmodSync, copyFileSync, existsSync } from 'node:fs';
import { join } from 'node:path';
import { InputError, type Job } from '../../../sdk/index.js';
import { connectionOf, remoteHosts, type Connection } from './connection.js';
import { buildModule, checkVersion, findInstallation } from './module-build.js';

const settings = ['session_preload_libraries', 'tailorprof.recorder'];
const mayLoad = settings.map((name) => `has_parameter_privilege('${name}', 'set')`).join(' and ');
const preloaded = `(select setting from pg_settings where name = '${settings[0]}')`;

interface ServerFacts {
  major: number;
  role: string;
  mayLoad?: boolean;
  /** Null where the role may not read it. */
  preloaded?: string | null;
}

interface Answer {
  lines: string[];
  status: number | null;
  cause: string;
}

function runPsql(psql: string, { variables, database }: Connection, statements: string[], options?: string): Answer {
  // A connection string may hold a password, which the client's own command line shows already.
  const args = ['-XAtqw', ...statements.flatMap((sql) => ['-c', sql]), ...(database ? ['-d', database] : [])];
  const env = { PGCONNECT_TIMEOUT: '10', ...process.env, ...variables, ...(options && { PGOPTIONS: options }) };
  const { stdout, stderr, status, error } = spawnSync(psql, args, { env, encoding: 'utf8', stdio: 'pipe' });
  return { lines: stdout?.split('\n').filter(Boolean) ?? [], status, cause: error?.message ?? stderr.split('\n')[0] };
}

/** A string says why the server could not be asked. */
function askServer(psql: string, connection: Connection): ServerFacts | string {
  // The second statement fails before version 15.
  const { lines, cause } = runPsql(psql, connection, [
    "select json_build_object('major', current_setting('server_version_num')::int / 10000, 'role', quote_ident(user))",
    `select json_build_object('mayLoad', ${mayLoad}, 'preloaded', ${preloaded})`,
  ]);
  return lines.length === 0 ? cause : Object.assign({}, ...lines.map((line) => JSON.parse(line)));
}

function checkServer({ major, role, mayLoad }: ServerFacts): void {
  checkVersion(major);
  if (mayLoad) return;
  throw new InputError(
    `The role ${role} may not load a module. Connect as a superuser, or have one preload the module and ` +
      'record the whole server with --pid.',
  );
}

const escaped = (value: string): string => value.replace(/[\s\\]/g, '\\$&');

/**
 * The environment that makes a client's sessions load the module and report to `recorder`. A server that cannot load
 * it would refuse those sessions, so it is tried here first.
 */
export function sessionEnvironment(job: Job, folder: string, recorder: string): Record<string, string> {
  const { pgConfig, connection: given } = job.settings ?? {};
  const connection = given === undefined ? connectionOf(job.command) : { variables: {}, database: given };
  const [remote] = remoteHosts(connection);
  if (remote !== undefined) {
    throw new InputError(
      `The server at ${remote} is on another machine, so it cannot load the module from here. ` +
        'Run tailorprof on that machine, and connect through its socket or localhost.',
    );
  }
  const first = findInstallation(pgConfig, undefined, job.command[0]);
  const psql = first && existsSync(join(first.programs, 'psql')) ? join(first.programs, 'psql') : 'psql';
  const answer = askServer(psql, connection);
  const server = typeof answer === 'string' ? undefined : answer;
  if (server) checkServer(server);

  const module = join(folder, 'tailorprof.so');
  copyFileSync(buildModule(findInstallation(pgConfig, server?.major, job.command[0]), server?.major), module);
  chmodSync(module, 0o644);
  const libraries = [server?.preloaded, `"${module}"`].filter(Boolean).join(',');
  const loading = `${process.env.PGOPTIONS ?? ''} -c ${settings[0]}=${escaped(libraries)}`.trim();
  if (!server) {
    job.tell(
      `The server could not be checked (${answer}). The command's role must be a superuser, and its sessions lose ` +
        `the server's ${settings[0]}. To have both seen to, add --set connection='host=... user=...'.`,
    );
  } else {
    const { status, cause } = runPsql(psql, connection, ['select'], loading);
    if (status !== 0) {
      throw new InputError(
        `The server cannot load the module: ${cause}\nIt must be able to read and run files in the temporary folder. ` +
          'If it has a /tmp of its own, as in a container, set TMPDIR to a folder that both see.',
      );
    }
  }
  return { PGOPTIONS: `${loading} -c ${settings[1]}=${escaped(recorder)}` };
}
