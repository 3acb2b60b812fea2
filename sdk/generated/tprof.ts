// Generated from schemas/tprof.fbs by scripts/generate.js. Do not edit.
import * as flatbuffers from 'flatbuffers';

/**
 * A kind of event in the original file that was not read as samples.
 */
export class Skipped implements flatbuffers.IUnpackableObject<SkippedT> {
  bb: flatbuffers.ByteBuffer|null = null;
  bb_pos = 0;
  __init(i:number, bb:flatbuffers.ByteBuffer):Skipped {
  this.bb_pos = i;
  this.bb = bb;
  return this;
}

static getRootAsSkipped(bb:flatbuffers.ByteBuffer, obj?:Skipped):Skipped {
  return (obj || new Skipped()).__init(bb.readInt32(bb.position()) + bb.position(), bb);
}

static getSizePrefixedRootAsSkipped(bb:flatbuffers.ByteBuffer, obj?:Skipped):Skipped {
  bb.setPosition(bb.position() + flatbuffers.SIZE_PREFIX_LENGTH);
  return (obj || new Skipped()).__init(bb.readInt32(bb.position()) + bb.position(), bb);
}

name():string|null
name(optionalEncoding:flatbuffers.Encoding):string|Uint8Array|null
name(optionalEncoding?:any):string|Uint8Array|null {
  const offset = this.bb!.__offset(this.bb_pos, 4);
  return offset ? this.bb!.__string(this.bb_pos + offset, optionalEncoding) : null;
}

count():number {
  const offset = this.bb!.__offset(this.bb_pos, 6);
  return offset ? this.bb!.readFloat64(this.bb_pos + offset) : 0.0;
}

static startSkipped(builder:flatbuffers.Builder) {
  builder.startObject(2);
}

static addName(builder:flatbuffers.Builder, nameOffset:flatbuffers.Offset) {
  builder.addFieldOffset(0, nameOffset, 0);
}

static addCount(builder:flatbuffers.Builder, count:number) {
  builder.addFieldFloat64(1, count, 0.0);
}

static endSkipped(builder:flatbuffers.Builder):flatbuffers.Offset {
  const offset = builder.endObject();
  return offset;
}

static createSkipped(builder:flatbuffers.Builder, nameOffset:flatbuffers.Offset, count:number):flatbuffers.Offset {
  Skipped.startSkipped(builder);
  Skipped.addName(builder, nameOffset);
  Skipped.addCount(builder, count);
  return Skipped.endSkipped(builder);
}

unpack(): SkippedT {
  return new SkippedT(
    this.name(),
    this.count()
  );
}


unpackTo(_o: SkippedT): void {
  _o.name = this.name();
  _o.count = this.count();
}
}

export class SkippedT implements flatbuffers.IGeneratedObject {
constructor(
  public name: string|Uint8Array|null = null,
  public count: number = 0.0
){}


pack(builder:flatbuffers.Builder): flatbuffers.Offset {
  const name = (this.name !== null ? builder.createString(this.name!) : 0);

  return Skipped.createSkipped(builder,
    name,
    this.count
  );
}
}

/**
 * One column, split into byte planes, which compress far better than whole values.
 */
export class Column implements flatbuffers.IUnpackableObject<ColumnT> {
  bb: flatbuffers.ByteBuffer|null = null;
  bb_pos = 0;
  __init(i:number, bb:flatbuffers.ByteBuffer):Column {
  this.bb_pos = i;
  this.bb = bb;
  return this;
}

static getRootAsColumn(bb:flatbuffers.ByteBuffer, obj?:Column):Column {
  return (obj || new Column()).__init(bb.readInt32(bb.position()) + bb.position(), bb);
}

static getSizePrefixedRootAsColumn(bb:flatbuffers.ByteBuffer, obj?:Column):Column {
  bb.setPosition(bb.position() + flatbuffers.SIZE_PREFIX_LENGTH);
  return (obj || new Column()).__init(bb.readInt32(bb.position()) + bb.position(), bb);
}

/**
 * event (ushort); thread, location, stack, labels (int); period, count, weight (double); hasRegisters (ubyte);
 * dataAddress, "register NAME" (ulong); time (double, whole nanoseconds since the row before).
 */
name():string|null
name(optionalEncoding:flatbuffers.Encoding):string|Uint8Array|null
name(optionalEncoding?:any):string|Uint8Array|null {
  const offset = this.bb!.__offset(this.bb_pos, 4);
  return offset ? this.bb!.__string(this.bb_pos + offset, optionalEncoding) : null;
}

/**
 * The bytes of the first row's value.
 */
first(index: number):number|null {
  const offset = this.bb!.__offset(this.bb_pos, 6);
  return offset ? this.bb!.readUint8(this.bb!.__vector(this.bb_pos + offset) + index) : 0;
}

firstLength():number {
  const offset = this.bb!.__offset(this.bb_pos, 6);
  return offset ? this.bb!.__vector_len(this.bb_pos + offset) : 0;
}

firstArray():Uint8Array|null {
  const offset = this.bb!.__offset(this.bb_pos, 6);
  return offset ? new Uint8Array(this.bb!.bytes().buffer, this.bb!.bytes().byteOffset + this.bb!.__vector(this.bb_pos + offset), this.bb!.__vector_len(this.bb_pos + offset)) : null;
}

/**
 * Bit n is set if byte n of the value differs between rows.
 */
varying():number {
  const offset = this.bb!.__offset(this.bb_pos, 8);
  return offset ? this.bb!.readUint8(this.bb_pos + offset) : 0;
}

/**
 * For each varying byte, from the lowest, that byte of every row.
 */
planes(index: number):number|null {
  const offset = this.bb!.__offset(this.bb_pos, 10);
  return offset ? this.bb!.readUint8(this.bb!.__vector(this.bb_pos + offset) + index) : 0;
}

planesLength():number {
  const offset = this.bb!.__offset(this.bb_pos, 10);
  return offset ? this.bb!.__vector_len(this.bb_pos + offset) : 0;
}

planesArray():Uint8Array|null {
  const offset = this.bb!.__offset(this.bb_pos, 10);
  return offset ? new Uint8Array(this.bb!.bytes().buffer, this.bb!.bytes().byteOffset + this.bb!.__vector(this.bb_pos + offset), this.bb!.__vector_len(this.bb_pos + offset)) : null;
}

static startColumn(builder:flatbuffers.Builder) {
  builder.startObject(4);
}

static addName(builder:flatbuffers.Builder, nameOffset:flatbuffers.Offset) {
  builder.addFieldOffset(0, nameOffset, 0);
}

static addFirst(builder:flatbuffers.Builder, firstOffset:flatbuffers.Offset) {
  builder.addFieldOffset(1, firstOffset, 0);
}

static createFirstVector(builder:flatbuffers.Builder, data:number[]|Uint8Array):flatbuffers.Offset {
  builder.startVector(1, data.length, 1);
  for (let i = data.length - 1; i >= 0; i--) {
    builder.addInt8(data[i]!);
  }
  return builder.endVector();
}

static startFirstVector(builder:flatbuffers.Builder, numElems:number) {
  builder.startVector(1, numElems, 1);
}

static addVarying(builder:flatbuffers.Builder, varying:number) {
  builder.addFieldInt8(2, varying, 0);
}

static addPlanes(builder:flatbuffers.Builder, planesOffset:flatbuffers.Offset) {
  builder.addFieldOffset(3, planesOffset, 0);
}

static createPlanesVector(builder:flatbuffers.Builder, data:number[]|Uint8Array):flatbuffers.Offset {
  builder.startVector(1, data.length, 1);
  for (let i = data.length - 1; i >= 0; i--) {
    builder.addInt8(data[i]!);
  }
  return builder.endVector();
}

static startPlanesVector(builder:flatbuffers.Builder, numElems:number) {
  builder.startVector(1, numElems, 1);
}

static endColumn(builder:flatbuffers.Builder):flatbuffers.Offset {
  const offset = builder.endObject();
  return offset;
}

static createColumn(builder:flatbuffers.Builder, nameOffset:flatbuffers.Offset, firstOffset:flatbuffers.Offset, varying:number, planesOffset:flatbuffers.Offset):flatbuffers.Offset {
  Column.startColumn(builder);
  Column.addName(builder, nameOffset);
  Column.addFirst(builder, firstOffset);
  Column.addVarying(builder, varying);
  Column.addPlanes(builder, planesOffset);
  return Column.endColumn(builder);
}

unpack(): ColumnT {
  return new ColumnT(
    this.name(),
    this.bb!.createScalarList<number>(this.first.bind(this), this.firstLength()),
    this.varying(),
    this.bb!.createScalarList<number>(this.planes.bind(this), this.planesLength())
  );
}


unpackTo(_o: ColumnT): void {
  _o.name = this.name();
  _o.first = this.bb!.createScalarList<number>(this.first.bind(this), this.firstLength());
  _o.varying = this.varying();
  _o.planes = this.bb!.createScalarList<number>(this.planes.bind(this), this.planesLength());
}
}

