import { readFileSync } from 'node:fs';
import type { Job, Profile, SampleBatch } from '../../../sdk/index.js';
import { selectRows } from '../../../sdk/samples/batch.js';
import { deriveProfile } from '../../../sdk/samples/derived-profile.js';
import { listProc, readProc } from './process-family.js';
import { howToTrace, isRefusal, ProcessMemory } from './process-memory.js';
import { now, sampleRecord, type StillThread } from './spool-records.js';
import type { Watcher } from './watchers.js';

/** A spool has one event. This is added to the period of a sample that stands for waiting. */
const waitingMark = 2 ** 52;
const shortestQueueing = 10e6;
const noStack = Buffer.alloc(0);

/** Samples threads that are off a CPU. The kernel says where each one sleeps, so none is woken or stopped. */
export class Waits implements Watcher {
  readonly milliseconds = 10;
  private lookedAt = now();
  /** By thread, the nanoseconds that it has waited for a CPU and that a sample stands for. */
  private queued = new Map<number, number>();

  constructor(
    private readonly job: Job,
    private readonly append: (records: Buffer[]) => void,
    private readonly stackBytes: number,
  ) {}

  look(processes: readonly number[]): void {
    const time = now();
    const records: Buffer[] = [];
    const add = (thread: StillThread, period: number): unknown =>
      records.push(sampleRecord(thread, time, waitingMark + period, this.stackBytes));
    const queued = new Map<number, number>();
    for (const pid of processes) {
      const threads = listProc(`${pid}/task`).filter(
        (tid) => tid === pid || readProc(`${pid}/task/${tid}/comm`) !== 'tailorprof\n',
      );
      for (const thread of this.sleeping(pid, threads)) add(thread, time - this.lookedAt);
      for (const tid of threads) {
        const total = Number(readProc(`${pid}/task/${tid}/schedstat`)?.split(' ')[1] ?? 0);
        const billed = this.queued.get(tid) ?? total;
        // Nothing says where a thread that is ready to run has stopped, so this time has no owner.
        if (total - billed >= shortestQueueing) add({ pid, tid, ip: 0, rsp: 0, stack: noStack }, total - billed);
        queued.set(tid, total - billed >= shortestQueueing ? total : billed);
      }
    }
    [this.queued, this.lookedAt] = [queued, time];
    this.append(records);
  }

  close(): void {}

  private sleeping(pid: number, threads: readonly number[]): StillThread[] {
    const found: StillThread[] = [];
    let memory: ProcessMemory | undefined;
    for (const tid of threads) {
      try {
        // It is "running", or a system call that ends with the stack pointer and the instruction.
        const [rsp, ip] = readFileSync(`/proc/${pid}/task/${tid}/syscall`, 'utf8').split(' ').slice(-2).map(Number);
        if (ip > 0)
          found.push({ pid, tid, ip, rsp, stack: (memory ??= new ProcessMemory(pid)).read(rsp, this.stackBytes) });
      } catch (error) {
        if (isRefusal(error)) this.job.warn(`Waiting is missing for a process that may not be read. ${howToTrace}`);
      }
    }
    memory?.close();
    return found;
  }
}

/** Gives all samples as `wall-clock`, and those of running threads also as the spool's own event. */
export function withWallClock(piece: Profile): Profile {
  const wallClock = piece.tables.events.push({ name: 'wall-clock', kind: 'wall-time', unit: 'nanoseconds' }) - 1;
  return deriveProfile(piece, {
    async *batches(): AsyncGenerator<SampleBatch> {
      for await (const batch of piece.batches()) {
        const rows = Int32Array.from({ length: batch.length }, (_, row) => row);
        const running = rows.filter((row) => batch.period[row] < waitingMark);
        if (running.length > 0) yield selectRows(batch, running);
        for (const row of rows) batch.period[row] %= waitingMark;
        batch.event.fill(wallClock);
        yield batch;
      }
    },
  });
}
