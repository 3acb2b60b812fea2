import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { InputError, type Job } from '../../../sdk/index.js';
import { buildModule, checkVersion, findInstallation } from './module-build.js';

const nanosecondsPerTick = 1e7;

function read(path: string): string {
  try {
    return readFileSync(path, 'utf8');
  } catch {
    return '';
  }
}

/** The fields of /proc/PID/stat that follow the name. */
function statusOf(pid: number | string): { parent: number; ticks: number } {
  const text = read(`/proc/${pid}/stat`);
  const fields = text.slice(text.lastIndexOf(')') + 2).split(' ');
  const [user, system, userOfEnded, systemOfEnded] = fields.slice(11, 15).map(Number);
  return { parent: Number(fields[1]), ticks: user + system + userOfEnded + systemOfEnded || 0 };
}

function processesOf(postmaster: number): number[] {
  const all = readdirSync('/proc').flatMap((name) => Number(name) || []);
  return all.filter((pid) => pid === postmaster || statusOf(pid).parent === postmaster);
}

/** What the system has billed to a server's processes, those that have ended included. */
export function cpuTimeOf(postmaster: number): number {
  return nanosecondsPerTick * processesOf(postmaster).reduce((sum, pid) => sum + statusOf(pid).ticks, 0);
}

/** Checks that a running server can be recorded, and returns where its backends look for a recorder. */
export function recorderPathOf(pid: number, { settings }: Job): string {
  const data = `/proc/${pid}/cwd`;
  const major = parseInt(read(join(data, 'PG_VERSION')));
  if (Number.isNaN(major)) {
    throw new InputError(
      `Process ${pid} is no PostgreSQL server that you may record. Give the first line of its postmaster.pid, ` +
        "and record as root or as the server's user.",
    );
  }
  const postmaster = parseInt(read(join(data, 'postmaster.pid')));
  if (statusOf(pid).parent === postmaster) {
    throw new InputError(`Process ${pid} is one backend. Give its postmaster: --pid ${postmaster}`);
  }
  checkVersion(major);
  if (processesOf(pid).some((each) => read(`/proc/${each}/maps`).includes('/tailorprof.so'))) {
    return join(data, 'pg_stat_tmp', 'tailorprof');
  }
  const installation = findInstallation(settings?.pgConfig, major);
  const module = buildModule(installation, major);
  throw new InputError(
    `The server has not loaded the module. Install it:\n  install -m 644 ${module} ${installation!.libraries}\n` +
      'Then add tailorprof to shared_preload_libraries and restart, or to session_preload_libraries and reload, ' +
      'which holds for new sessions.',
  );
}
