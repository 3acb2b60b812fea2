import { once } from 'node:events';
import { lstatSync, rmSync, writeFileSync, fchmodSync, openSync, closeSync } from 'node:fs';
import { connect } from 'node:net';
import { setTimeout } from 'node:timers/promises';
import { Worker } from 'node:worker_threads';
import { fileError, InputError } from '../../../sdk/index.js';
import { Backend } from './backend.js';
import { RecordSplitter } from './records.js';
import type { SocketEvent } from './socket-thread.js';
import type { Workload } from './workload.js';

/** A backend sends what it has within 200 ms. */
const lastSendMilliseconds = 350;
const longestSocketPath = 107;

async function isListenedTo(path: string): Promise<boolean> {
  if (!lstatSync(path, { throwIfNoEntry: false })?.isSocket()) return false;
  const probe = connect(path);
  const answers = await once(probe, 'connect').then(Boolean, () => false);
  probe.destroy();
  return answers;
}

/** Takes what the backends send. Query texts pass only through this socket, and never lie in a file. */
export class Listener {
  private thread?: Worker;
  /** A backend whose stream could not be read has none. */
  private readonly streams = new Map<number, { backend: Backend; splitter: RecordSplitter } | undefined>();
  private offer?: string;
  /** How many backends have connected. */
  backends = 0;

  constructor(private readonly workload: Workload) {}

  /** Offers the intervals, in nanoseconds, in the file `path`, and listens beside it. */
  async open(path: string, intervals: { cpu: number; wall: number }): Promise<void> {
    const socket = `${path}.socket`;
    if (Buffer.byteLength(socket) > longestSocketPath) {
      throw new InputError(`${socket} is too long for a socket. Set TMPDIR to a shorter folder.`);
    }
    if (await isListenedTo(socket)) throw new InputError('This server is being recorded already.');
    try {
      for (const left of [path, socket]) rmSync(left, { force: true });
      const thread = new Worker(new URL('socket-thread.js', import.meta.url), { workerData: socket });
      await once(
        thread.on('message', (event) => this.note(event)),
        'message',
      );
      this.thread = thread.on('error', ({ message }) => this.workload.warn(`The recording stopped early: ${message}`));
      // The folder may be the server's, so no link in it is followed.
      const file = openSync(path, 'wx');
      this.offer = path;
      fchmodSync(file, 0o644);
      writeFileSync(file, BigUint64Array.from([intervals.cpu, intervals.wall].map((time) => BigInt(Math.round(time)))));
      closeSync(file);
    } catch (error) {
      throw fileError(error, path, 'write');
    }
  }

  /** Waits for what the backends still hold. */
  async finish(): Promise<void> {
    await setTimeout(lastSendMilliseconds);
    await this.close();
  }

  /** Each backend then stops its timers by itself. */
  async close(): Promise<void> {
    const { offer, thread } = this;
    this.offer = this.thread = undefined;
    if (offer !== undefined) rmSync(offer, { force: true });
    if (!thread || thread.threadId < 0) return;
    thread.postMessage('close');
    await once(thread, 'exit');
  }

  private note(event: SocketEvent): void {
    if (event.kind === 'bytes') this.read(event.backend, Buffer.from(event.bytes.buffer));
    if (event.kind !== 'end') return;
    const stream = this.streams.get(event.backend);
    if (stream?.splitter.isWithinRecord) this.workload.warn('A backend ended before it had sent all its samples.');
    stream?.backend.end();
    this.streams.delete(event.backend);
  }

  private read(id: number, bytes: Buffer): void {
    if (!this.streams.has(id)) {
      const backend = new Backend(this.workload);
      this.streams.set(id, { backend, splitter: new RecordSplitter((type, fields) => backend.read(type, fields)) });
      this.backends++;
    }
    try {
      this.streams.get(id)?.splitter.add(bytes);
    } catch {
      this.workload.warn('A backend sent what cannot be read. Its module may be from another version of tailorprof.');
      this.streams.set(id, undefined);
    }
  }
}
