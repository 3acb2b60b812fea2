import { registersAre64Bits } from '../../formats/perf/registers.js';
/** Records that the recorder adds to a spool itself. They have the layout of the kernel's. */
import { allRegisters } from '../../../native/samplers/options.js';

const recordType = { mmap: 1, sample: 9 };
const userMode = 2;
const userContext = -512;

function words(...values: number[]): Buffer {
  return Buffer.from(BigInt64Array.from(values, (value) => BigInt(Math.round(value))).buffer);
}

function ids(pid: number, tid: number): Buffer {
  return Buffer.from(Int32Array.of(pid, tid).buffer);
}

function padded(bytes: Buffer, size: number): Buffer {
  return Buffer.concat([bytes], 8 * Math.ceil(size / 8));
}

function record(type: number, fields: Buffer[]): Buffer {
  const bytes = Buffer.concat([Buffer.alloc(8), ...fields]);
  bytes.writeUInt32LE(type, 0);
  bytes.writeUInt16LE(userMode, 4);
  bytes.writeUInt16LE(bytes.length, 6);
  return bytes;
}

export const now = (): number => Number(process.hrtime.bigint());

export interface CodeRange {
  address: number;
  size: number;
  offset: number;
}

export function mappingRecord(pid: number, time: number, { address, size, offset }: CodeRange, path: string): Buffer {
  const name = Buffer.from(path);
  const fields = [words(address, size, offset), padded(name, name.length + 1)];
  return record(recordType.mmap, [ids(pid, pid), ...fields, ids(pid, pid), words(time)]);
}

export interface StillThread {
  pid: number;
  tid: number;
  ip: number;
  rsp: number;
  stack: Buffer;
}

/** A sample of a clock. `stackBytes` is how much of the stack the spool's samples have, and 0 if they have no callers. */
export function sampleRecord(thread: StillThread, time: number, period: number, stackBytes: number): Buffer {
  const { pid, tid, ip, rsp, stack } = thread;
  const registers = words(registersAre64Bits, ...allRegisters.map((name) => (name === 'rsp' ? rsp : 0)));
  const copy = [words(stackBytes), padded(stack, stackBytes), words(stack.length)];
  const state = stackBytes > 0 ? [words(2, userContext, ip), registers, ...copy] : [registers];
  return record(recordType.sample, [words(ip), ids(pid, tid), words(time, period), ...state]);
}