export class ColumnT implements flatbuffers.IGeneratedObject {
constructor(
  public name: string|Uint8Array|null = null,
  public first: (number)[] = [],
  public varying: number = 0,
  public planes: (number)[] = []
){}


pack(builder:flatbuffers.Builder): flatbuffers.Offset {
  const name = (this.name !== null ? builder.createString(this.name!) : 0);
  const first = Column.createFirstVector(builder, this.first);
  const planes = Column.createPlanesVector(builder, this.planes);

  return Column.createColumn(builder,
    name,
    first,
    this.varying,
    planes
  );
}
}

/**
 * The labels of a sample: as many values as keys.
 */
export class LabelSet implements flatbuffers.IUnpackableObject<LabelSetT> {
  bb: flatbuffers.ByteBuffer|null = null;
  bb_pos = 0;
  __init(i:number, bb:flatbuffers.ByteBuffer):LabelSet {
  this.bb_pos = i;
  this.bb = bb;
  return this;
}

static getRootAsLabelSet(bb:flatbuffers.ByteBuffer, obj?:LabelSet):LabelSet {
  return (obj || new LabelSet()).__init(bb.readInt32(bb.position()) + bb.position(), bb);
}

static getSizePrefixedRootAsLabelSet(bb:flatbuffers.ByteBuffer, obj?:LabelSet):LabelSet {
  bb.setPosition(bb.position() + flatbuffers.SIZE_PREFIX_LENGTH);
  return (obj || new LabelSet()).__init(bb.readInt32(bb.position()) + bb.position(), bb);
}

keys(index: number):string
keys(index: number,optionalEncoding:flatbuffers.Encoding):string|Uint8Array
keys(index: number,optionalEncoding?:any):string|Uint8Array|null {
  const offset = this.bb!.__offset(this.bb_pos, 4);
  return offset ? this.bb!.__string(this.bb!.__vector(this.bb_pos + offset) + index * 4, optionalEncoding) : null;
}

keysLength():number {
  const offset = this.bb!.__offset(this.bb_pos, 4);
  return offset ? this.bb!.__vector_len(this.bb_pos + offset) : 0;
}

values(index: number):string
values(index: number,optionalEncoding:flatbuffers.Encoding):string|Uint8Array
values(index: number,optionalEncoding?:any):string|Uint8Array|null {
  const offset = this.bb!.__offset(this.bb_pos, 6);
  return offset ? this.bb!.__string(this.bb!.__vector(this.bb_pos + offset) + index * 4, optionalEncoding) : null;
}

valuesLength():number {
  const offset = this.bb!.__offset(this.bb_pos, 6);
  return offset ? this.bb!.__vector_len(this.bb_pos + offset) : 0;
}

static startLabelSet(builder:flatbuffers.Builder) {
  builder.startObject(2);
}

static addKeys(builder:flatbuffers.Builder, keysOffset:flatbuffers.Offset) {
  builder.addFieldOffset(0, keysOffset, 0);
}

static createKeysVector(builder:flatbuffers.Builder, data:flatbuffers.Offset[]):flatbuffers.Offset {
  builder.startVector(4, data.length, 4);
  for (let i = data.length - 1; i >= 0; i--) {
    builder.addOffset(data[i]!);
  }
  return builder.endVector();
}

static startKeysVector(builder:flatbuffers.Builder, numElems:number) {
  builder.startVector(4, numElems, 4);
}

static addValues(builder:flatbuffers.Builder, valuesOffset:flatbuffers.Offset) {
  builder.addFieldOffset(1, valuesOffset, 0);
}

static createValuesVector(builder:flatbuffers.Builder, data:flatbuffers.Offset[]):flatbuffers.Offset {
  builder.startVector(4, data.length, 4);
  for (let i = data.length - 1; i >= 0; i--) {
    builder.addOffset(data[i]!);
  }
  return builder.endVector();
}

static startValuesVector(builder:flatbuffers.Builder, numElems:number) {
  builder.startVector(4, numElems, 4);
}

static endLabelSet(builder:flatbuffers.Builder):flatbuffers.Offset {
  const offset = builder.endObject();
  return offset;
}

static createLabelSet(builder:flatbuffers.Builder, keysOffset:flatbuffers.Offset, valuesOffset:flatbuffers.Offset):flatbuffers.Offset {
  LabelSet.startLabelSet(builder);
  LabelSet.addKeys(builder, keysOffset);
  LabelSet.addValues(builder, valuesOffset);
  return LabelSet.endLabelSet(builder);
}

unpack(): LabelSetT {
  return new LabelSetT(
    this.bb!.createScalarList<string>(this.keys.bind(this), this.keysLength()),
    this.bb!.createScalarList<string>(this.values.bind(this), this.valuesLength())
  );
}


unpackTo(_o: LabelSetT): void {
  _o.keys = this.bb!.createScalarList<string>(this.keys.bind(this), this.keysLength());
  _o.values = this.bb!.createScalarList<string>(this.values.bind(this), this.valuesLength());
}
}

export class LabelSetT implements flatbuffers.IGeneratedObject {
constructor(
  public keys: (string)[] = [],
  public values: (string)[] = []
){}


pack(builder:flatbuffers.Builder): flatbuffers.Offset {
  const keys = LabelSet.createKeysVector(builder, builder.createObjectOffsetList(this.keys));
  const values = LabelSet.createValuesVector(builder, builder.createObjectOffsetList(this.values));

  return LabelSet.createLabelSet(builder,
    keys,
    values
  );
}
}

