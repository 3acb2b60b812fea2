import type { SampleBatch, TableBuilder } from '../../../../sdk/index.js';
import { highWord, lowWord } from '../../../../sdk/dictionary/uint64.js';
import { batchCapacity } from '../../../../sdk/samples/batch.js';
import {
  instructionPointer,
  perfRegisterName,
  registersAre64Bits,
  registersIn,
  type Architecture,
} from '../registers.js';
import type { FrameRules } from '../unwinding/frame-rules.js';
import { Unwinder } from '../unwinding/unwinder.js';
import { sampleField, type Attribute } from './attribute.js';
import { CallChains, endOfChain, firstUserFrame } from './call-chains.js';
import type { GroupCounters } from './group-counters.js';
import { recordType, type RecordRun } from './record-stream.js';
import { space, userSpace, type KnownThread, type Resolver } from './resolver.js';
import { SampleGroup, stepsOf, type Step } from './sample-group.js';
import { numberAt, type SampleLayout, type SampleLayouts } from './sample-layout.js';

/** The space of a sample by the processor mode in its header. 0 stands for its process's own. */
const spaceOfMode = Int32Array.of(0, space.kernel, 0, space.guestKernel, space.guestKernel, space.guestUser, 0, 0);

/** A register's column, and its offset among the user and the interrupt registers, which is 0 if it is not there. */
interface RegisterPlace {
  words: Uint32Array;
  user: number;
  interrupt: number;
}

/** How to read one event's samples. */
interface EventReader {
  layout: SampleLayout;
  event: number;
  precise: boolean;
  steps: Step[];
  /** The offset of the instruction pointer among the user registers, or 0. */
  userIp: number;
  registers: RegisterPlace[];
  /** Present if the samples have a copy of the stack. */
  unwinder?: Unwinder;
}

export interface DecoderParts {
  batch: SampleBatch;
  tables: TableBuilder;
  layouts: SampleLayouts;
  resolver: Resolver;
  frameRules: FrameRules;
  counters: GroupCounters;
  architecture: Architecture;
  origin: bigint;
  /** The index in the event table of an attribute's samples. */
  eventOf(layout: SampleLayout): number;
}

export function canUnwind({ sampleType, userRegisters }: Attribute, architecture: Architecture): boolean {
  return (sampleType & sampleField.userStack) !== 0 && registersIn(userRegisters, architecture).includes('rsp');
}

/** Copies a 64-bit field of each of `count` samples into a column, from `row` on. An absent field gives zeros. */
function copyWords(
  view: DataView,
  bases: Int32Array,
  count: number,
  offset: number,
  words: Uint32Array,
  row: number,
): void {
  if (offset === 0) return void words.fill(0, 2 * row, 2 * (row + count));
  for (let index = 0, word = 2 * row; index < count; index++, word += 2) {
    const at = bases[index] + offset;
    words[word] = view.getInt32(at, true);
    words[word + 1] = view.getInt32(at + 4, true);
  }
}

/**
 * The second pass over a recording: samples into columns, with no allocation for any of them. V8 checks an array anew
 * at each access that lies behind a condition or a call, so the loops for the usual sample have neither.
 */
export class SampleDecoder {
  private readonly batch: SampleBatch;
  private readonly readers: (EventReader | undefined)[];
  private readonly chains: CallChains;
  private readonly originLow: number;
  private readonly originHigh: number;
  private readonly group = new SampleGroup();
  /** For each sample of the group: its time on the recording's clock, its process and its address space. */
  private readonly times = new Float64Array(batchCapacity);
  private readonly pids = new Int32Array(batchCapacity);
  private readonly spaces = new Int32Array(batchCapacity);
  /** The two words of its address. */
  private readonly addresses = new Uint32Array(2 * batchCapacity);
  /** Stands in for the time in a recording that has none. */
  private samples = 0;

  constructor(private readonly parts: DecoderParts) {
    this.batch = parts.batch;
    this.readers = parts.layouts.all.map(() => undefined);
    this.chains = new CallChains(parts.resolver, parts.tables);
    this.originLow = lowWord(parts.origin);
    this.originHigh = highWord(parts.origin);
  }

  /** Appends the samples from record `index` on until the batch is full. Returns the first record that is left. */
  decode(run: RecordRun, index: number): number {
    const { view, starts, count } = run;
    while (index < count && this.batch.length < batchCapacity) {
      const start = starts[index];
      if (view.getInt32(start, true) !== recordType.sample) {
        index++;
        continue;
      }
      const layout = this.parts.layouts.ofSample(view, start, view.getUint16(start + 6, true));
      if (layout) index = this.gather(run, index, layout);
      if (!layout || this.group.count === 0) throw run.damage(start)('the file changed while it was read');
      this.readGroup(run, this.readers[layout.index] ?? this.startEvent(layout));
    }
    return index;
  }

