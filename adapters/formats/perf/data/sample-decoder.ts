import type { SampleBatch, TableBuilder } from '../../../../sdk/index.js';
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
import type { RecordRun } from './record-stream.js';
import { space, userSpace, type Resolver } from './resolver.js';
import { SampleGroup, stepsOf, type Step } from './sample-group.js';
import { numberAt, type SampleLayout, type SampleLayouts } from './sample-layout.js';
import { isInOwnSpace, pidAt, SamplePlaces, spaceAt } from './sample-places.js';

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

/** The second pass over a recording: samples into columns, with no allocation for any of them. */
export class SampleDecoder {
  private readonly batch: SampleBatch;
  private readonly readers: (EventReader | undefined)[];
  private readonly chains: CallChains;
  private readonly group = new SampleGroup();
  private readonly places: SamplePlaces;

  constructor(private readonly parts: DecoderParts) {
    this.batch = parts.batch;
    this.readers = parts.layouts.all.map(() => undefined);
    this.chains = new CallChains(parts.resolver, parts.tables);
    this.places = new SamplePlaces(parts.batch, this.group, parts.resolver, parts.origin);
  }

  /** Appends the samples from record `index` on until the batch is full. Returns the first record that is left. */
  decode(run: RecordRun, index: number): number {
    const { batch, group } = this;
    for (let other = 0; index < run.count && batch.length < batchCapacity;) {
      while (run.others[other] < index) other++;
      const end = Math.min(run.others[other], index + batchCapacity - batch.length);
      if (end === index) {
        index++;
        continue;
      }
      const layout = group.gather(run, this.parts.layouts, index, end);
      this.readGroup(run, this.readers[layout.index] ?? this.startEvent(layout));
      index += group.count;
    }
    return index;
  }

  private readGroup(run: RecordRun, reader: EventReader): void {
    const { batch, group } = this;
    const { view } = run;
    const { layout } = reader;
    const { sampleType, period } = layout.attribute;
    const [from, to] = [batch.length, batch.length + group.count];
    group.locate(run, layout, reader.steps);
    batch.event.fill(reader.event, from, to);
    this.places.read(view, layout);
    if (layout.period !== 0) this.readNumbers(view, group.starts, layout.period, batch.period);
    else batch.period.fill(period || 1, from, to);
    if (batch.stack) this.readStacks(view, reader, batch.stack);
    if (batch.dataAddress) copyWords(view, group.starts, group.count, layout.address, batch.dataAddress, from);
    if (batch.weight) this.readWeights(view, sampleType, batch.weight);
    batch.hasRegisters?.fill(0, from, to);
    for (const place of reader.registers) this.readRegister(view, place, batch.hasRegisters!);
    this.parts.counters.read(view, group, layout, from);
    batch.length = to;
  }

  private readStacks(view: DataView, reader: EventReader, stack: Int32Array): void {
    const { places, chains } = this;
    const { layout, precise, userIp, unwinder } = reader;
    const { starts, callChain, userRegisters, count } = this.group;
    const hasChain = (layout.attribute.sampleType & sampleField.callChain) !== 0;
    const row = this.batch.length;
    for (let index = 0; index < count; index++) {
      this.parts.resolver.cache.time = places.times[index];
      const pid = pidAt(view, starts[index], layout);
      const own = spaceAt(view, starts[index], userSpace(pid));
      const chain = callChain[index];
      const ip = starts[index] + layout.ip;
      const unwinds = unwinder !== undefined && view.getInt32(userRegisters[index], true) === registersAre64Bits;
      const end = hasChain ? endOfChain(view, chain) : 0;
      const user = hasChain && unwinds ? firstUserFrame(view, chain) : end;
      if (hasChain) chains.addChain(view, chain, Math.min(user + 8, end), ip, own, pid, precise);
      if (userIp !== 0 && own === space.kernel && view.getInt32(userRegisters[index], true) !== 0) {
        chains.addInterrupted(view, userRegisters[index] + userIp, pid);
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
      pidAt(view, starts[index], layout),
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
    const { starts, userRegisters, interruptRegisters, count } = this.group;
    if (interrupt === 0 && user !== 0 && this.group.allHave.userRegisters) {
      copyWords(view, userRegisters, count, user, words, this.batch.length);
      hasRegisters.fill(1, this.batch.length, this.batch.length + count);
      return;
    }
    for (let index = 0, row = this.batch.length; index < count; index++, row++) {
      let at = 0;
      if (
        interrupt !== 0 &&
        isInOwnSpace(view, starts[index]) &&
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