export class Event implements flatbuffers.IUnpackableObject<EventT> {
  bb: flatbuffers.ByteBuffer|null = null;
  bb_pos = 0;
  __init(i:number, bb:flatbuffers.ByteBuffer):Event {
  this.bb_pos = i;
  this.bb = bb;
  return this;
}

static getRootAsEvent(bb:flatbuffers.ByteBuffer, obj?:Event):Event {
  return (obj || new Event()).__init(bb.readInt32(bb.position()) + bb.position(), bb);
}

static getSizePrefixedRootAsEvent(bb:flatbuffers.ByteBuffer, obj?:Event):Event {
  bb.setPosition(bb.position() + flatbuffers.SIZE_PREFIX_LENGTH);
  return (obj || new Event()).__init(bb.readInt32(bb.position()) + bb.position(), bb);
}

name():string|null
name(optionalEncoding:flatbuffers.Encoding):string|Uint8Array|null
name(optionalEncoding?:any):string|Uint8Array|null {
  const offset = this.bb!.__offset(this.bb_pos, 4);
  return offset ? this.bb!.__string(this.bb_pos + offset, optionalEncoding) : null;
}

unit():string|null
unit(optionalEncoding:flatbuffers.Encoding):string|Uint8Array|null
unit(optionalEncoding?:any):string|Uint8Array|null {
  const offset = this.bb!.__offset(this.bb_pos, 6);
  return offset ? this.bb!.__string(this.bb_pos + offset, optionalEncoding) : null;
}

precise():boolean|null {
  const offset = this.bb!.__offset(this.bb_pos, 8);
  return offset ? !!this.bb!.readInt8(this.bb_pos + offset) : null;
}

/**
 * "cpu-time", "wall-time", "allocation", "lock" or "count".
 */
kind():string|null
kind(optionalEncoding:flatbuffers.Encoding):string|Uint8Array|null
kind(optionalEncoding?:any):string|Uint8Array|null {
  const offset = this.bb!.__offset(this.bb_pos, 10);
  return offset ? this.bb!.__string(this.bb_pos + offset, optionalEncoding) : null;
}

/**
 * The name of the event that is the sum of this one and others.
 */
partOf():string|null
partOf(optionalEncoding:flatbuffers.Encoding):string|Uint8Array|null
partOf(optionalEncoding?:any):string|Uint8Array|null {
  const offset = this.bb!.__offset(this.bb_pos, 12);
  return offset ? this.bb!.__string(this.bb_pos + offset, optionalEncoding) : null;
}

/**
 * The weight of one real sample, where counts are no numbers of samples.
 */
grain():number|null {
  const offset = this.bb!.__offset(this.bb_pos, 14);
  return offset ? this.bb!.readFloat64(this.bb_pos + offset) : null;
}

/**
 * Its counter was read in the samples of another event, so its rows are no further samples.
 */
isReadAlong():boolean|null {
  const offset = this.bb!.__offset(this.bb_pos, 16);
  return offset ? !!this.bb!.readInt8(this.bb_pos + offset) : null;
}

/**
 * By how much one component's time varies against the others' between runs, where that is more than usual.
 */
drift():number|null {
  const offset = this.bb!.__offset(this.bb_pos, 18);
  return offset ? this.bb!.readFloat64(this.bb_pos + offset) : null;
}

static startEvent(builder:flatbuffers.Builder) {
  builder.startObject(8);
}

static addName(builder:flatbuffers.Builder, nameOffset:flatbuffers.Offset) {
  builder.addFieldOffset(0, nameOffset, 0);
}

static addUnit(builder:flatbuffers.Builder, unitOffset:flatbuffers.Offset) {
  builder.addFieldOffset(1, unitOffset, 0);
}

static addPrecise(builder:flatbuffers.Builder, precise:boolean) {
  builder.addFieldInt8(2, +precise, null);
}

static addKind(builder:flatbuffers.Builder, kindOffset:flatbuffers.Offset) {
  builder.addFieldOffset(3, kindOffset, 0);
}

static addPartOf(builder:flatbuffers.Builder, partOfOffset:flatbuffers.Offset) {
  builder.addFieldOffset(4, partOfOffset, 0);
}

static addGrain(builder:flatbuffers.Builder, grain:number) {
  builder.addFieldFloat64(5, grain, null);
}

static addIsReadAlong(builder:flatbuffers.Builder, isReadAlong:boolean) {
  builder.addFieldInt8(6, +isReadAlong, null);
}

static addDrift(builder:flatbuffers.Builder, drift:number) {
  builder.addFieldFloat64(7, drift, null);
}

static endEvent(builder:flatbuffers.Builder):flatbuffers.Offset {
  const offset = builder.endObject();
  return offset;
}

static createEvent(builder:flatbuffers.Builder, nameOffset:flatbuffers.Offset, unitOffset:flatbuffers.Offset, precise:boolean|null, kindOffset:flatbuffers.Offset, partOfOffset:flatbuffers.Offset, grain:number|null, isReadAlong:boolean|null, drift:number|null):flatbuffers.Offset {
  Event.startEvent(builder);
  Event.addName(builder, nameOffset);
  Event.addUnit(builder, unitOffset);
  if (precise !== null)
    Event.addPrecise(builder, precise);
  Event.addKind(builder, kindOffset);
  Event.addPartOf(builder, partOfOffset);
  if (grain !== null)
    Event.addGrain(builder, grain);
  if (isReadAlong !== null)
    Event.addIsReadAlong(builder, isReadAlong);
  if (drift !== null)
    Event.addDrift(builder, drift);
  return Event.endEvent(builder);
}

unpack(): EventT {
  return new EventT(
    this.name(),
    this.unit(),
    this.precise(),
    this.kind(),
    this.partOf(),
    this.grain(),
    this.isReadAlong(),
    this.drift()
  );
}


unpackTo(_o: EventT): void {
  _o.name = this.name();
  _o.unit = this.unit();
  _o.precise = this.precise();
  _o.kind = this.kind();
  _o.partOf = this.partOf();
  _o.grain = this.grain();
  _o.isReadAlong = this.isReadAlong();
  _o.drift = this.drift();
}
}

export class EventT implements flatbuffers.IGeneratedObject {
constructor(
  public name: string|Uint8Array|null = null,
  public unit: string|Uint8Array|null = null,
  public precise: boolean|null = null,
  public kind: string|Uint8Array|null = null,
  public partOf: string|Uint8Array|null = null,
  public grain: number|null = null,
  public isReadAlong: boolean|null = null,
  public drift: number|null = null
){}


pack(builder:flatbuffers.Builder): flatbuffers.Offset {
  const name = (this.name !== null ? builder.createString(this.name!) : 0);
  const unit = (this.unit !== null ? builder.createString(this.unit!) : 0);
  const kind = (this.kind !== null ? builder.createString(this.kind!) : 0);
  const partOf = (this.partOf !== null ? builder.createString(this.partOf!) : 0);

  return Event.createEvent(builder,
    name,
    unit,
    this.precise,
    kind,
    partOf,
    this.grain,
    this.isReadAlong,
    this.drift
  );
}
}

