import { batchCapacity } from '../../../../sdk/samples/batch.js';
import { sampleField, type Attribute } from './attribute.js';
import type { RecordRun } from './record-stream.js';
import { bitCount, type SampleLayout, type SampleLayouts } from './sample-layout.js';

export const readFormat = { times: 0b11, id: 0b100, perCounter: 0b10100, group: 0b1000 };
const branchFormat = { hardwareIndex: 1 << 17, counters: 1 << 19 };

/** One field of varying length. It takes `fixed` bytes, and what its leading count adds. */
export interface Step {
  /** The column of a `SampleGroup` that gets its offset. */
  column?: 'callChain' | 'userRegisters' | 'userStack' | 'interruptRegisters' | 'weight';
  fixed: number;
  countWidth: 0 | 4 | 8;
  perCount: number;
  /** Further bytes if the count is not zero. */
  unlessEmpty: number;
}

/** The fields behind those of fixed place, in the order of `perf_event.h`, up to the last that we read. */
export function stepsOf(attribute: Attribute): Step[] {
  const steps: Step[] = [];
  function add(fields: number, step: Partial<Step>): void {
    const { column, fixed = 8, countWidth = 8, perCount = 0, unlessEmpty = 0 } = step;
    if (attribute.sampleType & fields) steps.push({ column, fixed, countWidth, perCount, unlessEmpty });
  }

  const fixed = 8 + 8 * bitCount(attribute.readFormat & readFormat.times);
  const extras = 8 * bitCount(attribute.readFormat & readFormat.perCounter);
  const isGroup = attribute.readFormat & readFormat.group;
  add(sampleField.read, isGroup ? { fixed, perCount: 8 + extras } : { fixed: fixed + extras, countWidth: 0 });
  add(sampleField.callChain, { column: 'callChain', perCount: 8 });
  add(sampleField.raw, { fixed: 4, countWidth: 4, perCount: 1 });
  add(sampleField.branchStack, {
    fixed: attribute.branchSampleType & branchFormat.hardwareIndex ? 16 : 8,
    perCount: attribute.branchSampleType & branchFormat.counters ? 32 : 24,
  });
  // Registers follow their ABI, which is 0 where there are none, as in a kernel thread.
  add(sampleField.userRegisters, { column: 'userRegisters', unlessEmpty: 8 * bitCount(attribute.userRegisters) });
  add(sampleField.userStack, { column: 'userStack', perCount: 1, unlessEmpty: 8 });
  add(sampleField.weight | sampleField.weightStruct, { column: 'weight', countWidth: 0 });
  add(sampleField.dataSource, { countWidth: 0 });
  add(sampleField.transaction, { countWidth: 0 });
  const unlessEmpty = 8 * bitCount(attribute.interruptRegisters);
  add(sampleField.interruptRegisters, { column: 'interruptRegisters', unlessEmpty });
  return steps;
}

function tooShort(run: RecordRun, start: number, size: number): Error {
  return run.damage(start)(`a sample of ${size} bytes is too short for its fields`);
}

/**
 * Consecutive samples of one event, and where their fields lie in the buffer. Reading them a column at a time keeps
 * each loop small enough for the compiler to inline all that it calls.
 */
export class SampleGroup {
  count = 0;
  /** One more entry gives the end of the last sample. */
  starts: Int32Array = new Int32Array(1);
  /** The offsets of these fields' leading words. They hold only for an event that has the field. */
  readonly callChain = new Int32Array(batchCapacity);
  readonly userRegisters = new Int32Array(batchCapacity);
  readonly userStack = new Int32Array(batchCapacity);
  readonly interruptRegisters = new Int32Array(batchCapacity);
  readonly weight = new Int32Array(batchCapacity);
  /** For each of them, whether it is empty in no sample. */
  readonly allHave: Partial<Record<NonNullable<Step['column']>, boolean>> = {};
  private readonly cursors = new Int32Array(batchCapacity);

  /** Takes the samples from `first` on that are of its event, at most up to `end`. Returns that event. */
  gather(run: RecordRun, layouts: SampleLayouts, first: number, end: number): SampleLayout {
    const { view, starts } = run;
    const layout = layouts.ofSample(view, starts[first], starts[first + 1] - starts[first]);
    if (!layout) throw run.damage(starts[first])('the sample belongs to none of the events described before it');
    let next = layouts.all.length === 1 && run.smallestSample >= layout.fixedSize ? end : first;
    for (; next < end; next++) {
      const size = starts[next + 1] - starts[next];
      if (layouts.ofSample(view, starts[next], size) !== layout) break;
      if (size < layout.fixedSize) throw tooShort(run, starts[next], size);
    }
    this.starts = starts.subarray(first, next + 1);
    this.count = next - first;
    return layout;
  }

  /** Finds the fields of varying length, and checks that each sample is long enough for them. */
  locate(run: RecordRun, layout: SampleLayout, steps: readonly Step[]): void {
    const { starts, cursors } = this;
    for (let index = 0; index < steps.length; index++) {
      const short = this.advance(
        run.view,
        steps[index],
        index === 0 ? starts : cursors,
        index === 0 ? layout.fixedSize : 0,
      );
      if (short >= 0) throw tooShort(run, starts[short], starts[short + 1] - starts[short]);
    }
  }

  /** The field lies `skip` bytes after `bases`. Returns the first sample that ends inside it, or -1. */
  private advance(view: DataView, step: Step, bases: Int32Array, skip: number): number {
    const { column, fixed, countWidth, perCount, unlessEmpty } = step;
    const { cursors, starts, count } = this;
    const offsets = column === undefined ? cursors : this[column];
    let empty = 0;
    for (let index = 0; index < count; index++) {
      const at = bases[index] + skip;
      const limit = starts[index + 1];
      let end = at + fixed;
      if (end > limit) return index;
      if (countWidth !== 0) {
        const low = view.getInt32(at, true);
        if (low >>> 16 !== 0 || (countWidth === 8 && view.getInt32(at + 4, true) !== 0)) return index;
        if (low === 0) empty++;
        else end += low * perCount + unlessEmpty;
        if (end > limit) return index;
      }
      offsets[index] = at;
      cursors[index] = end;
    }
    if (column !== undefined) this.allHave[column] = empty === 0;
    return -1;
  }
}