  /** Takes samples for as long as they are of one event and fit the batch. */
  private gather({ view, starts, count }: RecordRun, index: number, layout: SampleLayout): number {
    const { group } = this;
    const { layouts } = this.parts;
    const { starts: taken, ends } = group;
    const { fixedSize } = layout;
    const { sample } = recordType;
    const isOnly = layouts.all.length === 1;
    const limit = Math.min(count - index, batchCapacity - this.batch.length);
    let length = 0;
    for (; length < limit; length++) {
      const start = starts[index + length];
      const size = view.getUint16(start + 6, true);
      if (view.getInt32(start, true) !== sample || size < fixedSize) break;
      if (!isOnly && layouts.ofSample(view, start, size) !== layout) break;
      taken[length] = start;
      ends[length] = start + size;
    }
    group.count = length;
    return index + length;
  }

  private readGroup(run: RecordRun, reader: EventReader): void {
    const { batch, group } = this;
    const { view } = run;
    const { layout } = reader;
    const { sampleType, period } = layout.attribute;
    const [from, to] = [batch.length, batch.length + group.count];
    group.locate(run, layout, reader.steps);
    batch.event.fill(reader.event, from, to);
    this.readTimes(view, layout.time);
    this.readThreads(view, layout.tid);
    this.readLocations(view, layout.ip);
    if (layout.period !== 0) this.readNumbers(view, group.starts, layout.period, batch.period);
    else batch.period.fill(period || 1, from, to);
    if (batch.stack) this.readStacks(view, reader, batch.stack);
    if (batch.dataAddress) copyWords(view, group.starts, group.count, layout.address, batch.dataAddress, from);
    if (batch.weight) this.readWeights(view, sampleType, batch.weight);
    batch.hasRegisters?.fill(0, from, to);
    for (const place of reader.registers) this.readRegister(view, place, batch.hasRegisters!);
    this.parts.counters.read(view, group, layout, from);
    batch.length = to;
    this.samples += group.count;
  }

  private readTimes(view: DataView, offset: number): void {
    const { times, originLow, originHigh, samples } = this;
    const { starts, count } = this.group;
    const { time, length: row } = this.batch;
    if (offset === 0 || !time) {
      for (let index = 0; index < count; index++) times[index] = samples + index;
      time?.fill(0, row, row + count);
      return;
    }
    for (let index = 0; index < count; index++) {
      const low = view.getUint32(starts[index] + offset, true);
      const high = view.getUint32(starts[index] + offset + 4, true);
      times[index] = high * 2 ** 32 + low;
      time[row + index] = (high - originHigh) * 2 ** 32 + (low - originLow);
    }
  }

  private readThreads(view: DataView, offset: number): void {
    const { times, pids } = this;
    const { resolver } = this.parts;
    const { starts, count } = this.group;
    const { thread, length: row } = this.batch;
    for (let first = 0, end; first < count; first = end) {
      const pid = offset === 0 ? -1 : view.getInt32(starts[first] + offset, true);
      const tid = offset === 0 ? -1 : view.getInt32(starts[first] + offset + 4, true);
      resolver.cache.time = times[first];
      const known = resolver.thread(pid, tid);
      pids[first] = pid;
      thread[row + first] = known.id;
      end = offset === 0 ? first + 1 : this.readWhileIn(known, view, offset, first + 1);
    }
  }

  /** Returns the first sample that is of another thread. */
  private readWhileIn(
    { pid, tid, id, from, until }: KnownThread,
    view: DataView,
    offset: number,
    index: number,
  ): number {
    const { times, pids } = this;
    const { starts, count } = this.group;
    const { thread, length: row } = this.batch;
    for (; index < count; index++) {
      const at = starts[index] + offset;
      const time = times[index];
      if (view.getInt32(at, true) !== pid || view.getInt32(at + 4, true) !== tid || time < from || time >= until) break;
      pids[index] = pid;
      thread[row + index] = id;
    }
    return index;
  }

  private readLocations(view: DataView, offset: number): void {
    const { times, spaces, addresses } = this;
    const { resolver } = this.parts;
    const { cache } = resolver;
    const { starts, count } = this.group;
    this.readSpaces(view);
    copyWords(view, starts, count, offset, addresses, 0);
    const location = this.batch.location.subarray(this.batch.length, this.batch.length + count);
    for (let index = 0; (index = cache.getAll(addresses, spaces, times, location, index)) < count; index++) {
      cache.time = times[index];
      location[index] = resolver.location(addresses[2 * index] | 0, addresses[2 * index + 1] | 0, spaces[index]);
    }
  }

  private readSpaces(view: DataView): void {
    const { pids, spaces } = this;
    const { starts, count } = this.group;
    for (let index = 0; index < count; index++) {
      const own = userSpace(pids[index]);
      spaces[index] = spaceOfMode[view.getUint8(starts[index] + 4) & 7] || own;
    }
  }

