import type { SampleBatch } from '../../../../sdk/index.js';
import { batchCapacity, selectRows } from '../../../../sdk/samples/batch.js';
import { sampleField } from './attribute.js';
import { readFormat, type SampleGroup } from './sample-group.js';
import { bitCount, numberAt, type SampleLayout, type SampleLayouts } from './sample-layout.js';

/**
 * In a group with `:S`, only the leader samples, and each sample holds the counts of the other members. As in perf,
 * what a member has counted since the sample before becomes a sample of its own, at the leader's place.
 */
export class GroupCounters {
  private readonly lastCounts = new Map<string, number>();
  private found: { row: number; event: number; period: number }[] = [];

  constructor(
    private readonly layouts: SampleLayouts,
    private readonly eventOfMember: (layout: SampleLayout) => number,
  ) {}

  /** The group's first sample has the row `firstRow` of the batch. */
  read(view: DataView, group: SampleGroup, leader: SampleLayout, firstRow: number): void {
    const { sampleType, readFormat: format, inherits } = leader.attribute;
    if (!(sampleType & sampleField.read && format & readFormat.group && format & readFormat.id)) return;
    const headerSize = 8 + 8 * bitCount(format & readFormat.times);
    const counterSize = 8 + 8 * bitCount(format & readFormat.perCounter);
    for (let index = 0; index < group.count; index++) {
      const start = group.starts[index] + leader.fixedSize;
      const thread = inherits && leader.tid !== 0 ? view.getInt32(group.starts[index] + leader.tid + 4, true) : 0;
      for (let counter = 0; counter < view.getUint32(start, true); counter++) {
        const at = start + headerSize + counter * counterSize;
        const [count, id] = [numberAt(view, at), numberAt(view, at + 8)];
        const member = this.layouts.withId(id);
        if (!member || member === leader || member.attribute.dummy) continue;
        const period = count - (this.lastCounts.get(`${id} ${thread}`) ?? 0);
        this.lastCounts.set(`${id} ${thread}`, count);
        const event = this.eventOfMember(member);
        if (period > 0) this.found.push({ row: firstRow + index, event, period });
      }
    }
  }

  /** The members' samples for the rows that the batch has now. */
  *take(batch: SampleBatch): Generator<SampleBatch> {
    const found = this.found.splice(0);
    for (let start = 0; start < found.length; start += batchCapacity) {
      const some = found.slice(start, start + batchCapacity);
      yield {
        ...selectRows(
          batch,
          Int32Array.from(some, ({ row }) => row),
        ),
        event: Uint16Array.from(some, ({ event }) => event),
        period: Float64Array.from(some, ({ period }) => period),
      };
    }
  }
}
