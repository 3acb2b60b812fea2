import { InputError } from '../../../../sdk/index.js';
import { maxEvents } from '../events.js';
import type { Fields } from '../fields.js';
import { readAttribute, type Attribute } from './attribute.js';
import type { Features } from './features.js';
import { kernelPid, ProcessHistory, type Mapping } from './process-history.js';
import { recordType, type RecordRun } from './record-stream.js';
import { SampleGroup } from './sample-group.js';
import { numberAt, recordHeaderSize, SampleLayouts } from './sample-layout.js';

/** Bits of a record's `misc` field. Their meaning depends on the type of the record. */
const miscFlag = { dataMapping: 1 << 13, exec: 1 << 13, madeUpFork: 1 << 13, buildId: 1 << 14, filtered: 1 << 15 };
const eventNameUpdate = 2;

/**
 * The first pass over a recording: everything but the content of the samples. Records of different processors come in
 * any order, and old files have no rounds to bound it. With all mappings known beforehand, samples need no sorting.
 */
export class Survey {
  readonly layouts = new SampleLayouts();
  readonly history = new ProcessHistory();
  /** The mapping of the kernel itself, whose path ends in the name of a symbol. */
  kernel?: Mapping;
  /** The time of the earliest sample. */
  origin = 0n;
  lastTime = -Infinity;
  /** How often the kernel paused sampling because it came too fast. */
  throttles = 0;
  private readonly group = new SampleGroup();
  private firstTime = Infinity;
  /** Stands in for the time in a recording that has none. */
  private samples = 0;
  private lostInBuffers = 0;
  private lostByCounters = 0;
  private lostInHardware = 0;

  constructor(
    attributes: readonly Attribute[],
    private readonly features: Features,
    private readonly warn: (message: string) => void,
  ) {
    for (const attribute of attributes) this.layouts.add(attribute);
  }

  /** Newer versions of perf end by asking each counter for its losses, which repeats what the buffers reported. */
  get lost(): number {
    return Math.max(this.lostInBuffers, this.lostByCounters) + this.lostInHardware;
  }

  read(run: RecordRun): void {
    const { group } = this;
    for (let index = 0, other = 0; index < run.count; index++) {
      for (const end = run.others[other++]; index < end; index += group.count) {
        const { time } = group.gather(run, this.layouts, index, end);
        if (time !== 0) this.readTimes(run.view, time);
        this.samples += group.count;
      }
      if (index < run.count) this.readOther(run.view.getInt32(run.starts[index], true), run, run.starts[index]);
    }
  }

  private readTimes(view: DataView, field: number): void {
    const { starts, count } = this.group;
    let earliest = 0;
    let first = Infinity;
    let last = -Infinity;
    for (let index = 0; index < count; index++) {
      const time = numberAt(view, starts[index] + field);
      if (time > last) last = time;
      if (time < first) {
        first = time;
        earliest = index;
      }
    }
    this.lastTime = Math.max(this.lastTime, last);
    if (first >= this.firstTime) return;
    this.firstTime = first;
    this.origin = view.getBigUint64(starts[earliest] + field, true);
  }

  private readOther(type: number, run: RecordRun, start: number): void {
    const misc = run.view.getUint16(start + 4, true);
    const body = (): Fields => run.fields(start).skip(recordHeaderSize);
    switch (type) {
      case recordType.mmap:
      case recordType.mmap2:
        if (!(misc & miscFlag.dataMapping)) this.readMapping(body(), type, misc, this.timeOf(run, start));
        return;
      case recordType.comm:
        return this.readName(body(), misc, this.timeOf(run, start));
      case recordType.fork:
        return this.readFork(body(), misc, this.timeOf(run, start));
      case recordType.throttle:
        this.throttles++;
        return;
      case recordType.lost:
        this.lostInBuffers += body().skip(8).number();
        return;
      case recordType.lostSamples:
        if (misc & miscFlag.filtered) return;
        if (this.timeOf(run, start) === 0) this.lostByCounters += body().number();
        else this.lostInHardware += body().number();
        return;
      case recordType.attribute:
        return this.readEvent(body());
      case recordType.eventUpdate:
        return this.readEventUpdate(body());
      case recordType.buildId:
        return this.features.readBuildId(run.fields(start));
      case recordType.feature:
        return this.readFeature(body());
    }
  }

  private timeOf(run: RecordRun, start: number): number {
    const size = run.view.getUint16(start + 6, true);
    const layout = this.layouts.ofOtherRecord(run.view, start, size);
    if (!layout) return 0;
    if (layout.time === 0) return this.samples;
    if (layout.trailer.time === 0) return Math.max(0, this.lastTime);
    if (size < recordHeaderSize + layout.trailer.size) throw run.damage(start)('the record is too short for its time');
    return numberAt(run.view, start + size - layout.trailer.time);
  }

  private readMapping(fields: Fields, type: number, misc: number, time: number): void {
    const pid = fields.i32();
    const mapping: Mapping = { start: fields.skip(4).u64(), size: fields.u64(), offset: fields.u64(), path: '' };
    if (type === recordType.mmap2) {
      const identity = fields.take(32);
      if (misc & miscFlag.buildId) mapping.buildId = identity.toString('hex', 4, 4 + Math.min(identity[0], 20));
      else mapping.inode = identity.readBigUInt64LE(8);
    }
    mapping.path = fields.text();
    if (pid === kernelPid && mapping.path.startsWith('[kernel.kallsyms]')) this.kernel = mapping;
    else this.history.map(time, pid, mapping);
  }

  private readName(fields: Fields, misc: number, time: number): void {
    const pid = fields.i32();
    this.history.name(time, fields.i32(), fields.text());
    if (misc & miscFlag.exec) this.history.exec(time, pid);
  }

  private readFork(fields: Fields, misc: number, time: number): void {
    const [pid, parentPid, tid, parentTid] = [fields.i32(), fields.i32(), fields.i32(), fields.i32()];
    this.history.startThread(time, tid, parentTid);
    if (pid === tid && pid !== parentPid && !(misc & miscFlag.madeUpFork)) this.history.fork(time, pid, parentPid);
  }

  private readEvent(fields: Fields): void {
    if (this.layouts.all.length === maxEvents) throw fields.damage(`more than ${maxEvents} events`);
    const size = fields.skip(4).u32();
    fields.position = recordHeaderSize;
    const attribute = readAttribute(fields, size);
    while (fields.remaining >= 8) attribute.ids.push(fields.number());
    this.layouts.add(attribute);
  }

  private readEventUpdate(fields: Fields): void {
    const kind = fields.number();
    const layout = this.layouts.withId(fields.number());
    if (kind === eventNameUpdate && layout) layout.attribute.name = fields.text();
  }

  private readFeature(fields: Fields): void {
    try {
      this.features.read(fields.number(), fields);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      this.warn(`${error.message} It was skipped.`);
    }
  }
}