export class Facts implements flatbuffers.IUnpackableObject<FactsT> {
  bb: flatbuffers.ByteBuffer|null = null;
  bb_pos = 0;
  __init(i:number, bb:flatbuffers.ByteBuffer):Facts {
  this.bb_pos = i;
  this.bb = bb;
  return this;
}

static getRootAsFacts(bb:flatbuffers.ByteBuffer, obj?:Facts):Facts {
  return (obj || new Facts()).__init(bb.readInt32(bb.position()) + bb.position(), bb);
}

static getSizePrefixedRootAsFacts(bb:flatbuffers.ByteBuffer, obj?:Facts):Facts {
  bb.setPosition(bb.position() + flatbuffers.SIZE_PREFIX_LENGTH);
  return (obj || new Facts()).__init(bb.readInt32(bb.position()) + bb.position(), bb);
}

/**
 * Nanoseconds; sample times count from here.
 */
origin():bigint {
  const offset = this.bb!.__offset(this.bb_pos, 4);
  return offset ? this.bb!.readInt64(this.bb_pos + offset) : BigInt('0');
}

/**
 * "monotonic", "other", or absent if unknown.
 */
clock():string|null
clock(optionalEncoding:flatbuffers.Encoding):string|Uint8Array|null
clock(optionalEncoding?:any):string|Uint8Array|null {
  const offset = this.bb!.__offset(this.bb_pos, 6);
  return offset ? this.bb!.__string(this.bb_pos + offset, optionalEncoding) : null;
}

lost():number {
  const offset = this.bb!.__offset(this.bb_pos, 8);
  return offset ? this.bb!.readFloat64(this.bb_pos + offset) : 0.0;
}

sampler():string|null
sampler(optionalEncoding:flatbuffers.Encoding):string|Uint8Array|null
sampler(optionalEncoding?:any):string|Uint8Array|null {
  const offset = this.bb!.__offset(this.bb_pos, 10);
  return offset ? this.bb!.__string(this.bb_pos + offset, optionalEncoding) : null;
}

frequency():number|null {
  const offset = this.bb!.__offset(this.bb_pos, 12);
  return offset ? this.bb!.readFloat64(this.bb_pos + offset) : null;
}

host():string|null
host(optionalEncoding:flatbuffers.Encoding):string|Uint8Array|null
host(optionalEncoding?:any):string|Uint8Array|null {
  const offset = this.bb!.__offset(this.bb_pos, 14);
  return offset ? this.bb!.__string(this.bb_pos + offset, optionalEncoding) : null;
}

command():string|null
command(optionalEncoding:flatbuffers.Encoding):string|Uint8Array|null
command(optionalEncoding?:any):string|Uint8Array|null {
  const offset = this.bb!.__offset(this.bb_pos, 16);
  return offset ? this.bb!.__string(this.bb_pos + offset, optionalEncoding) : null;
}

warnings(index: number):string
warnings(index: number,optionalEncoding:flatbuffers.Encoding):string|Uint8Array
warnings(index: number,optionalEncoding?:any):string|Uint8Array|null {
  const offset = this.bb!.__offset(this.bb_pos, 18);
  return offset ? this.bb!.__string(this.bb!.__vector(this.bb_pos + offset) + index * 4, optionalEncoding) : null;
}

warningsLength():number {
  const offset = this.bb!.__offset(this.bb_pos, 18);
  return offset ? this.bb!.__vector_len(this.bb_pos + offset) : 0;
}

/**
 * Nanoseconds that the system billed to all that was sampled.
 */
cpuTime():number|null {
  const offset = this.bb!.__offset(this.bb_pos, 20);
  return offset ? this.bb!.readFloat64(this.bb_pos + offset) : null;
}

skipped(index: number, obj?:Skipped):Skipped|null {
  const offset = this.bb!.__offset(this.bb_pos, 22);
  return offset ? (obj || new Skipped()).__init(this.bb!.__indirect(this.bb!.__vector(this.bb_pos + offset) + index * 4), this.bb!) : null;
}

skippedLength():number {
  const offset = this.bb!.__offset(this.bb_pos, 22);
  return offset ? this.bb!.__vector_len(this.bb_pos + offset) : 0;
}

/**
 * For how many nanoseconds it was recorded.
 */
elapsed():number|null {
  const offset = this.bb!.__offset(this.bb_pos, 24);
  return offset ? this.bb!.readFloat64(this.bb_pos + offset) : null;
}

static startFacts(builder:flatbuffers.Builder) {
  builder.startObject(11);
}

static addOrigin(builder:flatbuffers.Builder, origin:bigint) {
  builder.addFieldInt64(0, origin, BigInt('0'));
}

static addClock(builder:flatbuffers.Builder, clockOffset:flatbuffers.Offset) {
  builder.addFieldOffset(1, clockOffset, 0);
}

static addLost(builder:flatbuffers.Builder, lost:number) {
  builder.addFieldFloat64(2, lost, 0.0);
}

static addSampler(builder:flatbuffers.Builder, samplerOffset:flatbuffers.Offset) {
  builder.addFieldOffset(3, samplerOffset, 0);
}

static addFrequency(builder:flatbuffers.Builder, frequency:number) {
  builder.addFieldFloat64(4, frequency, null);
}

static addHost(builder:flatbuffers.Builder, hostOffset:flatbuffers.Offset) {
  builder.addFieldOffset(5, hostOffset, 0);
}

static addCommand(builder:flatbuffers.Builder, commandOffset:flatbuffers.Offset) {
  builder.addFieldOffset(6, commandOffset, 0);
}

static addWarnings(builder:flatbuffers.Builder, warningsOffset:flatbuffers.Offset) {
  builder.addFieldOffset(7, warningsOffset, 0);
}

static createWarningsVector(builder:flatbuffers.Builder, data:flatbuffers.Offset[]):flatbuffers.Offset {
  builder.startVector(4, data.length, 4);
  for (let i = data.length - 1; i >= 0; i--) {
    builder.addOffset(data[i]!);
  }
  return builder.endVector();
}

static startWarningsVector(builder:flatbuffers.Builder, numElems:number) {
  builder.startVector(4, numElems, 4);
}

static addCpuTime(builder:flatbuffers.Builder, cpuTime:number) {
  builder.addFieldFloat64(8, cpuTime, null);
}

static addSkipped(builder:flatbuffers.Builder, skippedOffset:flatbuffers.Offset) {
  builder.addFieldOffset(9, skippedOffset, 0);
}

static createSkippedVector(builder:flatbuffers.Builder, data:flatbuffers.Offset[]):flatbuffers.Offset {
  builder.startVector(4, data.length, 4);
  for (let i = data.length - 1; i >= 0; i--) {
    builder.addOffset(data[i]!);
  }
  return builder.endVector();
}

static startSkippedVector(builder:flatbuffers.Builder, numElems:number) {
  builder.startVector(4, numElems, 4);
}

static addElapsed(builder:flatbuffers.Builder, elapsed:number) {
  builder.addFieldFloat64(10, elapsed, null);
}

static endFacts(builder:flatbuffers.Builder):flatbuffers.Offset {
  const offset = builder.endObject();
  return offset;
}

static createFacts(builder:flatbuffers.Builder, origin:bigint, clockOffset:flatbuffers.Offset, lost:number, samplerOffset:flatbuffers.Offset, frequency:number|null, hostOffset:flatbuffers.Offset, commandOffset:flatbuffers.Offset, warningsOffset:flatbuffers.Offset, cpuTime:number|null, skippedOffset:flatbuffers.Offset, elapsed:number|null):flatbuffers.Offset {
  Facts.startFacts(builder);
  Facts.addOrigin(builder, origin);
  Facts.addClock(builder, clockOffset);
  Facts.addLost(builder, lost);
  Facts.addSampler(builder, samplerOffset);
  if (frequency !== null)
    Facts.addFrequency(builder, frequency);
  Facts.addHost(builder, hostOffset);
  Facts.addCommand(builder, commandOffset);
  Facts.addWarnings(builder, warningsOffset);
  if (cpuTime !== null)
    Facts.addCpuTime(builder, cpuTime);
  Facts.addSkipped(builder, skippedOffset);
  if (elapsed !== null)
    Facts.addElapsed(builder, elapsed);
  return Facts.endFacts(builder);
}

unpack(): FactsT {
  return new FactsT(
    this.origin(),
    this.clock(),
    this.lost(),
    this.sampler(),
    this.frequency(),
    this.host(),
    this.command(),
    this.bb!.createScalarList<string>(this.warnings.bind(this), this.warningsLength()),
    this.cpuTime(),
    this.bb!.createObjList<Skipped, SkippedT>(this.skipped.bind(this), this.skippedLength()),
    this.elapsed()
  );
}


unpackTo(_o: FactsT): void {
  _o.origin = this.origin();
  _o.clock = this.clock();
  _o.lost = this.lost();
  _o.sampler = this.sampler();
  _o.frequency = this.frequency();
  _o.host = this.host();
  _o.command = this.command();
  _o.warnings = this.bb!.createScalarList<string>(this.warnings.bind(this), this.warningsLength());
  _o.cpuTime = this.cpuTime();
  _o.skipped = this.bb!.createObjList<Skipped, SkippedT>(this.skipped.bind(this), this.skippedLength());
  _o.elapsed = this.elapsed();
}
}

export class FactsT implements flatbuffers.IGeneratedObject {
constructor(
  public origin: bigint = BigInt('0'),
  public clock: string|Uint8Array|null = null,
  public lost: number = 0.0,
  public sampler: string|Uint8Array|null = null,
  public frequency: number|null = null,
  public host: string|Uint8Array|null = null,
  public command: string|Uint8Array|null = null,
  public warnings: (string)[] = [],
  public cpuTime: number|null = null,
  public skipped: (SkippedT)[] = [],
  public elapsed: number|null = null
){}


pack(builder:flatbuffers.Builder): flatbuffers.Offset {
  const clock = (this.clock !== null ? builder.createString(this.clock!) : 0);
  const sampler = (this.sampler !== null ? builder.createString(this.sampler!) : 0);
  const host = (this.host !== null ? builder.createString(this.host!) : 0);
  const command = (this.command !== null ? builder.createString(this.command!) : 0);
  const warnings = Facts.createWarningsVector(builder, builder.createObjectOffsetList(this.warnings));
  const skipped = Facts.createSkippedVector(builder, builder.createObjectOffsetList(this.skipped));

  return Facts.createFacts(builder,
    this.origin,
    clock,
    this.lost,
    sampler,
    this.frequency,
    host,
    command,
    warnings,
    this.cpuTime,
    skipped,
    this.elapsed
  );
}
}

