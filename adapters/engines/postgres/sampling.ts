import { hostname } from 'node:os';
import {
  allocateBatch,
  TableBuilder,
  type Handover,
  type Job,
  type Profile,
  type RunFacts,
  type SampleBatch,
  type SampleEvent,
  type Sampling,
} from '../../../sdk/index.js';
import type { BackendSample } from './backend.js';
import type { Listener } from './listener.js';
import { tagRegister, type RunGroup } from './run-group.js';
import { cpuTimeOf } from './server.js';
import type { Workload } from './workload.js';

const cpuClock: SampleEvent = { name: 'cpu-clock', kind: 'cpu-time', unit: 'nanoseconds' };
const wallClock: SampleEvent = { name: 'wall-clock', kind: 'wall-time', unit: 'nanoseconds' };

/** A sample is held back this long, since its backend may yet say which run it belongs to. */
const settlingNanoseconds = 1_000_000_000n;
/** About what a sample takes in memory, with room to spare. */
const bytesPerSample = 2048;

/** Hands over the samples that backends take of themselves. */
export class BackendSampling implements Sampling {
  private readonly origin = process.hrtime.bigint();
  private end?: bigint;
  private previewedUntil = 0n;
  private billed?: number;
  private readonly totals = { samples: 0, period: 0 };

  constructor(
    private readonly job: Job,
    private readonly listener: Listener,
    private readonly workload: Workload,
  ) {
    if (job.pid !== undefined) this.billed = cpuTimeOf(job.pid);
  }

  get backlog(): number {
    return bytesPerSample * this.workload.samples.length;
  }

  async stop(): Promise<void> {
    await this.listener.finish();
    this.end = process.hrtime.bigint();
  }

  async preview(): Promise<Profile | undefined> {
    const [from, until] = [this.previewedUntil, process.hrtime.bigint() - settlingNanoseconds];
    this.previewedUntil = until;
    const samples = this.workload.samples.filter(({ time }) => time >= from && time < until);
    // Backends are not listened to meanwhile, so a checkpoint leaves out the many statements that have no sample.
    return this.pieceOf(samples, (group) => group.hasSamples);
  }

  async take({ isLast }: Handover): Promise<Profile | undefined> {
    const { workload, job } = this;
    if (this.listener.backends === 0) return isLast ? void job.tell(this.adviceOnSilence()) : undefined;
    const now = process.hrtime.bigint();
    const isSettled = ({ time }: BackendSample): boolean => isLast || time < now - settlingNanoseconds;
    const samples = workload.samples.filter(isSettled);
    workload.samples = workload.samples.filter((sample) => !isSettled(sample));
    for (const { period } of samples.filter(({ isWallClock }) => !isWallClock)) {
      this.totals.samples++;
      this.totals.period += period;
    }
    const piece = this.pieceOf(samples, () => true);
    workload.forgetStored(now);
    [piece.facts.lost, workload.lost] = [workload.lost, 0];
    if (job.pid !== undefined) {
      const before = this.billed!;
      this.billed = cpuTimeOf(job.pid);
      if (this.billed >= before) piece.facts.cpuTime = this.billed - before;
    }
    return piece;
  }

  private adviceOnSilence(): string {
    return this.job.pid === undefined
      ? 'No session loaded the module, so nothing was recorded. The client must use libpq and keep PGOPTIONS, and ' +
          'reach the server through no connection pool. For other clients, record the whole server with --pid.'
      : 'No statement began during the recording, so nothing was recorded.';
  }

  private pieceOf(samples: BackendSample[], isWanted: (group: RunGroup) => boolean): Profile {
    const { job, totals, origin } = this;
    const tables = new TableBuilder();
    for (const event of job.event === 'wall-clock' ? [cpuClock, wallClock] : [cpuClock]) tables.event(event);
    const batches = [false, true].map((isWall) =>
      this.batchOf(
        samples.filter((each) => each.isWallClock === isWall),
        tables,
      ),
    );
    const facts: RunFacts = {
      origin,
      clock: 'monotonic',
      lost: 0,
      sampler: 'signal',
      // A timer on the CPU clock cannot beat the kernel's tick, so this is the rate that was reached.
      frequency: totals.samples > 0 ? Math.round((1e9 * totals.samples) / totals.period) : undefined,
      host: hostname(),
      command: job.pid === undefined ? job.command[0] : `PostgreSQL server ${job.pid}`,
      warnings: [],
    };
    const dictionaries = this.workload
      .changedGroups(this.end)
      .filter(isWanted)
      .map((group) => group.dictionary());
    return {
      format: 'postgres',
      facts,
      tables,
      dictionaries,
      batches: () => batches.filter(({ length }) => length > 0),
    };
  }

  private batchOf(samples: BackendSample[], tables: TableBuilder): SampleBatch {
    const batch = allocateBatch({ time: true, registers: [tagRegister] }, samples.length);
    const tags = batch.registers!.get(tagRegister)!;
    for (const sample of samples) {
      const { backend, time } = sample;
      const { pid, leader } = backend;
      const row = batch.length++;
      const process = leader === undefined ? `backend ${pid}` : `parallel worker ${pid} of backend ${leader}`;
      const group = this.workload.groupOf(sample.run ?? backend.leadersRun);
      batch.event[row] = Number(sample.isWallClock);
      batch.thread[row] = tables.thread({
        pid,
        tid: pid,
        name: leader === undefined ? 'backend' : 'parallel worker',
        process,
      });
      batch.location[row] = tables.location(backend.locate(sample.address));
      batch.period[row] = sample.period;
      batch.time![row] = Number(time - this.origin);
      tags.set([group.valueOf(sample, time), group.tag], 2 * row);
    }
    return batch;
  }
}