  private readStacks(view: DataView, reader: EventReader, stack: Int32Array): void {
    const { times, pids, spaces, chains } = this;
    const { layout, precise, userIp, unwinder } = reader;
    const { cache } = this.parts.resolver;
    const { starts, callChain, userRegisters, count } = this.group;
    const hasChain = (layout.attribute.sampleType & sampleField.callChain) !== 0;
    const row = this.batch.length;
    for (let index = 0; index < count; index++) {
      cache.time = times[index];
      const chain = callChain[index];
      const ip = starts[index] + layout.ip;
      const unwinds = unwinder !== undefined && view.getInt32(userRegisters[index], true) === registersAre64Bits;
      const end = hasChain ? endOfChain(view, chain) : 0;
      const user = hasChain && unwinds ? firstUserFrame(view, chain) : end;
      if (hasChain) chains.addChain(view, chain, Math.min(user + 8, end), ip, spaces[index], pids[index], precise);
      if (userIp !== 0 && spaces[index] === space.kernel && view.getInt32(userRegisters[index], true) !== 0) {
        chains.addInterrupted(view, userRegisters[index] + userIp, pids[index]);
      }
      if (unwinds) this.unwind(view, reader, index, user, end);
      stack[row + index] = chains.takeStack();
    }
  }

  /** `user` and `end` bound the user's part of the sample's call chain. */
  private unwind(
    view: DataView,
    { layout, userIp, unwinder }: EventReader,
    index: number,
    user: number,
    end: number,
  ): void {
    const { starts, userRegisters, userStack } = this.group;
    const registers = userRegisters[index];
    const ip = userIp !== 0 ? registers + userIp : user < end ? user : starts[index] + layout.ip;
    unwinder!.unwind(
      view,
      { registers, stack: userStack[index], ip, callers: user + 8, callersEnd: end },
      this.pids[index],
    );
  }

  private readNumbers(view: DataView, bases: Int32Array, offset: number, column: Float64Array): void {
    const { count } = this.group;
    const row = this.batch.length;
    for (let index = 0; index < count; index++) column[row + index] = numberAt(view, bases[index] + offset);
  }

  /** The first member of a weight structure is the latency of the access. */
  private readWeights(view: DataView, sampleType: number, column: Float64Array): void {
    const { weight, count } = this.group;
    if (sampleType & sampleField.weight) return this.readNumbers(view, weight, 0, column);
    for (let index = 0; index < count; index++) {
      column[this.batch.length + index] =
        sampleType & sampleField.weightStruct ? view.getUint32(weight[index], true) : 0;
    }
  }

  /** In user code the interrupt registers are the more exact. In the kernel only the user's can hold a tag. */
  private readRegister(view: DataView, { words, user, interrupt }: RegisterPlace, hasRegisters: Uint8Array): void {
    const { spaces } = this;
    const { userRegisters, interruptRegisters, count } = this.group;
    if (interrupt === 0 && user !== 0 && this.group.allHave.userRegisters) {
      copyWords(view, userRegisters, count, user, words, this.batch.length);
      hasRegisters.fill(1, this.batch.length, this.batch.length + count);
      return;
    }
    for (let index = 0, row = this.batch.length; index < count; index++, row++) {
      let at = 0;
      if (
        interrupt !== 0 &&
        (spaces[index] & space.guestUser) === 0 &&
        view.getInt32(interruptRegisters[index], true) !== 0
      ) {
        at = interruptRegisters[index] + interrupt;
      } else if (user !== 0 && view.getInt32(userRegisters[index], true) !== 0) {
        at = userRegisters[index] + user;
      }
      words[2 * row] = at === 0 ? 0 : view.getInt32(at, true);
      words[2 * row + 1] = at === 0 ? 0 : view.getInt32(at + 4, true);
      if (at !== 0) hasRegisters[row] = 1;
    }
  }

  private startEvent(layout: SampleLayout): EventReader {
    const { tables, architecture, eventOf, frameRules, resolver } = this.parts;
    const { attribute } = layout;
    const offsetIn = (mask: bigint, name: string): number =>
      8 +
      8 *
        registersIn(mask, architecture).findIndex((other) => perfRegisterName(other ?? '') === perfRegisterName(name));
    const event = eventOf(layout);
    return (this.readers[layout.index] = {
      layout,
      event,
      precise: tables.events[event].precise === true,
      steps: stepsOf(attribute),
      unwinder: canUnwind(attribute, architecture)
        ? new Unwinder(attribute.userRegisters, frameRules, resolver, this.chains)
        : undefined,
      userIp: offsetIn(attribute.userRegisters, instructionPointer(architecture)),
      registers: Array.from(this.batch.registers ?? [], ([name, words]) => ({
        words,
        user: offsetIn(attribute.userRegisters, name),
        interrupt: offsetIn(attribute.interruptRegisters, name),
      })),
    });
  }
}