export class Frame implements flatbuffers.IUnpackableObject<FrameT> {
  bb: flatbuffers.ByteBuffer|null = null;
  bb_pos = 0;
  __init(i:number, bb:flatbuffers.ByteBuffer):Frame {
  this.bb_pos = i;
  this.bb = bb;
  return this;
}

static getRootAsFrame(bb:flatbuffers.ByteBuffer, obj?:Frame):Frame {
  return (obj || new Frame()).__init(bb.readInt32(bb.position()) + bb.position(), bb);
}

static getSizePrefixedRootAsFrame(bb:flatbuffers.ByteBuffer, obj?:Frame):Frame {
  bb.setPosition(bb.position() + flatbuffers.SIZE_PREFIX_LENGTH);
  return (obj || new Frame()).__init(bb.readInt32(bb.position()) + bb.position(), bb);
}

symbol():string|null
symbol(optionalEncoding:flatbuffers.Encoding):string|Uint8Array|null
symbol(optionalEncoding?:any):string|Uint8Array|null {
  const offset = this.bb!.__offset(this.bb_pos, 4);
  return offset ? this.bb!.__string(this.bb_pos + offset, optionalEncoding) : null;
}

linkageName():string|null
linkageName(optionalEncoding:flatbuffers.Encoding):string|Uint8Array|null
linkageName(optionalEncoding?:any):string|Uint8Array|null {
  const offset = this.bb!.__offset(this.bb_pos, 6);
  return offset ? this.bb!.__string(this.bb_pos + offset, optionalEncoding) : null;
}

file():string|null
file(optionalEncoding:flatbuffers.Encoding):string|Uint8Array|null
file(optionalEncoding?:any):string|Uint8Array|null {
  const offset = this.bb!.__offset(this.bb_pos, 8);
  return offset ? this.bb!.__string(this.bb_pos + offset, optionalEncoding) : null;
}

line():number|null {
  const offset = this.bb!.__offset(this.bb_pos, 10);
  return offset ? this.bb!.readInt32(this.bb_pos + offset) : null;
}

static startFrame(builder:flatbuffers.Builder) {
  builder.startObject(4);
}

static addSymbol(builder:flatbuffers.Builder, symbolOffset:flatbuffers.Offset) {
  builder.addFieldOffset(0, symbolOffset, 0);
}

static addLinkageName(builder:flatbuffers.Builder, linkageNameOffset:flatbuffers.Offset) {
  builder.addFieldOffset(1, linkageNameOffset, 0);
}

static addFile(builder:flatbuffers.Builder, fileOffset:flatbuffers.Offset) {
  builder.addFieldOffset(2, fileOffset, 0);
}

static addLine(builder:flatbuffers.Builder, line:number) {
  builder.addFieldInt32(3, line, null);
}

static endFrame(builder:flatbuffers.Builder):flatbuffers.Offset {
  const offset = builder.endObject();
  return offset;
}

static createFrame(builder:flatbuffers.Builder, symbolOffset:flatbuffers.Offset, linkageNameOffset:flatbuffers.Offset, fileOffset:flatbuffers.Offset, line:number|null):flatbuffers.Offset {
  Frame.startFrame(builder);
  Frame.addSymbol(builder, symbolOffset);
  Frame.addLinkageName(builder, linkageNameOffset);
  Frame.addFile(builder, fileOffset);
  if (line !== null)
    Frame.addLine(builder, line);
  return Frame.endFrame(builder);
}

unpack(): FrameT {
  return new FrameT(
    this.symbol(),
    this.linkageName(),
    this.file(),
    this.line()
  );
}


unpackTo(_o: FrameT): void {
  _o.symbol = this.symbol();
  _o.linkageName = this.linkageName();
  _o.file = this.file();
  _o.line = this.line();
}
}

export class FrameT implements flatbuffers.IGeneratedObject {
constructor(
  public symbol: string|Uint8Array|null = null,
  public linkageName: string|Uint8Array|null = null,
  public file: string|Uint8Array|null = null,
  public line: number|null = null
){}


pack(builder:flatbuffers.Builder): flatbuffers.Offset {
  const symbol = (this.symbol !== null ? builder.createString(this.symbol!) : 0);
  const linkageName = (this.linkageName !== null ? builder.createString(this.linkageName!) : 0);
  const file = (this.file !== null ? builder.createString(this.file!) : 0);

  return Frame.createFrame(builder,
    symbol,
    linkageName,
    file,
    this.line
  );
}
}

export class Location implements flatbuffers.IUnpackableObject<LocationT> {
  bb: flatbuffers.ByteBuffer|null = null;
  bb_pos = 0;
  __init(i:number, bb:flatbuffers.ByteBuffer):Location {
  this.bb_pos = i;
  this.bb = bb;
  return this;
}

static getRootAsLocation(bb:flatbuffers.ByteBuffer, obj?:Location):Location {
  return (obj || new Location()).__init(bb.readInt32(bb.position()) + bb.position(), bb);
}

static getSizePrefixedRootAsLocation(bb:flatbuffers.ByteBuffer, obj?:Location):Location {
  bb.setPosition(bb.position() + flatbuffers.SIZE_PREFIX_LENGTH);
  return (obj || new Location()).__init(bb.readInt32(bb.position()) + bb.position(), bb);
}

address():bigint|null {
  const offset = this.bb!.__offset(this.bb_pos, 4);
  return offset ? this.bb!.readUint64(this.bb_pos + offset) : null;
}

returnAddress():boolean|null {
  const offset = this.bb!.__offset(this.bb_pos, 6);
  return offset ? !!this.bb!.readInt8(this.bb_pos + offset) : null;
}

kernel():boolean|null {
  const offset = this.bb!.__offset(this.bb_pos, 8);
  return offset ? !!this.bb!.readInt8(this.bb_pos + offset) : null;
}

module():string|null
module(optionalEncoding:flatbuffers.Encoding):string|Uint8Array|null
module(optionalEncoding?:any):string|Uint8Array|null {
  const offset = this.bb!.__offset(this.bb_pos, 10);
  return offset ? this.bb!.__string(this.bb_pos + offset, optionalEncoding) : null;
}

offset():number|null {
  const offset = this.bb!.__offset(this.bb_pos, 12);
  return offset ? this.bb!.readFloat64(this.bb_pos + offset) : null;
}

buildId():string|null
buildId(optionalEncoding:flatbuffers.Encoding):string|Uint8Array|null
buildId(optionalEncoding?:any):string|Uint8Array|null {
  const offset = this.bb!.__offset(this.bb_pos, 14);
  return offset ? this.bb!.__string(this.bb_pos + offset, optionalEncoding) : null;
}

symbol():string|null
symbol(optionalEncoding:flatbuffers.Encoding):string|Uint8Array|null
symbol(optionalEncoding?:any):string|Uint8Array|null {
  const offset = this.bb!.__offset(this.bb_pos, 16);
  return offset ? this.bb!.__string(this.bb_pos + offset, optionalEncoding) : null;
}

linkageName():string|null
linkageName(optionalEncoding:flatbuffers.Encoding):string|Uint8Array|null
linkageName(optionalEncoding?:any):string|Uint8Array|null {
  const offset = this.bb!.__offset(this.bb_pos, 18);
  return offset ? this.bb!.__string(this.bb_pos + offset, optionalEncoding) : null;
}

file():string|null
file(optionalEncoding:flatbuffers.Encoding):string|Uint8Array|null
file(optionalEncoding?:any):string|Uint8Array|null {
  const offset = this.bb!.__offset(this.bb_pos, 20);
  return offset ? this.bb!.__string(this.bb_pos + offset, optionalEncoding) : null;
}

line():number|null {
  const offset = this.bb!.__offset(this.bb_pos, 22);
  return offset ? this.bb!.readInt32(this.bb_pos + offset) : null;
}

/**
 * Innermost first.
 */
inlinedInto(index: number, obj?:Frame):Frame|null {
  const offset = this.bb!.__offset(this.bb_pos, 24);
  return offset ? (obj || new Frame()).__init(this.bb!.__indirect(this.bb!.__vector(this.bb_pos + offset) + index * 4), this.bb!) : null;
}

inlinedIntoLength():number {
  const offset = this.bb!.__offset(this.bb_pos, 24);
  return offset ? this.bb!.__vector_len(this.bb_pos + offset) : 0;
}

static startLocation(builder:flatbuffers.Builder) {
  builder.startObject(11);
}

static addAddress(builder:flatbuffers.Builder, address:bigint) {
  builder.addFieldInt64(0, address, null);
}

static addReturnAddress(builder:flatbuffers.Builder, returnAddress:boolean) {
  builder.addFieldInt8(1, +returnAddress, null);
}

static addKernel(builder:flatbuffers.Builder, kernel:boolean) {
  builder.addFieldInt8(2, +kernel, null);
}

static addModule(builder:flatbuffers.Builder, moduleOffset:flatbuffers.Offset) {
  builder.addFieldOffset(3, moduleOffset, 0);
}

static addOffset(builder:flatbuffers.Builder, offset:number) {
  builder.addFieldFloat64(4, offset, null);
}

static addBuildId(builder:flatbuffers.Builder, buildIdOffset:flatbuffers.Offset) {
  builder.addFieldOffset(5, buildIdOffset, 0);
}

static addSymbol(builder:flatbuffers.Builder, symbolOffset:flatbuffers.Offset) {
  builder.addFieldOffset(6, symbolOffset, 0);
}

static addLinkageName(builder:flatbuffers.Builder, linkageNameOffset:flatbuffers.Offset) {
  builder.addFieldOffset(7, linkageNameOffset, 0);
}

static addFile(builder:flatbuffers.Builder, fileOffset:flatbuffers.Offset) {
  builder.addFieldOffset(8, fileOffset, 0);
}

static addLine(builder:flatbuffers.Builder, line:number) {
  builder.addFieldInt32(9, line, null);
}

static addInlinedInto(builder:flatbuffers.Builder, inlinedIntoOffset:flatbuffers.Offset) {
  builder.addFieldOffset(10, inlinedIntoOffset, 0);
}

static createInlinedIntoVector(builder:flatbuffers.Builder, data:flatbuffers.Offset[]):flatbuffers.Offset {
  builder.startVector(4, data.length, 4);
  for (let i = data.length - 1; i >= 0; i--) {
    builder.addOffset(data[i]!);
  }
  return builder.endVector();
}

static startInlinedIntoVector(builder:flatbuffers.Builder, numElems:number) {
  builder.startVector(4, numElems, 4);
}

static endLocation(builder:flatbuffers.Builder):flatbuffers.Offset {
  const offset = builder.endObject();
  return offset;
}

static createLocation(builder:flatbuffers.Builder, address:bigint|null, returnAddress:boolean|null, kernel:boolean|null, moduleOffset:flatbuffers.Offset, offset:number|null, buildIdOffset:flatbuffers.Offset, symbolOffset:flatbuffers.Offset, linkageNameOffset:flatbuffers.Offset, fileOffset:flatbuffers.Offset, line:number|null, inlinedIntoOffset:flatbuffers.Offset):flatbuffers.Offset {
  Location.startLocation(builder);
  if (address !== null)
    Location.addAddress(builder, address);
  if (returnAddress !== null)
    Location.addReturnAddress(builder, returnAddress);
  if (kernel !== null)
    Location.addKernel(builder, kernel);
  Location.addModule(builder, moduleOffset);
  if (offset !== null)
    Location.addOffset(builder, offset);
  Location.addBuildId(builder, buildIdOffset);
  Location.addSymbol(builder, symbolOffset);
  Location.addLinkageName(builder, linkageNameOffset);
  Location.addFile(builder, fileOffset);
  if (line !== null)
    Location.addLine(builder, line);
  Location.addInlinedInto(builder, inlinedIntoOffset);
  return Location.endLocation(builder);
}

unpack(): LocationT {
  return new LocationT(
    this.address(),
    this.returnAddress(),
    this.kernel(),
    this.module(),
    this.offset(),
    this.buildId(),
    this.symbol(),
    this.linkageName(),
    this.file(),
    this.line(),
    this.bb!.createObjList<Frame, FrameT>(this.inlinedInto.bind(this), this.inlinedIntoLength())
  );
}


unpackTo(_o: LocationT): void {
  _o.address = this.address();
  _o.returnAddress = this.returnAddress();
  _o.kernel = this.kernel();
  _o.module = this.module();
  _o.offset = this.offset();
  _o.buildId = this.buildId();
  _o.symbol = this.symbol();
  _o.linkageName = this.linkageName();
  _o.file = this.file();
  _o.line = this.line();
  _o.inlinedInto = this.bb!.createObjList<Frame, FrameT>(this.inlinedInto.bind(this), this.inlinedIntoLength());
}
}

