import { sampleField, type Attribute } from './attribute.js';

export const recordHeaderSize = 8;

export function bitCount(bits: number | bigint): number {
  return bits.toString(2).replaceAll('0', '').length;
}

/** A 64-bit field as a number, without the cost of a BigInt. */
export function numberAt(view: DataView, offset: number): number {
  return view.getUint32(offset + 4, true) * 2 ** 32 + view.getUint32(offset, true);
}

/** Where an event's records keep their fields of fixed place. Offsets count from the header, and 0 means absent. */
export class SampleLayout {
  readonly ip: number;
  readonly tid: number;
  readonly time: number;
  readonly address: number;
  readonly id: number;
  readonly period: number;
  /** Where the fields of varying length start. */
  readonly fixedSize: number;
  /** How far before the end of a record that is no sample its time and its id lie. */
  readonly trailer: { size: number; time: number; id: number };

  constructor(
    readonly attribute: Attribute,
    /** The attribute's position in the file. */
    readonly index: number,
  ) {
    const type = attribute.sampleType;
    let offset = recordHeaderSize;
    const place = (field: number): number => (type & field ? (offset += 8) - 8 : 0);
    const identifier = place(sampleField.identifier);
    this.ip = place(sampleField.ip);
    this.tid = place(sampleField.tid);
    this.time = place(sampleField.time);
    this.address = place(sampleField.address);
    const id = place(sampleField.id);
    this.id = identifier || id;
    place(sampleField.streamId);
    place(sampleField.cpu);
    this.period = place(sampleField.period);
    this.fixedSize = offset;

    let size = 0;
    const placeFromEnd = (field: number): number => (attribute.sampleIdAll && type & field ? (size += 8) : 0);
    const lastIdentifier = placeFromEnd(sampleField.identifier);
    placeFromEnd(sampleField.cpu);
    placeFromEnd(sampleField.streamId);
    const lastId = placeFromEnd(sampleField.id);
    const time = placeFromEnd(sampleField.time);
    placeFromEnd(sampleField.tid);
    this.trailer = { size, time, id: lastIdentifier || lastId };
  }
}

/** Tells which event a record belongs to. perf puts the id in the same place for all events of a file. */
export class SampleLayouts {
  readonly all: SampleLayout[] = [];
  private readonly byId = new Map<number, SampleLayout>();
  private lastId = -1;
  private last: SampleLayout | undefined;

  add(attribute: Attribute): void {
    const layout = new SampleLayout(attribute, this.all.length);
    this.all.push(layout);
    for (const id of attribute.ids) this.byId.set(id, layout);
    this.lastId = -1;
  }

  withId(id: number): SampleLayout | undefined {
    return this.byId.get(id);
  }

  /** `undefined` if the sample names no known event, or is too short to name one. */
  ofSample(view: DataView, start: number, size: number): SampleLayout | undefined {
    const first = this.all[0];
    if (this.all.length <= 1 || first.id === 0) return first;
    if (first.id + 8 > size) return undefined;
    const id = numberAt(view, start + first.id);
    if (id !== this.lastId) {
      this.lastId = id;
      this.last = id === 0 ? first : this.byId.get(id);
    }
    return this.last;
  }

  /** The records that perf makes up for what ran before it started have the id 0, and the first event's layout. */
  ofOtherRecord(view: DataView, start: number, size: number): SampleLayout | undefined {
    const first = this.all.at(0);
    if (!first || first.trailer.id === 0 || first.trailer.id > size) return first;
    return this.byId.get(numberAt(view, start + size - first.trailer.id)) ?? first;
  }
}
