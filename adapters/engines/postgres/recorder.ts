import { randomBytes } from 'node:crypto';
import { chmodSync, mkdirSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { didYouMean, UsageError, type Job, type Preparation, type Runtime } from '../../../sdk/index.js';
import type { NativeEngine } from '../../runtimes/native/index.js';
import { Listener } from './listener.js';
import { BackendSampling } from './sampling.js';
import { recorderPathOf } from './server.js';
import { sessionEnvironment } from './sessions.js';
import { Workload } from './workload.js';

const knownSettings = ['pgConfig', 'connection'];
const [defaultFrequency, mostFrequency, wallFrequency] = [1000, 10_000, 101];

function checkRequest({ settings = {}, sampler, event = 'cpu-clock', frequency = defaultFrequency }: Job): void {
  const unknown = Object.keys(settings).find((name) => !knownSettings.includes(name));
  if (unknown !== undefined) {
    throw new UsageError(
      `"${unknown}" is no setting of postgres.${didYouMean(unknown, knownSettings)} It has ${knownSettings.join(' and ')}.`,
    );
  }
  if ((sampler ?? 'signal') !== 'signal') throw new UsageError('PostgreSQL is sampled by signal only.');
  if (!['cpu-clock', 'wall-clock'].includes(event)) {
    throw new UsageError(`PostgreSQL has the events cpu-clock and wall-clock, and no ${event}.`);
  }
  if (frequency < 1 || frequency > mostFrequency) {
    throw new UsageError(`The frequency for PostgreSQL must be from 1 to ${mostFrequency}.`);
  }
}

/** The server runs as another user, so it may enter the inner folder. Nobody can list the way to it. */
function makeSharedFolder(): { top: string; inner: string } {
  const top = mkdtempSync(join(tmpdir(), 'tailorprof-pg-'));
  const inner = join(top, randomBytes(12).toString('base64url'));
  mkdirSync(inner);
  for (const folder of [inner, top]) chmodSync(folder, 0o711);
  return { top, inner };
}

export async function preparePostgres(job: Job, native: Runtime<NativeEngine>): Promise<Preparation> {
  checkRequest(job);
  const shared = job.pid === undefined ? makeSharedFolder() : undefined;
  const workload = new Workload(job.warn);
  const listener = new Listener(workload);
  const close = async (): Promise<void> => {
    await listener.close();
    if (shared) rmSync(shared.top, { recursive: true, force: true });
  };
  try {
    const path = shared ? join(shared.inner, 'recorder') : recorderPathOf(job.pid!, job);
    const environment = shared && sessionEnvironment(job, shared.inner, path);
    const wall = job.event === 'wall-clock' ? 1e9 / (job.frequency ?? wallFrequency) : 0;
    await listener.open(path, { cpu: 1e9 / (job.frequency ?? defaultFrequency), wall });
    const sampling = await native.sample(job, { sampling: new BackendSampling(job, listener, workload) });
    return { sampling, environment, close };
  } catch (error) {
    await close();
    throw error;
  }
}