export class LocationT implements flatbuffers.IGeneratedObject {
constructor(
  public address: bigint|null = null,
  public returnAddress: boolean|null = null,
  public kernel: boolean|null = null,
  public module: string|Uint8Array|null = null,
  public offset: number|null = null,
  public buildId: string|Uint8Array|null = null,
  public symbol: string|Uint8Array|null = null,
  public linkageName: string|Uint8Array|null = null,
  public file: string|Uint8Array|null = null,
  public line: number|null = null,
  public inlinedInto: (FrameT)[] = []
){}


pack(builder:flatbuffers.Builder): flatbuffers.Offset {
  const module = (this.module !== null ? builder.createString(this.module!) : 0);
  const buildId = (this.buildId !== null ? builder.createString(this.buildId!) : 0);
  const symbol = (this.symbol !== null ? builder.createString(this.symbol!) : 0);
  const linkageName = (this.linkageName !== null ? builder.createString(this.linkageName!) : 0);
  const file = (this.file !== null ? builder.createString(this.file!) : 0);
  const inlinedInto = Location.createInlinedIntoVector(builder, builder.createObjectOffsetList(this.inlinedInto));

  return Location.createLocation(builder,
    this.address,
    this.returnAddress,
    this.kernel,
    module,
    this.offset,
    buildId,
    symbol,
    linkageName,
    file,
    this.line,
    inlinedInto
  );
}
}

export class Samples implements flatbuffers.IUnpackableObject<SamplesT> {
  bb: flatbuffers.ByteBuffer|null = null;
  bb_pos = 0;
  __init(i:number, bb:flatbuffers.ByteBuffer):Samples {
  this.bb_pos = i;
  this.bb = bb;
  return this;
}

static getRootAsSamples(bb:flatbuffers.ByteBuffer, obj?:Samples):Samples {
  return (obj || new Samples()).__init(bb.readInt32(bb.position()) + bb.position(), bb);
}

static getSizePrefixedRootAsSamples(bb:flatbuffers.ByteBuffer, obj?:Samples):Samples {
  bb.setPosition(bb.position() + flatbuffers.SIZE_PREFIX_LENGTH);
  return (obj || new Samples()).__init(bb.readInt32(bb.position()) + bb.position(), bb);
}

/**
 * At most 1,048,576.
 */
rows():number {
  const offset = this.bb!.__offset(this.bb_pos, 4);
  return offset ? this.bb!.readUint32(this.bb_pos + offset) : 0;
}

columns(index: number, obj?:Column):Column|null {
  const offset = this.bb!.__offset(this.bb_pos, 6);
  return offset ? (obj || new Column()).__init(this.bb!.__indirect(this.bb!.__vector(this.bb_pos + offset) + index * 4), this.bb!) : null;
}

columnsLength():number {
  const offset = this.bb!.__offset(this.bb_pos, 6);
  return offset ? this.bb!.__vector_len(this.bb_pos + offset) : 0;
}

static startSamples(builder:flatbuffers.Builder) {
  builder.startObject(2);
}

static addRows(builder:flatbuffers.Builder, rows:number) {
  builder.addFieldInt32(0, rows, 0);
}

static addColumns(builder:flatbuffers.Builder, columnsOffset:flatbuffers.Offset) {
  builder.addFieldOffset(1, columnsOffset, 0);
}

static createColumnsVector(builder:flatbuffers.Builder, data:flatbuffers.Offset[]):flatbuffers.Offset {
  builder.startVector(4, data.length, 4);
  for (let i = data.length - 1; i >= 0; i--) {
    builder.addOffset(data[i]!);
  }
  return builder.endVector();
}

static startColumnsVector(builder:flatbuffers.Builder, numElems:number) {
  builder.startVector(4, numElems, 4);
}

static endSamples(builder:flatbuffers.Builder):flatbuffers.Offset {
  const offset = builder.endObject();
  return offset;
}

static createSamples(builder:flatbuffers.Builder, rows:number, columnsOffset:flatbuffers.Offset):flatbuffers.Offset {
  Samples.startSamples(builder);
  Samples.addRows(builder, rows);
  Samples.addColumns(builder, columnsOffset);
  return Samples.endSamples(builder);
}

unpack(): SamplesT {
  return new SamplesT(
    this.rows(),
    this.bb!.createObjList<Column, ColumnT>(this.columns.bind(this), this.columnsLength())
  );
}


unpackTo(_o: SamplesT): void {
  _o.rows = this.rows();
  _o.columns = this.bb!.createObjList<Column, ColumnT>(this.columns.bind(this), this.columnsLength());
}
}

export class SamplesT implements flatbuffers.IGeneratedObject {
constructor(
  public rows: number = 0,
  public columns: (ColumnT)[] = []
){}


pack(builder:flatbuffers.Builder): flatbuffers.Offset {
  const columns = Samples.createColumnsVector(builder, builder.createObjectOffsetList(this.columns));

  return Samples.createSamples(builder,
    this.rows,
    columns
  );
}
}

