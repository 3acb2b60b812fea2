import { Fields } from '../fields.js';

/** Bits of `perf_event_attr.sample_type`. */
export const sampleField = {
  ip: 1 << 0,
  tid: 1 << 1,
  time: 1 << 2,
  address: 1 << 3,
  read: 1 << 4,
  callChain: 1 << 5,
  id: 1 << 6,
  cpu: 1 << 7,
  period: 1 << 8,
  streamId: 1 << 9,
  raw: 1 << 10,
  branchStack: 1 << 11,
  userRegisters: 1 << 12,
  userStack: 1 << 13,
  weight: 1 << 14,
  dataSource: 1 << 15,
  identifier: 1 << 16,
  transaction: 1 << 17,
  interruptRegisters: 1 << 18,
  weightStruct: 1 << 24,
} as const;

/** The parts of a `perf_event_attr` that reading needs, with the event's name and the ids of its buffers. */
export interface Attribute {
  name: string;
  ids: number[];
  /** It counts nothing, and exists to carry mappings. */
  dummy: boolean;
  sampleType: number;
  readFormat: number;
  branchSampleType: number;
  /** The period of a sample that does not state its own. */
  period?: number;
  frequency?: number;
  /** Hardware was asked for the exact instruction. Software events accept the request and ignore it. */
  asksNoSkid: boolean;
  /** Each thread that is started gets a counter of its own. */
  inherits?: boolean;
  /** Records other than samples end in the sample's identifying fields. */
  sampleIdAll: boolean;
  excludesUserCallChain: boolean;
  monotonic: boolean;
  userRegisters: bigint;
  interruptRegisters: bigint;
}

const knownSize = 104;
const clockMonotonic = 1;
const eventType = { hardware: 0, software: 1, tracepoint: 2, raw: 4 };

const hardwareEvents = (
  'cycles instructions cache-references cache-misses branches branch-misses bus-cycles ' +
  'stalled-cycles-frontend stalled-cycles-backend ref-cycles'
).split(' ');
const softwareEvents = (
  'cpu-clock task-clock page-faults context-switches cpu-migrations minor-faults major-faults alignment-faults ' +
  'emulation-faults dummy bpf-output cgroup-switches'
).split(' ');

/** A name for an event whose description is missing, as when perf was killed. */
function genericName(type: number, config: bigint): string {
  // The high half of a hardware event's config names the kind of core.
  const number = Number(config & 0xffffffffn);
  if (type === eventType.hardware && number < hardwareEvents.length) return hardwareEvents[number];
  if (type === eventType.software && number < softwareEvents.length) return softwareEvents[number];
  if (type === eventType.tracepoint) return `tracepoint ${config}`;
  return type === eventType.raw ? `r${config.toString(16)}` : `type ${type} config 0x${config.toString(16)}`;
}

/** Reads an attribute of any age: fields that it lacks are zero, and those that we do not know are skipped. */
export function readAttribute(source: Fields, size: number): Attribute {
  if (size < 64) throw source.damage(`an event attribute of ${size} bytes is shorter than any that perf writes`);
  const padded = Buffer.alloc(knownSize);
  source.take(size).copy(padded);
  const fields = new Fields(padded, 'an event attribute', source.damage);
  const type = fields.u32();
  const name = genericName(type, fields.skip(4).u64());
  const rate = fields.number();
  const sampleType = fields.u32();
  const readFormat = fields.skip(4).u32();
  const flags = fields.skip(4).u32();
  const flag = (bit: number): boolean => ((flags >>> bit) & 1) === 1;
  const branchSampleType = fields.skip(28).u32();
  const userRegisters = fields.skip(4).u64();
  const clock = fields.skip(4).i32();
  return {
    name,
    ids: [],
    dummy: name === 'dummy',
    sampleType,
    readFormat,
    branchSampleType,
    ...(flag(10) ? { frequency: rate } : { period: rate }),
    asksNoSkid: flag(16) && type !== eventType.software,
    inherits: flag(1),
    sampleIdAll: flag(18),
    excludesUserCallChain: flag(22),
    monotonic: flag(25) && clock === clockMonotonic,
    userRegisters: sampleType & sampleField.userRegisters ? userRegisters : 0n,
    interruptRegisters: sampleType & sampleField.interruptRegisters ? fields.u64() : 0n,
  };
}