export class Tables implements flatbuffers.IUnpackableObject<TablesT> {
  bb: flatbuffers.ByteBuffer|null = null;
  bb_pos = 0;
  __init(i:number, bb:flatbuffers.ByteBuffer):Tables {
  this.bb_pos = i;
  this.bb = bb;
  return this;
}

static getRootAsTables(bb:flatbuffers.ByteBuffer, obj?:Tables):Tables {
  return (obj || new Tables()).__init(bb.readInt32(bb.position()) + bb.position(), bb);
}

static getSizePrefixedRootAsTables(bb:flatbuffers.ByteBuffer, obj?:Tables):Tables {
  bb.setPosition(bb.position() + flatbuffers.SIZE_PREFIX_LENGTH);
  return (obj || new Tables()).__init(bb.readInt32(bb.position()) + bb.position(), bb);
}

events(index: number, obj?:Event):Event|null {
  const offset = this.bb!.__offset(this.bb_pos, 4);
  return offset ? (obj || new Event()).__init(this.bb!.__indirect(this.bb!.__vector(this.bb_pos + offset) + index * 4), this.bb!) : null;
}

eventsLength():number {
  const offset = this.bb!.__offset(this.bb_pos, 4);
  return offset ? this.bb!.__vector_len(this.bb_pos + offset) : 0;
}

threads(index: number, obj?:Thread):Thread|null {
  const offset = this.bb!.__offset(this.bb_pos, 6);
  return offset ? (obj || new Thread()).__init(this.bb!.__indirect(this.bb!.__vector(this.bb_pos + offset) + index * 4), this.bb!) : null;
}

threadsLength():number {
  const offset = this.bb!.__offset(this.bb_pos, 6);
  return offset ? this.bb!.__vector_len(this.bb_pos + offset) : 0;
}

locations(index: number, obj?:Location):Location|null {
  const offset = this.bb!.__offset(this.bb_pos, 8);
  return offset ? (obj || new Location()).__init(this.bb!.__indirect(this.bb!.__vector(this.bb_pos + offset) + index * 4), this.bb!) : null;
}

locationsLength():number {
  const offset = this.bb!.__offset(this.bb_pos, 8);
  return offset ? this.bb!.__vector_len(this.bb_pos + offset) : 0;
}

/**
 * For each new stack, the stack of its callers (an earlier one, or -1) and its innermost frame.
 */
stackParents(index: number):number|null {
  const offset = this.bb!.__offset(this.bb_pos, 10);
  return offset ? this.bb!.readInt32(this.bb!.__vector(this.bb_pos + offset) + index * 4) : 0;
}

stackParentsLength():number {
  const offset = this.bb!.__offset(this.bb_pos, 10);
  return offset ? this.bb!.__vector_len(this.bb_pos + offset) : 0;
}

stackParentsArray():Int32Array|null {
  const offset = this.bb!.__offset(this.bb_pos, 10);
  return offset ? new Int32Array(this.bb!.bytes().buffer, this.bb!.bytes().byteOffset + this.bb!.__vector(this.bb_pos + offset), this.bb!.__vector_len(this.bb_pos + offset)) : null;
}

stackLocations(index: number):number|null {
  const offset = this.bb!.__offset(this.bb_pos, 12);
  return offset ? this.bb!.readInt32(this.bb!.__vector(this.bb_pos + offset) + index * 4) : 0;
}

stackLocationsLength():number {
  const offset = this.bb!.__offset(this.bb_pos, 12);
  return offset ? this.bb!.__vector_len(this.bb_pos + offset) : 0;
}

stackLocationsArray():Int32Array|null {
  const offset = this.bb!.__offset(this.bb_pos, 12);
  return offset ? new Int32Array(this.bb!.bytes().buffer, this.bb!.bytes().byteOffset + this.bb!.__vector(this.bb_pos + offset), this.bb!.__vector_len(this.bb_pos + offset)) : null;
}

labelSets(index: number, obj?:LabelSet):LabelSet|null {
  const offset = this.bb!.__offset(this.bb_pos, 14);
  return offset ? (obj || new LabelSet()).__init(this.bb!.__indirect(this.bb!.__vector(this.bb_pos + offset) + index * 4), this.bb!) : null;
}

labelSetsLength():number {
  const offset = this.bb!.__offset(this.bb_pos, 14);
  return offset ? this.bb!.__vector_len(this.bb_pos + offset) : 0;
}

static startTables(builder:flatbuffers.Builder) {
  builder.startObject(6);
}

static addEvents(builder:flatbuffers.Builder, eventsOffset:flatbuffers.Offset) {
  builder.addFieldOffset(0, eventsOffset, 0);
}

static createEventsVector(builder:flatbuffers.Builder, data:flatbuffers.Offset[]):flatbuffers.Offset {
  builder.startVector(4, data.length, 4);
  for (let i = data.length - 1; i >= 0; i--) {
    builder.addOffset(data[i]!);
  }
  return builder.endVector();
}

static startEventsVector(builder:flatbuffers.Builder, numElems:number) {
  builder.startVector(4, numElems, 4);
}

static addThreads(builder:flatbuffers.Builder, threadsOffset:flatbuffers.Offset) {
  builder.addFieldOffset(1, threadsOffset, 0);
}

static createThreadsVector(builder:flatbuffers.Builder, data:flatbuffers.Offset[]):flatbuffers.Offset {
  builder.startVector(4, data.length, 4);
  for (let i = data.length - 1; i >= 0; i--) {
    builder.addOffset(data[i]!);
  }
  return builder.endVector();
}

static startThreadsVector(builder:flatbuffers.Builder, numElems:number) {
  builder.startVector(4, numElems, 4);
}

static addLocations(builder:flatbuffers.Builder, locationsOffset:flatbuffers.Offset) {
  builder.addFieldOffset(2, locationsOffset, 0);
}

static createLocationsVector(builder:flatbuffers.Builder, data:flatbuffers.Offset[]):flatbuffers.Offset {
  builder.startVector(4, data.length, 4);
  for (let i = data.length - 1; i >= 0; i--) {
    builder.addOffset(data[i]!);
  }
  return builder.endVector();
}

static startLocationsVector(builder:flatbuffers.Builder, numElems:number) {
  builder.startVector(4, numElems, 4);
}

static addStackParents(builder:flatbuffers.Builder, stackParentsOffset:flatbuffers.Offset) {
  builder.addFieldOffset(3, stackParentsOffset, 0);
}

static createStackParentsVector(builder:flatbuffers.Builder, data:number[]|Int32Array):flatbuffers.Offset;
/**
 * @deprecated This Uint8Array overload will be removed in the future.
 */
static createStackParentsVector(builder:flatbuffers.Builder, data:number[]|Uint8Array):flatbuffers.Offset;
static createStackParentsVector(builder:flatbuffers.Builder, data:number[]|Int32Array|Uint8Array):flatbuffers.Offset {
  builder.startVector(4, data.length, 4);
  for (let i = data.length - 1; i >= 0; i--) {
    builder.addInt32(data[i]!);
  }
  return builder.endVector();
}

static startStackParentsVector(builder:flatbuffers.Builder, numElems:number) {
  builder.startVector(4, numElems, 4);
}

static addStackLocations(builder:flatbuffers.Builder, stackLocationsOffset:flatbuffers.Offset) {
  builder.addFieldOffset(4, stackLocationsOffset, 0);
}

static createStackLocationsVector(builder:flatbuffers.Builder, data:number[]|Int32Array):flatbuffers.Offset;
/**
 * @deprecated This Uint8Array overload will be removed in the future.
 */
static createStackLocationsVector(builder:flatbuffers.Builder, data:number[]|Uint8Array):flatbuffers.Offset;
static createStackLocationsVector(builder:flatbuffers.Builder, data:number[]|Int32Array|Uint8Array):flatbuffers.Offset {
  builder.startVector(4, data.length, 4);
  for (let i = data.length - 1; i >= 0; i--) {
    builder.addInt32(data[i]!);
  }
  return builder.endVector();
}

static startStackLocationsVector(builder:flatbuffers.Builder, numElems:number) {
  builder.startVector(4, numElems, 4);
}

static addLabelSets(builder:flatbuffers.Builder, labelSetsOffset:flatbuffers.Offset) {
  builder.addFieldOffset(5, labelSetsOffset, 0);
}

static createLabelSetsVector(builder:flatbuffers.Builder, data:flatbuffers.Offset[]):flatbuffers.Offset {
  builder.startVector(4, data.length, 4);
  for (let i = data.length - 1; i >= 0; i--) {
    builder.addOffset(data[i]!);
  }
  return builder.endVector();
}

static startLabelSetsVector(builder:flatbuffers.Builder, numElems:number) {
  builder.startVector(4, numElems, 4);
}

static endTables(builder:flatbuffers.Builder):flatbuffers.Offset {
  const offset = builder.endObject();
  return offset;
}

static createTables(builder:flatbuffers.Builder, eventsOffset:flatbuffers.Offset, threadsOffset:flatbuffers.Offset, locationsOffset:flatbuffers.Offset, stackParentsOffset:flatbuffers.Offset, stackLocationsOffset:flatbuffers.Offset, labelSetsOffset:flatbuffers.Offset):flatbuffers.Offset {
  Tables.startTables(builder);
  Tables.addEvents(builder, eventsOffset);
  Tables.addThreads(builder, threadsOffset);
  Tables.addLocations(builder, locationsOffset);
  Tables.addStackParents(builder, stackParentsOffset);
  Tables.addStackLocations(builder, stackLocationsOffset);
  Tables.addLabelSets(builder, labelSetsOffset);
  return Tables.endTables(builder);
}

unpack(): TablesT {
  return new TablesT(
    this.bb!.createObjList<Event, EventT>(this.events.bind(this), this.eventsLength()),
    this.bb!.createObjList<Thread, ThreadT>(this.threads.bind(this), this.threadsLength()),
    this.bb!.createObjList<Location, LocationT>(this.locations.bind(this), this.locationsLength()),
    this.bb!.createScalarList<number>(this.stackParents.bind(this), this.stackParentsLength()),
    this.bb!.createScalarList<number>(this.stackLocations.bind(this), this.stackLocationsLength()),
    this.bb!.createObjList<LabelSet, LabelSetT>(this.labelSets.bind(this), this.labelSetsLength())
  );
}


unpackTo(_o: TablesT): void {
  _o.events = this.bb!.createObjList<Event, EventT>(this.events.bind(this), this.eventsLength());
  _o.threads = this.bb!.createObjList<Thread, ThreadT>(this.threads.bind(this), this.threadsLength());
  _o.locations = this.bb!.createObjList<Location, LocationT>(this.locations.bind(this), this.locationsLength());
  _o.stackParents = this.bb!.createScalarList<number>(this.stackParents.bind(this), this.stackParentsLength());
  _o.stackLocations = this.bb!.createScalarList<number>(this.stackLocations.bind(this), this.stackLocationsLength());
  _o.labelSets = this.bb!.createObjList<LabelSet, LabelSetT>(this.labelSets.bind(this), this.labelSetsLength());
}
}

export class TablesT implements flatbuffers.IGeneratedObject {
constructor(
  public events: (EventT)[] = [],
  public threads: (ThreadT)[] = [],
  public locations: (LocationT)[] = [],
  public stackParents: (number)[] = [],
  public stackLocations: (number)[] = [],
  public labelSets: (LabelSetT)[] = []
){}


pack(builder:flatbuffers.Builder): flatbuffers.Offset {
  const events = Tables.createEventsVector(builder, builder.createObjectOffsetList(this.events));
  const threads = Tables.createThreadsVector(builder, builder.createObjectOffsetList(this.threads));
  const locations = Tables.createLocationsVector(builder, builder.createObjectOffsetList(this.locations));
  const stackParents = Tables.createStackParentsVector(builder, this.stackParents);
  const stackLocations = Tables.createStackLocationsVector(builder, this.stackLocations);
  const labelSets = Tables.createLabelSetsVector(builder, builder.createObjectOffsetList(this.labelSets));

  return Tables.createTables(builder,
    events,
    threads,
    locations,
    stackParents,
    stackLocations,
    labelSets
  );
}
}

export class Thread implements flatbuffers.IUnpackableObject<ThreadT> {
  bb: flatbuffers.ByteBuffer|null = null;
  bb_pos = 0;
  __init(i:number, bb:flatbuffers.ByteBuffer):Thread {
  this.bb_pos = i;
  this.bb = bb;
  return this;
}

static getRootAsThread(bb:flatbuffers.ByteBuffer, obj?:Thread):Thread {
  return (obj || new Thread()).__init(bb.readInt32(bb.position()) + bb.position(), bb);
}

static getSizePrefixedRootAsThread(bb:flatbuffers.ByteBuffer, obj?:Thread):Thread {
  bb.setPosition(bb.position() + flatbuffers.SIZE_PREFIX_LENGTH);
  return (obj || new Thread()).__init(bb.readInt32(bb.position()) + bb.position(), bb);
}

pid():number|null {
  const offset = this.bb!.__offset(this.bb_pos, 4);
  return offset ? this.bb!.readFloat64(this.bb_pos + offset) : null;
}

tid():number|null {
  const offset = this.bb!.__offset(this.bb_pos, 6);
  return offset ? this.bb!.readFloat64(this.bb_pos + offset) : null;
}

name():string|null
name(optionalEncoding:flatbuffers.Encoding):string|Uint8Array|null
name(optionalEncoding?:any):string|Uint8Array|null {
  const offset = this.bb!.__offset(this.bb_pos, 8);
  return offset ? this.bb!.__string(this.bb_pos + offset, optionalEncoding) : null;
}

process():string|null
process(optionalEncoding:flatbuffers.Encoding):string|Uint8Array|null
process(optionalEncoding?:any):string|Uint8Array|null {
  const offset = this.bb!.__offset(this.bb_pos, 10);
  return offset ? this.bb!.__string(this.bb_pos + offset, optionalEncoding) : null;
}

host():string|null
host(optionalEncoding:flatbuffers.Encoding):string|Uint8Array|null
host(optionalEncoding?:any):string|Uint8Array|null {
  const offset = this.bb!.__offset(this.bb_pos, 12);
  return offset ? this.bb!.__string(this.bb_pos + offset, optionalEncoding) : null;
}

static startThread(builder:flatbuffers.Builder) {
  builder.startObject(5);
}

static addPid(builder:flatbuffers.Builder, pid:number) {
  builder.addFieldFloat64(0, pid, null);
}

static addTid(builder:flatbuffers.Builder, tid:number) {
  builder.addFieldFloat64(1, tid, null);
}

static addName(builder:flatbuffers.Builder, nameOffset:flatbuffers.Offset) {
  builder.addFieldOffset(2, nameOffset, 0);
}

static addProcess(builder:flatbuffers.Builder, processOffset:flatbuffers.Offset) {
  builder.addFieldOffset(3, processOffset, 0);
}

static addHost(builder:flatbuffers.Builder, hostOffset:flatbuffers.Offset) {
  builder.addFieldOffset(4, hostOffset, 0);
}

static endThread(builder:flatbuffers.Builder):flatbuffers.Offset {
  const offset = builder.endObject();
  return offset;
}

static createThread(builder:flatbuffers.Builder, pid:number|null, tid:number|null, nameOffset:flatbuffers.Offset, processOffset:flatbuffers.Offset, hostOffset:flatbuffers.Offset):flatbuffers.Offset {
  Thread.startThread(builder);
  if (pid !== null)
    Thread.addPid(builder, pid);
  if (tid !== null)
    Thread.addTid(builder, tid);
  Thread.addName(builder, nameOffset);
  Thread.addProcess(builder, processOffset);
  Thread.addHost(builder, hostOffset);
  return Thread.endThread(builder);
}

unpack(): ThreadT {
  return new ThreadT(
    this.pid(),
    this.tid(),
    this.name(),
    this.process(),
    this.host()
  );
}


unpackTo(_o: ThreadT): void {
  _o.pid = this.pid();
  _o.tid = this.tid();
  _o.name = this.name();
  _o.process = this.process();
  _o.host = this.host();
}
}

export class ThreadT implements flatbuffers.IGeneratedObject {
constructor(
  public pid: number|null = null,
  public tid: number|null = null,
  public name: string|Uint8Array|null = null,
  public process: string|Uint8Array|null = null,
  public host: string|Uint8Array|null = null
){}


pack(builder:flatbuffers.Builder): flatbuffers.Offset {
  const name = (this.name !== null ? builder.createString(this.name!) : 0);
  const process = (this.process !== null ? builder.createString(this.process!) : 0);
  const host = (this.host !== null ? builder.createString(this.host!) : 0);

  return Thread.createThread(builder,
    this.pid,
    this.tid,
    name,
    process,
    host
  );
}
}

export enum ChunkKind {
  /**
   * A Facts table. The last one counts.
   */
  Facts = 1,

  /**
   * A Dictionary of dictionary.fbs. It replaces an earlier one with the same slot.
   */
  Dictionary = 2,

  /**
   * A Tables table. Its entries are appended to those of earlier chunks.
   */
  Tables = 3,

  /**
   * A Samples table. It points only at entries of earlier chunks.
   */
  Samples = 4,

  /**
   * Empty. A file without it was cut short.
   */
  End = 5,

  /**
   * Since version 2. A dictionary that is stored as its difference from an earlier one, and has a slot like it. The
   * payload is JSON: [BASE, PATCH, REPLACEMENTS]. BASE is the position of a Dictionary chunk among the file's. In that
   * dictionary's JSON text, each first of the pairs in REPLACEMENTS gives way to its second, and then PATCH is applied.
   * A patch is a plain value that replaces, [VALUE] for an object or a list that replaces, [] for a member that goes,
   * or an object of patches by key. For a list the keys are indices and "length", and a text counts as the list of
   * its pieces, each of which ends after a comma or a line feed.
   */
  Run = 6
}
