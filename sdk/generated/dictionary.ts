// Generated from schemas/dictionary.fbs by scripts/generate.js. Do not edit.
import * as flatbuffers from 'flatbuffers';

export class Access implements flatbuffers.IUnpackableObject<AccessT> {
  bb: flatbuffers.ByteBuffer|null = null;
  bb_pos = 0;
  __init(i:number, bb:flatbuffers.ByteBuffer):Access {
  this.bb_pos = i;
  this.bb = bb;
  return this;
}

static getRootAsAccess(bb:flatbuffers.ByteBuffer, obj?:Access):Access {
  return (obj || new Access()).__init(bb.readInt32(bb.position()) + bb.position(), bb);
}

static getSizePrefixedRootAsAccess(bb:flatbuffers.ByteBuffer, obj?:Access):Access {
  bb.setPosition(bb.position() + flatbuffers.SIZE_PREFIX_LENGTH);
  return (obj || new Access()).__init(bb.readInt32(bb.position()) + bb.position(), bb);
}

address():bigint {
  const offset = this.bb!.__offset(this.bb_pos, 4);
  return offset ? this.bb!.readUint64(this.bb_pos + offset) : BigInt('0');
}

size():bigint {
  const offset = this.bb!.__offset(this.bb_pos, 6);
  return offset ? this.bb!.readUint64(this.bb_pos + offset) : BigInt('0');
}

base():string|null
base(optionalEncoding:flatbuffers.Encoding):string|Uint8Array|null
base(optionalEncoding?:any):string|Uint8Array|null {
  const offset = this.bb!.__offset(this.bb_pos, 8);
  return offset ? this.bb!.__string(this.bb_pos + offset, optionalEncoding) : null;
}

index():string|null
index(optionalEncoding:flatbuffers.Encoding):string|Uint8Array|null
index(optionalEncoding?:any):string|Uint8Array|null {
  const offset = this.bb!.__offset(this.bb_pos, 10);
  return offset ? this.bb!.__string(this.bb_pos + offset, optionalEncoding) : null;
}

scale():number|null {
  const offset = this.bb!.__offset(this.bb_pos, 12);
  return offset ? this.bb!.readUint32(this.bb_pos + offset) : null;
}

displacement():bigint|null {
  const offset = this.bb!.__offset(this.bb_pos, 14);
  return offset ? this.bb!.readInt64(this.bb_pos + offset) : null;
}

overwrites():boolean|null {
  const offset = this.bb!.__offset(this.bb_pos, 16);
  return offset ? !!this.bb!.readInt8(this.bb_pos + offset) : null;
}

pid():number|null {
  const offset = this.bb!.__offset(this.bb_pos, 18);
  return offset ? this.bb!.readUint32(this.bb_pos + offset) : null;
}

from():bigint|null {
  const offset = this.bb!.__offset(this.bb_pos, 20);
  return offset ? this.bb!.readUint64(this.bb_pos + offset) : null;
}

until():bigint|null {
  const offset = this.bb!.__offset(this.bb_pos, 22);
  return offset ? this.bb!.readUint64(this.bb_pos + offset) : null;
}

host():string|null
host(optionalEncoding:flatbuffers.Encoding):string|Uint8Array|null
host(optionalEncoding?:any):string|Uint8Array|null {
  const offset = this.bb!.__offset(this.bb_pos, 24);
  return offset ? this.bb!.__string(this.bb_pos + offset, optionalEncoding) : null;
}

static startAccess(builder:flatbuffers.Builder) {
  builder.startObject(11);
}

static addAddress(builder:flatbuffers.Builder, address:bigint) {
  builder.addFieldInt64(0, address, BigInt('0'));
}

static addSize(builder:flatbuffers.Builder, size:bigint) {
  builder.addFieldInt64(1, size, BigInt('0'));
}

static addBase(builder:flatbuffers.Builder, baseOffset:flatbuffers.Offset) {
  builder.addFieldOffset(2, baseOffset, 0);
}

static addIndex(builder:flatbuffers.Builder, indexOffset:flatbuffers.Offset) {
  builder.addFieldOffset(3, indexOffset, 0);
}

static addScale(builder:flatbuffers.Builder, scale:number) {
  builder.addFieldInt32(4, scale, null);
}

static addDisplacement(builder:flatbuffers.Builder, displacement:bigint) {
  builder.addFieldInt64(5, displacement, null);
}

static addOverwrites(builder:flatbuffers.Builder, overwrites:boolean) {
  builder.addFieldInt8(6, +overwrites, null);
}

static addPid(builder:flatbuffers.Builder, pid:number) {
  builder.addFieldInt32(7, pid, null);
}

static addFrom(builder:flatbuffers.Builder, from:bigint) {
  builder.addFieldInt64(8, from, null);
}

static addUntil(builder:flatbuffers.Builder, until:bigint) {
  builder.addFieldInt64(9, until, null);
}

static addHost(builder:flatbuffers.Builder, hostOffset:flatbuffers.Offset) {
  builder.addFieldOffset(10, hostOffset, 0);
}

static endAccess(builder:flatbuffers.Builder):flatbuffers.Offset {
  const offset = builder.endObject();
  return offset;
}

static createAccess(builder:flatbuffers.Builder, address:bigint, size:bigint, baseOffset:flatbuffers.Offset, indexOffset:flatbuffers.Offset, scale:number|null, displacement:bigint|null, overwrites:boolean|null, pid:number|null, from:bigint|null, until:bigint|null, hostOffset:flatbuffers.Offset):flatbuffers.Offset {
  Access.startAccess(builder);
  Access.addAddress(builder, address);
  Access.addSize(builder, size);
  Access.addBase(builder, baseOffset);
  Access.addIndex(builder, indexOffset);
  if (scale !== null)
    Access.addScale(builder, scale);
  if (displacement !== null)
    Access.addDisplacement(builder, displacement);
  if (overwrites !== null)
    Access.addOverwrites(builder, overwrites);
  if (pid !== null)
    Access.addPid(builder, pid);
  if (from !== null)
    Access.addFrom(builder, from);
  if (until !== null)
    Access.addUntil(builder, until);
  Access.addHost(builder, hostOffset);
  return Access.endAccess(builder);
}

unpack(): AccessT {
  return new AccessT(
    this.address(),
    this.size(),
    this.base(),
    this.index(),
    this.scale(),
    this.displacement(),
    this.overwrites(),
    this.pid(),
    this.from(),
    this.until(),
    this.host()
  );
}


unpackTo(_o: AccessT): void {
  _o.address = this.address();
  _o.size = this.size();
  _o.base = this.base();
  _o.index = this.index();
  _o.scale = this.scale();
  _o.displacement = this.displacement();
  _o.overwrites = this.overwrites();
  _o.pid = this.pid();
  _o.from = this.from();
  _o.until = this.until();
  _o.host = this.host();
}
}

export class AccessT implements flatbuffers.IGeneratedObject {
constructor(
  public address: bigint = BigInt('0'),
  public size: bigint = BigInt('0'),
  public base: string|Uint8Array|null = null,
  public index: string|Uint8Array|null = null,
  public scale: number|null = null,
  public displacement: bigint|null = null,
  public overwrites: boolean|null = null,
  public pid: number|null = null,
  public from: bigint|null = null,
  public until: bigint|null = null,
  public host: string|Uint8Array|null = null
){}


pack(builder:flatbuffers.Builder): flatbuffers.Offset {
  const base = (this.base !== null ? builder.createString(this.base!) : 0);
  const index = (this.index !== null ? builder.createString(this.index!) : 0);
  const host = (this.host !== null ? builder.createString(this.host!) : 0);

  return Access.createAccess(builder,
    this.address,
    this.size,
    base,
    index,
    this.scale,
    this.displacement,
    this.overwrites,
    this.pid,
    this.from,
    this.until,
    host
  );
}
}

export class Code implements flatbuffers.IUnpackableObject<CodeT> {
  bb: flatbuffers.ByteBuffer|null = null;
  bb_pos = 0;
  __init(i:number, bb:flatbuffers.ByteBuffer):Code {
  this.bb_pos = i;
  this.bb = bb;
  return this;
}

static getRootAsCode(bb:flatbuffers.ByteBuffer, obj?:Code):Code {
  return (obj || new Code()).__init(bb.readInt32(bb.position()) + bb.position(), bb);
}

static getSizePrefixedRootAsCode(bb:flatbuffers.ByteBuffer, obj?:Code):Code {
  bb.setPosition(bb.position() + flatbuffers.SIZE_PREFIX_LENGTH);
  return (obj || new Code()).__init(bb.readInt32(bb.position()) + bb.position(), bb);
}

address():bigint|null {
  const offset = this.bb!.__offset(this.bb_pos, 4);
  return offset ? this.bb!.readUint64(this.bb_pos + offset) : null;
}

size():bigint|null {
  const offset = this.bb!.__offset(this.bb_pos, 6);
  return offset ? this.bb!.readUint64(this.bb_pos + offset) : null;
}

file():string|null
file(optionalEncoding:flatbuffers.Encoding):string|Uint8Array|null
file(optionalEncoding?:any):string|Uint8Array|null {
  const offset = this.bb!.__offset(this.bb_pos, 8);
  return offset ? this.bb!.__string(this.bb_pos + offset, optionalEncoding) : null;
}

/**
 * Empty, or the first and the last line.
 */
lines(index: number):number|null {
  const offset = this.bb!.__offset(this.bb_pos, 10);
  return offset ? this.bb!.readUint32(this.bb!.__vector(this.bb_pos + offset) + index * 4) : 0;
}

linesLength():number {
  const offset = this.bb!.__offset(this.bb_pos, 10);
  return offset ? this.bb!.__vector_len(this.bb_pos + offset) : 0;
}

linesArray():Uint32Array|null {
  const offset = this.bb!.__offset(this.bb_pos, 10);
  return offset ? new Uint32Array(this.bb!.bytes().buffer, this.bb!.bytes().byteOffset + this.bb!.__vector(this.bb_pos + offset), this.bb!.__vector_len(this.bb_pos + offset)) : null;
}

symbol():string|null
symbol(optionalEncoding:flatbuffers.Encoding):string|Uint8Array|null
symbol(optionalEncoding?:any):string|Uint8Array|null {
  const offset = this.bb!.__offset(this.bb_pos, 12);
  return offset ? this.bb!.__string(this.bb_pos + offset, optionalEncoding) : null;
}

symbolPrefix():string|null
symbolPrefix(optionalEncoding:flatbuffers.Encoding):string|Uint8Array|null
symbolPrefix(optionalEncoding?:any):string|Uint8Array|null {
  const offset = this.bb!.__offset(this.bb_pos, 14);
  return offset ? this.bb!.__string(this.bb_pos + offset, optionalEncoding) : null;
}

level():string|null
level(optionalEncoding:flatbuffers.Encoding):string|Uint8Array|null
level(optionalEncoding?:any):string|Uint8Array|null {
  const offset = this.bb!.__offset(this.bb_pos, 16);
  return offset ? this.bb!.__string(this.bb_pos + offset, optionalEncoding) : null;
}

component():string|null
component(optionalEncoding:flatbuffers.Encoding):string|Uint8Array|null
component(optionalEncoding?:any):string|Uint8Array|null {
  const offset = this.bb!.__offset(this.bb_pos, 18);
  return offset ? this.bb!.__string(this.bb_pos + offset, optionalEncoding) : null;
}

shared():boolean|null {
  const offset = this.bb!.__offset(this.bb_pos, 20);
  return offset ? !!this.bb!.readInt8(this.bb_pos + offset) : null;
}

pid():number|null {
  const offset = this.bb!.__offset(this.bb_pos, 22);
  return offset ? this.bb!.readUint32(this.bb_pos + offset) : null;
}

from():bigint|null {
  const offset = this.bb!.__offset(this.bb_pos, 24);
  return offset ? this.bb!.readUint64(this.bb_pos + offset) : null;
}

until():bigint|null {
  const offset = this.bb!.__offset(this.bb_pos, 26);
  return offset ? this.bb!.readUint64(this.bb_pos + offset) : null;
}

during(obj?:ComponentRef):ComponentRef|null {
  const offset = this.bb!.__offset(this.bb_pos, 28);
  return offset ? (obj || new ComponentRef()).__init(this.bb!.__indirect(this.bb_pos + offset), this.bb!) : null;
}

host():string|null
host(optionalEncoding:flatbuffers.Encoding):string|Uint8Array|null
host(optionalEncoding?:any):string|Uint8Array|null {
  const offset = this.bb!.__offset(this.bb_pos, 30);
  return offset ? this.bb!.__string(this.bb_pos + offset, optionalEncoding) : null;
}

tid():bigint|null {
  const offset = this.bb!.__offset(this.bb_pos, 32);
  return offset ? this.bb!.readUint64(this.bb_pos + offset) : null;
}

thread():string|null
thread(optionalEncoding:flatbuffers.Encoding):string|Uint8Array|null
thread(optionalEncoding?:any):string|Uint8Array|null {
  const offset = this.bb!.__offset(this.bb_pos, 34);
  return offset ? this.bb!.__string(this.bb_pos + offset, optionalEncoding) : null;
}

static startCode(builder:flatbuffers.Builder) {
  builder.startObject(16);
}

static addAddress(builder:flatbuffers.Builder, address:bigint) {
  builder.addFieldInt64(0, address, null);
}

static addSize(builder:flatbuffers.Builder, size:bigint) {
  builder.addFieldInt64(1, size, null);
}

static addFile(builder:flatbuffers.Builder, fileOffset:flatbuffers.Offset) {
  builder.addFieldOffset(2, fileOffset, 0);
}

static addLines(builder:flatbuffers.Builder, linesOffset:flatbuffers.Offset) {
  builder.addFieldOffset(3, linesOffset, 0);
}

static createLinesVector(builder:flatbuffers.Builder, data:number[]|Uint32Array):flatbuffers.Offset;
/**
 * @deprecated This Uint8Array overload will be removed in the future.
 */
static createLinesVector(builder:flatbuffers.Builder, data:number[]|Uint8Array):flatbuffers.Offset;
static createLinesVector(builder:flatbuffers.Builder, data:number[]|Uint32Array|Uint8Array):flatbuffers.Offset {
  builder.startVector(4, data.length, 4);
  for (let i = data.length - 1; i >= 0; i--) {
    builder.addInt32(data[i]!);
  }
  return builder.endVector();
}

static startLinesVector(builder:flatbuffers.Builder, numElems:number) {
  builder.startVector(4, numElems, 4);
}

static addSymbol(builder:flatbuffers.Builder, symbolOffset:flatbuffers.Offset) {
  builder.addFieldOffset(4, symbolOffset, 0);
}

static addSymbolPrefix(builder:flatbuffers.Builder, symbolPrefixOffset:flatbuffers.Offset) {
  builder.addFieldOffset(5, symbolPrefixOffset, 0);
}

static addLevel(builder:flatbuffers.Builder, levelOffset:flatbuffers.Offset) {
  builder.addFieldOffset(6, levelOffset, 0);
}

static addComponent(builder:flatbuffers.Builder, componentOffset:flatbuffers.Offset) {
  builder.addFieldOffset(7, componentOffset, 0);
}

static addShared(builder:flatbuffers.Builder, shared:boolean) {
  builder.addFieldInt8(8, +shared, null);
}

static addPid(builder:flatbuffers.Builder, pid:number) {
  builder.addFieldInt32(9, pid, null);
}

static addFrom(builder:flatbuffers.Builder, from:bigint) {
  builder.addFieldInt64(10, from, null);
}

static addUntil(builder:flatbuffers.Builder, until:bigint) {
  builder.addFieldInt64(11, until, null);
}

static addDuring(builder:flatbuffers.Builder, duringOffset:flatbuffers.Offset) {
  builder.addFieldOffset(12, duringOffset, 0);
}

static addHost(builder:flatbuffers.Builder, hostOffset:flatbuffers.Offset) {
  builder.addFieldOffset(13, hostOffset, 0);
}

static addTid(builder:flatbuffers.Builder, tid:bigint) {
  builder.addFieldInt64(14, tid, null);
}

static addThread(builder:flatbuffers.Builder, threadOffset:flatbuffers.Offset) {
  builder.addFieldOffset(15, threadOffset, 0);
}

static endCode(builder:flatbuffers.Builder):flatbuffers.Offset {
  const offset = builder.endObject();
  return offset;
}


unpack(): CodeT {
  return new CodeT(
    this.address(),
    this.size(),
    this.file(),
    this.bb!.createScalarList<number>(this.lines.bind(this), this.linesLength()),
    this.symbol(),
    this.symbolPrefix(),
    this.level(),
    this.component(),
    this.shared(),
    this.pid(),
    this.from(),
    this.until(),
    (this.during() !== null ? this.during()!.unpack() : null),
    this.host(),
    this.tid(),
    this.thread()
  );
}


unpackTo(_o: CodeT): void {
  _o.address = this.address();
  _o.size = this.size();
  _o.file = this.file();
  _o.lines = this.bb!.createScalarList<number>(this.lines.bind(this), this.linesLength());
  _o.symbol = this.symbol();
  _o.symbolPrefix = this.symbolPrefix();
  _o.level = this.level();
  _o.component = this.component();
  _o.shared = this.shared();
  _o.pid = this.pid();
  _o.from = this.from();
  _o.until = this.until();
  _o.during = (this.during() !== null ? this.during()!.unpack() : null);
  _o.host = this.host();
  _o.tid = this.tid();
  _o.thread = this.thread();
}
}

export class CodeT implements flatbuffers.IGeneratedObject {
constructor(
  public address: bigint|null = null,
  public size: bigint|null = null,
  public file: string|Uint8Array|null = null,
  public lines: (number)[] = [],
  public symbol: string|Uint8Array|null = null,
  public symbolPrefix: string|Uint8Array|null = null,
  public level: string|Uint8Array|null = null,
  public component: string|Uint8Array|null = null,
  public shared: boolean|null = null,
  public pid: number|null = null,
  public from: bigint|null = null,
  public until: bigint|null = null,
  public during: ComponentRefT|null = null,
  public host: string|Uint8Array|null = null,
  public tid: bigint|null = null,
  public thread: string|Uint8Array|null = null
){}


pack(builder:flatbuffers.Builder): flatbuffers.Offset {
  const file = (this.file !== null ? builder.createString(this.file!) : 0);
  const lines = Code.createLinesVector(builder, this.lines);
  const symbol = (this.symbol !== null ? builder.createString(this.symbol!) : 0);
  const symbolPrefix = (this.symbolPrefix !== null ? builder.createString(this.symbolPrefix!) : 0);
  const level = (this.level !== null ? builder.createString(this.level!) : 0);
  const component = (this.component !== null ? builder.createString(this.component!) : 0);
  const during = (this.during !== null ? this.during!.pack(builder) : 0);
  const host = (this.host !== null ? builder.createString(this.host!) : 0);
  const thread = (this.thread !== null ? builder.createString(this.thread!) : 0);

  Code.startCode(builder);
  if (this.address !== null)
    Code.addAddress(builder, this.address);
  if (this.size !== null)
    Code.addSize(builder, this.size);
  Code.addFile(builder, file);
  Code.addLines(builder, lines);
  Code.addSymbol(builder, symbol);
  Code.addSymbolPrefix(builder, symbolPrefix);
  Code.addLevel(builder, level);
  Code.addComponent(builder, component);
  if (this.shared !== null)
    Code.addShared(builder, this.shared);
  if (this.pid !== null)
    Code.addPid(builder, this.pid);
  if (this.from !== null)
    Code.addFrom(builder, this.from);
  if (this.until !== null)
    Code.addUntil(builder, this.until);
  Code.addDuring(builder, during);
  Code.addHost(builder, host);
  if (this.tid !== null)
    Code.addTid(builder, this.tid);
  Code.addThread(builder, thread);

  return Code.endCode(builder);
}
}

export class Component implements flatbuffers.IUnpackableObject<ComponentT> {
  bb: flatbuffers.ByteBuffer|null = null;
  bb_pos = 0;
  __init(i:number, bb:flatbuffers.ByteBuffer):Component {
  this.bb_pos = i;
  this.bb = bb;
  return this;
}

static getRootAsComponent(bb:flatbuffers.ByteBuffer, obj?:Component):Component {
  return (obj || new Component()).__init(bb.readInt32(bb.position()) + bb.position(), bb);
}

static getSizePrefixedRootAsComponent(bb:flatbuffers.ByteBuffer, obj?:Component):Component {
  bb.setPosition(bb.position() + flatbuffers.SIZE_PREFIX_LENGTH);
  return (obj || new Component()).__init(bb.readInt32(bb.position()) + bb.position(), bb);
}

id():string|null
id(optionalEncoding:flatbuffers.Encoding):string|Uint8Array|null
id(optionalEncoding?:any):string|Uint8Array|null {
  const offset = this.bb!.__offset(this.bb_pos, 4);
  return offset ? this.bb!.__string(this.bb_pos + offset, optionalEncoding) : null;
}

name():string|null
name(optionalEncoding:flatbuffers.Encoding):string|Uint8Array|null
name(optionalEncoding?:any):string|Uint8Array|null {
  const offset = this.bb!.__offset(this.bb_pos, 6);
  return offset ? this.bb!.__string(this.bb_pos + offset, optionalEncoding) : null;
}

kind():string|null
kind(optionalEncoding:flatbuffers.Encoding):string|Uint8Array|null
kind(optionalEncoding?:any):string|Uint8Array|null {
  const offset = this.bb!.__offset(this.bb_pos, 8);
  return offset ? this.bb!.__string(this.bb_pos + offset, optionalEncoding) : null;
}

parent():string|null
parent(optionalEncoding:flatbuffers.Encoding):string|Uint8Array|null
parent(optionalEncoding?:any):string|Uint8Array|null {
  const offset = this.bb!.__offset(this.bb_pos, 10);
  return offset ? this.bb!.__string(this.bb_pos + offset, optionalEncoding) : null;
}

/**
 * A JSON object.
 */
attributes():string|null
attributes(optionalEncoding:flatbuffers.Encoding):string|Uint8Array|null
attributes(optionalEncoding?:any):string|Uint8Array|null {
  const offset = this.bb!.__offset(this.bb_pos, 12);
  return offset ? this.bb!.__string(this.bb_pos + offset, optionalEncoding) : null;
}

static startComponent(builder:flatbuffers.Builder) {
  builder.startObject(5);
}

static addId(builder:flatbuffers.Builder, idOffset:flatbuffers.Offset) {
  builder.addFieldOffset(0, idOffset, 0);
}

static addName(builder:flatbuffers.Builder, nameOffset:flatbuffers.Offset) {
  builder.addFieldOffset(1, nameOffset, 0);
}

static addKind(builder:flatbuffers.Builder, kindOffset:flatbuffers.Offset) {
  builder.addFieldOffset(2, kindOffset, 0);
}

static addParent(builder:flatbuffers.Builder, parentOffset:flatbuffers.Offset) {
  builder.addFieldOffset(3, parentOffset, 0);
}

static addAttributes(builder:flatbuffers.Builder, attributesOffset:flatbuffers.Offset) {
  builder.addFieldOffset(4, attributesOffset, 0);
}

static endComponent(builder:flatbuffers.Builder):flatbuffers.Offset {
  const offset = builder.endObject();
  return offset;
}

static createComponent(builder:flatbuffers.Builder, idOffset:flatbuffers.Offset, nameOffset:flatbuffers.Offset, kindOffset:flatbuffers.Offset, parentOffset:flatbuffers.Offset, attributesOffset:flatbuffers.Offset):flatbuffers.Offset {
  Component.startComponent(builder);
  Component.addId(builder, idOffset);
  Component.addName(builder, nameOffset);
  Component.addKind(builder, kindOffset);
  Component.addParent(builder, parentOffset);
  Component.addAttributes(builder, attributesOffset);
  return Component.endComponent(builder);
}

unpack(): ComponentT {
  return new ComponentT(
    this.id(),
    this.name(),
    this.kind(),
    this.parent(),
    this.attributes()
  );
}


unpackTo(_o: ComponentT): void {
  _o.id = this.id();
  _o.name = this.name();
  _o.kind = this.kind();
  _o.parent = this.parent();
  _o.attributes = this.attributes();
}
}

export class ComponentT implements flatbuffers.IGeneratedObject {
constructor(
  public id: string|Uint8Array|null = null,
  public name: string|Uint8Array|null = null,
  public kind: string|Uint8Array|null = null,
  public parent: string|Uint8Array|null = null,
  public attributes: string|Uint8Array|null = null
){}


pack(builder:flatbuffers.Builder): flatbuffers.Offset {
  const id = (this.id !== null ? builder.createString(this.id!) : 0);
  const name = (this.name !== null ? builder.createString(this.name!) : 0);
  const kind = (this.kind !== null ? builder.createString(this.kind!) : 0);
  const parent = (this.parent !== null ? builder.createString(this.parent!) : 0);
  const attributes = (this.attributes !== null ? builder.createString(this.attributes!) : 0);

  return Component.createComponent(builder,
    id,
    name,
    kind,
    parent,
    attributes
  );
}
}

export class ComponentRef implements flatbuffers.IUnpackableObject<ComponentRefT> {
  bb: flatbuffers.ByteBuffer|null = null;
  bb_pos = 0;
  __init(i:number, bb:flatbuffers.ByteBuffer):ComponentRef {
  this.bb_pos = i;
  this.bb = bb;
  return this;
}

static getRootAsComponentRef(bb:flatbuffers.ByteBuffer, obj?:ComponentRef):ComponentRef {
  return (obj || new ComponentRef()).__init(bb.readInt32(bb.position()) + bb.position(), bb);
}

static getSizePrefixedRootAsComponentRef(bb:flatbuffers.ByteBuffer, obj?:ComponentRef):ComponentRef {
  bb.setPosition(bb.position() + flatbuffers.SIZE_PREFIX_LENGTH);
  return (obj || new ComponentRef()).__init(bb.readInt32(bb.position()) + bb.position(), bb);
}

level():string|null
level(optionalEncoding:flatbuffers.Encoding):string|Uint8Array|null
level(optionalEncoding?:any):string|Uint8Array|null {
  const offset = this.bb!.__offset(this.bb_pos, 4);
  return offset ? this.bb!.__string(this.bb_pos + offset, optionalEncoding) : null;
}

component():string|null
component(optionalEncoding:flatbuffers.Encoding):string|Uint8Array|null
component(optionalEncoding?:any):string|Uint8Array|null {
  const offset = this.bb!.__offset(this.bb_pos, 6);
  return offset ? this.bb!.__string(this.bb_pos + offset, optionalEncoding) : null;
}

static startComponentRef(builder:flatbuffers.Builder) {
  builder.startObject(2);
}

static addLevel(builder:flatbuffers.Builder, levelOffset:flatbuffers.Offset) {
  builder.addFieldOffset(0, levelOffset, 0);
}

static addComponent(builder:flatbuffers.Builder, componentOffset:flatbuffers.Offset) {
  builder.addFieldOffset(1, componentOffset, 0);
}

static endComponentRef(builder:flatbuffers.Builder):flatbuffers.Offset {
  const offset = builder.endObject();
  return offset;
}

static createComponentRef(builder:flatbuffers.Builder, levelOffset:flatbuffers.Offset, componentOffset:flatbuffers.Offset):flatbuffers.Offset {
  ComponentRef.startComponentRef(builder);
  ComponentRef.addLevel(builder, levelOffset);
  ComponentRef.addComponent(builder, componentOffset);
  return ComponentRef.endComponentRef(builder);
}

unpack(): ComponentRefT {
  return new ComponentRefT(
    this.level(),
    this.component()
  );
}


unpackTo(_o: ComponentRefT): void {
  _o.level = this.level();
  _o.component = this.component();
}
}

export class ComponentRefT implements flatbuffers.IGeneratedObject {
constructor(
  public level: string|Uint8Array|null = null,
  public component: string|Uint8Array|null = null
){}


pack(builder:flatbuffers.Builder): flatbuffers.Offset {
  const level = (this.level !== null ? builder.createString(this.level!) : 0);
  const component = (this.component !== null ? builder.createString(this.component!) : 0);

  return ComponentRef.createComponentRef(builder,
    level,
    component
  );
}
}

export class Dictionary implements flatbuffers.IUnpackableObject<DictionaryT> {
  bb: flatbuffers.ByteBuffer|null = null;
  bb_pos = 0;
  __init(i:number, bb:flatbuffers.ByteBuffer):Dictionary {
  this.bb_pos = i;
  this.bb = bb;
  return this;
}

static getRootAsDictionary(bb:flatbuffers.ByteBuffer, obj?:Dictionary):Dictionary {
  return (obj || new Dictionary()).__init(bb.readInt32(bb.position()) + bb.position(), bb);
}

static getSizePrefixedRootAsDictionary(bb:flatbuffers.ByteBuffer, obj?:Dictionary):Dictionary {
  bb.setPosition(bb.position() + flatbuffers.SIZE_PREFIX_LENGTH);
  return (obj || new Dictionary()).__init(bb.readInt32(bb.position()) + bb.position(), bb);
}

static bufferHasIdentifier(bb:flatbuffers.ByteBuffer):boolean {
  return bb.__has_identifier('TPDI');
}

version():number {
  const offset = this.bb!.__offset(this.bb_pos, 4);
  return offset ? this.bb!.readUint32(this.bb_pos + offset) : 0;
}

engine():string|null
engine(optionalEncoding:flatbuffers.Encoding):string|Uint8Array|null
engine(optionalEncoding?:any):string|Uint8Array|null {
  const offset = this.bb!.__offset(this.bb_pos, 6);
  return offset ? this.bb!.__string(this.bb_pos + offset, optionalEncoding) : null;
}

name():string|null
name(optionalEncoding:flatbuffers.Encoding):string|Uint8Array|null
name(optionalEncoding?:any):string|Uint8Array|null {
  const offset = this.bb!.__offset(this.bb_pos, 8);
  return offset ? this.bb!.__string(this.bb_pos + offset, optionalEncoding) : null;
}

levels(index: number, obj?:Level):Level|null {
  const offset = this.bb!.__offset(this.bb_pos, 10);
  return offset ? (obj || new Level()).__init(this.bb!.__indirect(this.bb!.__vector(this.bb_pos + offset) + index * 4), this.bb!) : null;
}

levelsLength():number {
  const offset = this.bb!.__offset(this.bb_pos, 10);
  return offset ? this.bb!.__vector_len(this.bb_pos + offset) : 0;
}

logs(index: number, obj?:Log):Log|null {
  const offset = this.bb!.__offset(this.bb_pos, 12);
  return offset ? (obj || new Log()).__init(this.bb!.__indirect(this.bb!.__vector(this.bb_pos + offset) + index * 4), this.bb!) : null;
}

logsLength():number {
  const offset = this.bb!.__offset(this.bb_pos, 12);
  return offset ? this.bb!.__vector_len(this.bb_pos + offset) : 0;
}

code(index: number, obj?:Code):Code|null {
  const offset = this.bb!.__offset(this.bb_pos, 14);
  return offset ? (obj || new Code()).__init(this.bb!.__indirect(this.bb!.__vector(this.bb_pos + offset) + index * 4), this.bb!) : null;
}

codeLength():number {
  const offset = this.bb!.__offset(this.bb_pos, 14);
  return offset ? this.bb!.__vector_len(this.bb_pos + offset) : 0;
}

tags(index: number, obj?:Tag):Tag|null {
  const offset = this.bb!.__offset(this.bb_pos, 16);
  return offset ? (obj || new Tag()).__init(this.bb!.__indirect(this.bb!.__vector(this.bb_pos + offset) + index * 4), this.bb!) : null;
}

tagsLength():number {
  const offset = this.bb!.__offset(this.bb_pos, 16);
  return offset ? this.bb!.__vector_len(this.bb_pos + offset) : 0;
}

spans(index: number, obj?:Span):Span|null {
  const offset = this.bb!.__offset(this.bb_pos, 18);
  return offset ? (obj || new Span()).__init(this.bb!.__indirect(this.bb!.__vector(this.bb_pos + offset) + index * 4), this.bb!) : null;
}

spansLength():number {
  const offset = this.bb!.__offset(this.bb_pos, 18);
  return offset ? this.bb!.__vector_len(this.bb_pos + offset) : 0;
}

sources(index: number, obj?:Source):Source|null {
  const offset = this.bb!.__offset(this.bb_pos, 20);
  return offset ? (obj || new Source()).__init(this.bb!.__indirect(this.bb!.__vector(this.bb_pos + offset) + index * 4), this.bb!) : null;
}

sourcesLength():number {
  const offset = this.bb!.__offset(this.bb_pos, 20);
  return offset ? this.bb!.__vector_len(this.bb_pos + offset) : 0;
}

flow(index: number, obj?:Flow):Flow|null {
  const offset = this.bb!.__offset(this.bb_pos, 22);
  return offset ? (obj || new Flow()).__init(this.bb!.__indirect(this.bb!.__vector(this.bb_pos + offset) + index * 4), this.bb!) : null;
}

flowLength():number {
  const offset = this.bb!.__offset(this.bb_pos, 22);
  return offset ? this.bb!.__vector_len(this.bb_pos + offset) : 0;
}

accesses(index: number, obj?:Access):Access|null {
  const offset = this.bb!.__offset(this.bb_pos, 24);
  return offset ? (obj || new Access()).__init(this.bb!.__indirect(this.bb!.__vector(this.bb_pos + offset) + index * 4), this.bb!) : null;
}

accessesLength():number {
  const offset = this.bb!.__offset(this.bb_pos, 24);
  return offset ? this.bb!.__vector_len(this.bb_pos + offset) : 0;
}

regions(index: number, obj?:Region):Region|null {
  const offset = this.bb!.__offset(this.bb_pos, 26);
  return offset ? (obj || new Region()).__init(this.bb!.__indirect(this.bb!.__vector(this.bb_pos + offset) + index * 4), this.bb!) : null;
}

regionsLength():number {
  const offset = this.bb!.__offset(this.bb_pos, 26);
  return offset ? this.bb!.__vector_len(this.bb_pos + offset) : 0;
}

/**
 * A JSON object.
 */
attributes():string|null
attributes(optionalEncoding:flatbuffers.Encoding):string|Uint8Array|null
attributes(optionalEncoding?:any):string|Uint8Array|null {
  const offset = this.bb!.__offset(this.bb_pos, 28);
  return offset ? this.bb!.__string(this.bb_pos + offset, optionalEncoding) : null;
}

plan():string|null
plan(optionalEncoding:flatbuffers.Encoding):string|Uint8Array|null
plan(optionalEncoding?:any):string|Uint8Array|null {
  const offset = this.bb!.__offset(this.bb_pos, 30);
  return offset ? this.bb!.__string(this.bb_pos + offset, optionalEncoding) : null;
}

description():string|null
description(optionalEncoding:flatbuffers.Encoding):string|Uint8Array|null
description(optionalEncoding?:any):string|Uint8Array|null {
  const offset = this.bb!.__offset(this.bb_pos, 32);
  return offset ? this.bb!.__string(this.bb_pos + offset, optionalEncoding) : null;
}

run(obj?:Run):Run|null {
  const offset = this.bb!.__offset(this.bb_pos, 34);
  return offset ? (obj || new Run()).__init(this.bb!.__indirect(this.bb_pos + offset), this.bb!) : null;
}

/**
 * When the clock of its times read zero, in nanoseconds since 1970.
 */
clockZero():bigint|null {
  const offset = this.bb!.__offset(this.bb_pos, 36);
  return offset ? this.bb!.readUint64(this.bb_pos + offset) : null;
}

static startDictionary(builder:flatbuffers.Builder) {
  builder.startObject(17);
}

static addVersion(builder:flatbuffers.Builder, version:number) {
  builder.addFieldInt32(0, version, 0);
}

static addEngine(builder:flatbuffers.Builder, engineOffset:flatbuffers.Offset) {
  builder.addFieldOffset(1, engineOffset, 0);
}

static addName(builder:flatbuffers.Builder, nameOffset:flatbuffers.Offset) {
  builder.addFieldOffset(2, nameOffset, 0);
}

static addLevels(builder:flatbuffers.Builder, levelsOffset:flatbuffers.Offset) {
  builder.addFieldOffset(3, levelsOffset, 0);
}

static createLevelsVector(builder:flatbuffers.Builder, data:flatbuffers.Offset[]):flatbuffers.Offset {
  builder.startVector(4, data.length, 4);
  for (let i = data.length - 1; i >= 0; i--) {
    builder.addOffset(data[i]!);
  }
  return builder.endVector();
}

static startLevelsVector(builder:flatbuffers.Builder, numElems:number) {
  builder.startVector(4, numElems, 4);
}

static addLogs(builder:flatbuffers.Builder, logsOffset:flatbuffers.Offset) {
  builder.addFieldOffset(4, logsOffset, 0);
}

static createLogsVector(builder:flatbuffers.Builder, data:flatbuffers.Offset[]):flatbuffers.Offset {
  builder.startVector(4, data.length, 4);
  for (let i = data.length - 1; i >= 0; i--) {
    builder.addOffset(data[i]!);
  }
  return builder.endVector();
}

static startLogsVector(builder:flatbuffers.Builder, numElems:number) {
  builder.startVector(4, numElems, 4);
}

static addCode(builder:flatbuffers.Builder, codeOffset:flatbuffers.Offset) {
  builder.addFieldOffset(5, codeOffset, 0);
}

static createCodeVector(builder:flatbuffers.Builder, data:flatbuffers.Offset[]):flatbuffers.Offset {
  builder.startVector(4, data.length, 4);
  for (let i = data.length - 1; i >= 0; i--) {
    builder.addOffset(data[i]!);
  }
  return builder.endVector();
}

static startCodeVector(builder:flatbuffers.Builder, numElems:number) {
  builder.startVector(4, numElems, 4);
}

static addTags(builder:flatbuffers.Builder, tagsOffset:flatbuffers.Offset) {
  builder.addFieldOffset(6, tagsOffset, 0);
}

static createTagsVector(builder:flatbuffers.Builder, data:flatbuffers.Offset[]):flatbuffers.Offset {
  builder.startVector(4, data.length, 4);
  for (let i = data.length - 1; i >= 0; i--) {
    builder.addOffset(data[i]!);
  }
  return builder.endVector();
}

static startTagsVector(builder:flatbuffers.Builder, numElems:number) {
  builder.startVector(4, numElems, 4);
}

static addSpans(builder:flatbuffers.Builder, spansOffset:flatbuffers.Offset) {
  builder.addFieldOffset(7, spansOffset, 0);
}

static createSpansVector(builder:flatbuffers.Builder, data:flatbuffers.Offset[]):flatbuffers.Offset {
  builder.startVector(4, data.length, 4);
  for (let i = data.length - 1; i >= 0; i--) {
    builder.addOffset(data[i]!);
  }
  return builder.endVector();
}

static startSpansVector(builder:flatbuffers.Builder, numElems:number) {
  builder.startVector(4, numElems, 4);
}

static addSources(builder:flatbuffers.Builder, sourcesOffset:flatbuffers.Offset) {
  builder.addFieldOffset(8, sourcesOffset, 0);
}

static createSourcesVector(builder:flatbuffers.Builder, data:flatbuffers.Offset[]):flatbuffers.Offset {
  builder.startVector(4, data.length, 4);
  for (let i = data.length - 1; i >= 0; i--) {
    builder.addOffset(data[i]!);
  }
  return builder.endVector();
}

static startSourcesVector(builder:flatbuffers.Builder, numElems:number) {
  builder.startVector(4, numElems, 4);
}

static addFlow(builder:flatbuffers.Builder, flowOffset:flatbuffers.Offset) {
  builder.addFieldOffset(9, flowOffset, 0);
}

static createFlowVector(builder:flatbuffers.Builder, data:flatbuffers.Offset[]):flatbuffers.Offset {
  builder.startVector(4, data.length, 4);
  for (let i = data.length - 1; i >= 0; i--) {
    builder.addOffset(data[i]!);
  }
  return builder.endVector();
}

static startFlowVector(builder:flatbuffers.Builder, numElems:number) {
  builder.startVector(4, numElems, 4);
}

static addAccesses(builder:flatbuffers.Builder, accessesOffset:flatbuffers.Offset) {
  builder.addFieldOffset(10, accessesOffset, 0);
}

static createAccessesVector(builder:flatbuffers.Builder, data:flatbuffers.Offset[]):flatbuffers.Offset {
  builder.startVector(4, data.length, 4);
  for (let i = data.length - 1; i >= 0; i--) {
    builder.addOffset(data[i]!);
  }
  return builder.endVector();
}

static startAccessesVector(builder:flatbuffers.Builder, numElems:number) {
  builder.startVector(4, numElems, 4);
}

static addRegions(builder:flatbuffers.Builder, regionsOffset:flatbuffers.Offset) {
  builder.addFieldOffset(11, regionsOffset, 0);
}

static createRegionsVector(builder:flatbuffers.Builder, data:flatbuffers.Offset[]):flatbuffers.Offset {
  builder.startVector(4, data.length, 4);
  for (let i = data.length - 1; i >= 0; i--) {
    builder.addOffset(data[i]!);
  }
  return builder.endVector();
}

static startRegionsVector(builder:flatbuffers.Builder, numElems:number) {
  builder.startVector(4, numElems, 4);
}

static addAttributes(builder:flatbuffers.Builder, attributesOffset:flatbuffers.Offset) {
  builder.addFieldOffset(12, attributesOffset, 0);
}

static addPlan(builder:flatbuffers.Builder, planOffset:flatbuffers.Offset) {
  builder.addFieldOffset(13, planOffset, 0);
}

static addDescription(builder:flatbuffers.Builder, descriptionOffset:flatbuffers.Offset) {
  builder.addFieldOffset(14, descriptionOffset, 0);
}

static addRun(builder:flatbuffers.Builder, runOffset:flatbuffers.Offset) {
  builder.addFieldOffset(15, runOffset, 0);
}

static addClockZero(builder:flatbuffers.Builder, clockZero:bigint) {
  builder.addFieldInt64(16, clockZero, null);
}

static endDictionary(builder:flatbuffers.Builder):flatbuffers.Offset {
  const offset = builder.endObject();
  return offset;
}

static finishDictionaryBuffer(builder:flatbuffers.Builder, offset:flatbuffers.Offset) {
  builder.finish(offset, 'TPDI');
}

static finishSizePrefixedDictionaryBuffer(builder:flatbuffers.Builder, offset:flatbuffers.Offset) {
  builder.finish(offset, 'TPDI', true);
}


unpack(): DictionaryT {
  return new DictionaryT(
    this.version(),
    this.engine(),
    this.name(),
    this.bb!.createObjList<Level, LevelT>(this.levels.bind(this), this.levelsLength()),
    this.bb!.createObjList<Log, LogT>(this.logs.bind(this), this.logsLength()),
    this.bb!.createObjList<Code, CodeT>(this.code.bind(this), this.codeLength()),
    this.bb!.createObjList<Tag, TagT>(this.tags.bind(this), this.tagsLength()),
    this.bb!.createObjList<Span, SpanT>(this.spans.bind(this), this.spansLength()),
    this.bb!.createObjList<Source, SourceT>(this.sources.bind(this), this.sourcesLength()),
    this.bb!.createObjList<Flow, FlowT>(this.flow.bind(this), this.flowLength()),
    this.bb!.createObjList<Access, AccessT>(this.accesses.bind(this), this.accessesLength()),
    this.bb!.createObjList<Region, RegionT>(this.regions.bind(this), this.regionsLength()),
    this.attributes(),
    this.plan(),
    this.description(),
    (this.run() !== null ? this.run()!.unpack() : null),
    this.clockZero()
  );
}


unpackTo(_o: DictionaryT): void {
  _o.version = this.version();
  _o.engine = this.engine();
  _o.name = this.name();
  _o.levels = this.bb!.createObjList<Level, LevelT>(this.levels.bind(this), this.levelsLength());
  _o.logs = this.bb!.createObjList<Log, LogT>(this.logs.bind(this), this.logsLength());
  _o.code = this.bb!.createObjList<Code, CodeT>(this.code.bind(this), this.codeLength());
  _o.tags = this.bb!.createObjList<Tag, TagT>(this.tags.bind(this), this.tagsLength());
  _o.spans = this.bb!.createObjList<Span, SpanT>(this.spans.bind(this), this.spansLength());
  _o.sources = this.bb!.createObjList<Source, SourceT>(this.sources.bind(this), this.sourcesLength());
  _o.flow = this.bb!.createObjList<Flow, FlowT>(this.flow.bind(this), this.flowLength());
  _o.accesses = this.bb!.createObjList<Access, AccessT>(this.accesses.bind(this), this.accessesLength());
  _o.regions = this.bb!.createObjList<Region, RegionT>(this.regions.bind(this), this.regionsLength());
  _o.attributes = this.attributes();
  _o.plan = this.plan();
  _o.description = this.description();
  _o.run = (this.run() !== null ? this.run()!.unpack() : null);
  _o.clockZero = this.clockZero();
}
}

export class DictionaryT implements flatbuffers.IGeneratedObject {
constructor(
  public version: number = 0,
  public engine: string|Uint8Array|null = null,
  public name: string|Uint8Array|null = null,
  public levels: (LevelT)[] = [],
  public logs: (LogT)[] = [],
  public code: (CodeT)[] = [],
  public tags: (TagT)[] = [],
  public spans: (SpanT)[] = [],
  public sources: (SourceT)[] = [],
  public flow: (FlowT)[] = [],
  public accesses: (AccessT)[] = [],
  public regions: (RegionT)[] = [],
  public attributes: string|Uint8Array|null = null,
  public plan: string|Uint8Array|null = null,
  public description: string|Uint8Array|null = null,
  public run: RunT|null = null,
  public clockZero: bigint|null = null
){}


pack(builder:flatbuffers.Builder): flatbuffers.Offset {
  const engine = (this.engine !== null ? builder.createString(this.engine!) : 0);
  const name = (this.name !== null ? builder.createString(this.name!) : 0);
  const levels = Dictionary.createLevelsVector(builder, builder.createObjectOffsetList(this.levels));
  const logs = Dictionary.createLogsVector(builder, builder.createObjectOffsetList(this.logs));
  const code = Dictionary.createCodeVector(builder, builder.createObjectOffsetList(this.code));
  const tags = Dictionary.createTagsVector(builder, builder.createObjectOffsetList(this.tags));
  const spans = Dictionary.createSpansVector(builder, builder.createObjectOffsetList(this.spans));
  const sources = Dictionary.createSourcesVector(builder, builder.createObjectOffsetList(this.sources));
  const flow = Dictionary.createFlowVector(builder, builder.createObjectOffsetList(this.flow));
  const accesses = Dictionary.createAccessesVector(builder, builder.createObjectOffsetList(this.accesses));
  const regions = Dictionary.createRegionsVector(builder, builder.createObjectOffsetList(this.regions));
  const attributes = (this.attributes !== null ? builder.createString(this.attributes!) : 0);
  const plan = (this.plan !== null ? builder.createString(this.plan!) : 0);
  const description = (this.description !== null ? builder.createString(this.description!) : 0);
  const run = (this.run !== null ? this.run!.pack(builder) : 0);

  Dictionary.startDictionary(builder);
  Dictionary.addVersion(builder, this.version);
  Dictionary.addEngine(builder, engine);
  Dictionary.addName(builder, name);
  Dictionary.addLevels(builder, levels);
  Dictionary.addLogs(builder, logs);
  Dictionary.addCode(builder, code);
  Dictionary.addTags(builder, tags);
  Dictionary.addSpans(builder, spans);
  Dictionary.addSources(builder, sources);
  Dictionary.addFlow(builder, flow);
  Dictionary.addAccesses(builder, accesses);
  Dictionary.addRegions(builder, regions);
  Dictionary.addAttributes(builder, attributes);
  Dictionary.addPlan(builder, plan);
  Dictionary.addDescription(builder, description);
  Dictionary.addRun(builder, run);
  if (this.clockZero !== null)
    Dictionary.addClockZero(builder, this.clockZero);

  return Dictionary.endDictionary(builder);
}
}

export class Flow implements flatbuffers.IUnpackableObject<FlowT> {
  bb: flatbuffers.ByteBuffer|null = null;
  bb_pos = 0;
  __init(i:number, bb:flatbuffers.ByteBuffer):Flow {
  this.bb_pos = i;
  this.bb = bb;
  return this;
}

static getRootAsFlow(bb:flatbuffers.ByteBuffer, obj?:Flow):Flow {
  return (obj || new Flow()).__init(bb.readInt32(bb.position()) + bb.position(), bb);
}

static getSizePrefixedRootAsFlow(bb:flatbuffers.ByteBuffer, obj?:Flow):Flow {
  bb.setPosition(bb.position() + flatbuffers.SIZE_PREFIX_LENGTH);
  return (obj || new Flow()).__init(bb.readInt32(bb.position()) + bb.position(), bb);
}

address():bigint {
  const offset = this.bb!.__offset(this.bb_pos, 4);
  return offset ? this.bb!.readUint64(this.bb_pos + offset) : BigInt('0');
}

size():bigint {
  const offset = this.bb!.__offset(this.bb_pos, 6);
  return offset ? this.bb!.readUint64(this.bb_pos + offset) : BigInt('0');
}

targets(index: number, obj?:FlowTarget):FlowTarget|null {
  const offset = this.bb!.__offset(this.bb_pos, 8);
  return offset ? (obj || new FlowTarget()).__init(this.bb!.__indirect(this.bb!.__vector(this.bb_pos + offset) + index * 4), this.bb!) : null;
}

targetsLength():number {
  const offset = this.bb!.__offset(this.bb_pos, 8);
  return offset ? this.bb!.__vector_len(this.bb_pos + offset) : 0;
}

pid():number|null {
  const offset = this.bb!.__offset(this.bb_pos, 10);
  return offset ? this.bb!.readUint32(this.bb_pos + offset) : null;
}

from():bigint|null {
  const offset = this.bb!.__offset(this.bb_pos, 12);
  return offset ? this.bb!.readUint64(this.bb_pos + offset) : null;
}

until():bigint|null {
  const offset = this.bb!.__offset(this.bb_pos, 14);
  return offset ? this.bb!.readUint64(this.bb_pos + offset) : null;
}

host():string|null
host(optionalEncoding:flatbuffers.Encoding):string|Uint8Array|null
host(optionalEncoding?:any):string|Uint8Array|null {
  const offset = this.bb!.__offset(this.bb_pos, 16);
  return offset ? this.bb!.__string(this.bb_pos + offset, optionalEncoding) : null;
}

static startFlow(builder:flatbuffers.Builder) {
  builder.startObject(7);
}

static addAddress(builder:flatbuffers.Builder, address:bigint) {
  builder.addFieldInt64(0, address, BigInt('0'));
}

static addSize(builder:flatbuffers.Builder, size:bigint) {
  builder.addFieldInt64(1, size, BigInt('0'));
}

static addTargets(builder:flatbuffers.Builder, targetsOffset:flatbuffers.Offset) {
  builder.addFieldOffset(2, targetsOffset, 0);
}

static createTargetsVector(builder:flatbuffers.Builder, data:flatbuffers.Offset[]):flatbuffers.Offset {
  builder.startVector(4, data.length, 4);
  for (let i = data.length - 1; i >= 0; i--) {
    builder.addOffset(data[i]!);
  }
  return builder.endVector();
}

static startTargetsVector(builder:flatbuffers.Builder, numElems:number) {
  builder.startVector(4, numElems, 4);
}

static addPid(builder:flatbuffers.Builder, pid:number) {
  builder.addFieldInt32(3, pid, null);
}

static addFrom(builder:flatbuffers.Builder, from:bigint) {
  builder.addFieldInt64(4, from, null);
}

static addUntil(builder:flatbuffers.Builder, until:bigint) {
  builder.addFieldInt64(5, until, null);
}

static addHost(builder:flatbuffers.Builder, hostOffset:flatbuffers.Offset) {
  builder.addFieldOffset(6, hostOffset, 0);
}

static endFlow(builder:flatbuffers.Builder):flatbuffers.Offset {
  const offset = builder.endObject();
  return offset;
}

static createFlow(builder:flatbuffers.Builder, address:bigint, size:bigint, targetsOffset:flatbuffers.Offset, pid:number|null, from:bigint|null, until:bigint|null, hostOffset:flatbuffers.Offset):flatbuffers.Offset {
  Flow.startFlow(builder);
  Flow.addAddress(builder, address);
  Flow.addSize(builder, size);
  Flow.addTargets(builder, targetsOffset);
  if (pid !== null)
    Flow.addPid(builder, pid);
  if (from !== null)
    Flow.addFrom(builder, from);
  if (until !== null)
    Flow.addUntil(builder, until);
  Flow.addHost(builder, hostOffset);
  return Flow.endFlow(builder);
}

unpack(): FlowT {
  return new FlowT(
    this.address(),
    this.size(),
    this.bb!.createObjList<FlowTarget, FlowTargetT>(this.targets.bind(this), this.targetsLength()),
    this.pid(),
    this.from(),
    this.until(),
    this.host()
  );
}


unpackTo(_o: FlowT): void {
  _o.address = this.address();
  _o.size = this.size();
  _o.targets = this.bb!.createObjList<FlowTarget, FlowTargetT>(this.targets.bind(this), this.targetsLength());
  _o.pid = this.pid();
  _o.from = this.from();
  _o.until = this.until();
  _o.host = this.host();
}
}

export class FlowT implements flatbuffers.IGeneratedObject {
constructor(
  public address: bigint = BigInt('0'),
  public size: bigint = BigInt('0'),
  public targets: (FlowTargetT)[] = [],
  public pid: number|null = null,
  public from: bigint|null = null,
  public until: bigint|null = null,
  public host: string|Uint8Array|null = null
){}


pack(builder:flatbuffers.Builder): flatbuffers.Offset {
  const targets = Flow.createTargetsVector(builder, builder.createObjectOffsetList(this.targets));
  const host = (this.host !== null ? builder.createString(this.host!) : 0);

  return Flow.createFlow(builder,
    this.address,
    this.size,
    targets,
    this.pid,
    this.from,
    this.until,
    host
  );
}
}

export class FlowTarget implements flatbuffers.IUnpackableObject<FlowTargetT> {
  bb: flatbuffers.ByteBuffer|null = null;
  bb_pos = 0;
  __init(i:number, bb:flatbuffers.ByteBuffer):FlowTarget {
  this.bb_pos = i;
  this.bb = bb;
  return this;
}

static getRootAsFlowTarget(bb:flatbuffers.ByteBuffer, obj?:FlowTarget):FlowTarget {
  return (obj || new FlowTarget()).__init(bb.readInt32(bb.position()) + bb.position(), bb);
}

static getSizePrefixedRootAsFlowTarget(bb:flatbuffers.ByteBuffer, obj?:FlowTarget):FlowTarget {
  bb.setPosition(bb.position() + flatbuffers.SIZE_PREFIX_LENGTH);
  return (obj || new FlowTarget()).__init(bb.readInt32(bb.position()) + bb.position(), bb);
}

offset():number {
  const offset = this.bb!.__offset(this.bb_pos, 4);
  return offset ? this.bb!.readUint32(this.bb_pos + offset) : 0;
}

predecessors(index: number):number|null {
  const offset = this.bb!.__offset(this.bb_pos, 6);
  return offset ? this.bb!.readUint32(this.bb!.__vector(this.bb_pos + offset) + index * 4) : 0;
}

predecessorsLength():number {
  const offset = this.bb!.__offset(this.bb_pos, 6);
  return offset ? this.bb!.__vector_len(this.bb_pos + offset) : 0;
}

predecessorsArray():Uint32Array|null {
  const offset = this.bb!.__offset(this.bb_pos, 6);
  return offset ? new Uint32Array(this.bb!.bytes().buffer, this.bb!.bytes().byteOffset + this.bb!.__vector(this.bb_pos + offset), this.bb!.__vector_len(this.bb_pos + offset)) : null;
}

static startFlowTarget(builder:flatbuffers.Builder) {
  builder.startObject(2);
}

static addOffset(builder:flatbuffers.Builder, offset:number) {
  builder.addFieldInt32(0, offset, 0);
}

static addPredecessors(builder:flatbuffers.Builder, predecessorsOffset:flatbuffers.Offset) {
  builder.addFieldOffset(1, predecessorsOffset, 0);
}

static createPredecessorsVector(builder:flatbuffers.Builder, data:number[]|Uint32Array):flatbuffers.Offset;
/**
 * @deprecated This Uint8Array overload will be removed in the future.
 */
static createPredecessorsVector(builder:flatbuffers.Builder, data:number[]|Uint8Array):flatbuffers.Offset;
static createPredecessorsVector(builder:flatbuffers.Builder, data:number[]|Uint32Array|Uint8Array):flatbuffers.Offset {
  builder.startVector(4, data.length, 4);
  for (let i = data.length - 1; i >= 0; i--) {
    builder.addInt32(data[i]!);
  }
  return builder.endVector();
}

static startPredecessorsVector(builder:flatbuffers.Builder, numElems:number) {
  builder.startVector(4, numElems, 4);
}

static endFlowTarget(builder:flatbuffers.Builder):flatbuffers.Offset {
  const offset = builder.endObject();
  return offset;
}

static createFlowTarget(builder:flatbuffers.Builder, offset:number, predecessorsOffset:flatbuffers.Offset):flatbuffers.Offset {
  FlowTarget.startFlowTarget(builder);
  FlowTarget.addOffset(builder, offset);
  FlowTarget.addPredecessors(builder, predecessorsOffset);
  return FlowTarget.endFlowTarget(builder);
}

unpack(): FlowTargetT {
  return new FlowTargetT(
    this.offset(),
    this.bb!.createScalarList<number>(this.predecessors.bind(this), this.predecessorsLength())
  );
}


unpackTo(_o: FlowTargetT): void {
  _o.offset = this.offset();
  _o.predecessors = this.bb!.createScalarList<number>(this.predecessors.bind(this), this.predecessorsLength());
}
}

export class FlowTargetT implements flatbuffers.IGeneratedObject {
constructor(
  public offset: number = 0,
  public predecessors: (number)[] = []
){}


pack(builder:flatbuffers.Builder): flatbuffers.Offset {
  const predecessors = FlowTarget.createPredecessorsVector(builder, this.predecessors);

  return FlowTarget.createFlowTarget(builder,
    this.offset,
    predecessors
  );
}
}

export class Guard implements flatbuffers.IUnpackableObject<GuardT> {
  bb: flatbuffers.ByteBuffer|null = null;
  bb_pos = 0;
  __init(i:number, bb:flatbuffers.ByteBuffer):Guard {
  this.bb_pos = i;
  this.bb = bb;
  return this;
}

static getRootAsGuard(bb:flatbuffers.ByteBuffer, obj?:Guard):Guard {
  return (obj || new Guard()).__init(bb.readInt32(bb.position()) + bb.position(), bb);
}

static getSizePrefixedRootAsGuard(bb:flatbuffers.ByteBuffer, obj?:Guard):Guard {
  bb.setPosition(bb.position() + flatbuffers.SIZE_PREFIX_LENGTH);
  return (obj || new Guard()).__init(bb.readInt32(bb.position()) + bb.position(), bb);
}

mask():bigint {
  const offset = this.bb!.__offset(this.bb_pos, 4);
  return offset ? this.bb!.readUint64(this.bb_pos + offset) : BigInt('0');
}

value():bigint {
  const offset = this.bb!.__offset(this.bb_pos, 6);
  return offset ? this.bb!.readUint64(this.bb_pos + offset) : BigInt('0');
}

static startGuard(builder:flatbuffers.Builder) {
  builder.startObject(2);
}

static addMask(builder:flatbuffers.Builder, mask:bigint) {
  builder.addFieldInt64(0, mask, BigInt('0'));
}

static addValue(builder:flatbuffers.Builder, value:bigint) {
  builder.addFieldInt64(1, value, BigInt('0'));
}

static endGuard(builder:flatbuffers.Builder):flatbuffers.Offset {
  const offset = builder.endObject();
  return offset;
}

static createGuard(builder:flatbuffers.Builder, mask:bigint, value:bigint):flatbuffers.Offset {
  Guard.startGuard(builder);
  Guard.addMask(builder, mask);
  Guard.addValue(builder, value);
  return Guard.endGuard(builder);
}

unpack(): GuardT {
  return new GuardT(
    this.mask(),
    this.value()
  );
}


unpackTo(_o: GuardT): void {
  _o.mask = this.mask();
  _o.value = this.value();
}
}

export class GuardT implements flatbuffers.IGeneratedObject {
constructor(
  public mask: bigint = BigInt('0'),
  public value: bigint = BigInt('0')
){}


pack(builder:flatbuffers.Builder): flatbuffers.Offset {
  return Guard.createGuard(builder,
    this.mask,
    this.value
  );
}
}

export class Level implements flatbuffers.IUnpackableObject<LevelT> {
  bb: flatbuffers.ByteBuffer|null = null;
  bb_pos = 0;
  __init(i:number, bb:flatbuffers.ByteBuffer):Level {
  this.bb_pos = i;
  this.bb = bb;
  return this;
}

static getRootAsLevel(bb:flatbuffers.ByteBuffer, obj?:Level):Level {
  return (obj || new Level()).__init(bb.readInt32(bb.position()) + bb.position(), bb);
}

static getSizePrefixedRootAsLevel(bb:flatbuffers.ByteBuffer, obj?:Level):Level {
  bb.setPosition(bb.position() + flatbuffers.SIZE_PREFIX_LENGTH);
  return (obj || new Level()).__init(bb.readInt32(bb.position()) + bb.position(), bb);
}

id():string|null
id(optionalEncoding:flatbuffers.Encoding):string|Uint8Array|null
id(optionalEncoding?:any):string|Uint8Array|null {
  const offset = this.bb!.__offset(this.bb_pos, 4);
  return offset ? this.bb!.__string(this.bb_pos + offset, optionalEncoding) : null;
}

components(index: number, obj?:Component):Component|null {
  const offset = this.bb!.__offset(this.bb_pos, 6);
  return offset ? (obj || new Component()).__init(this.bb!.__indirect(this.bb!.__vector(this.bb_pos + offset) + index * 4), this.bb!) : null;
}

componentsLength():number {
  const offset = this.bb!.__offset(this.bb_pos, 6);
  return offset ? this.bb!.__vector_len(this.bb_pos + offset) : 0;
}

static startLevel(builder:flatbuffers.Builder) {
  builder.startObject(2);
}

static addId(builder:flatbuffers.Builder, idOffset:flatbuffers.Offset) {
  builder.addFieldOffset(0, idOffset, 0);
}

static addComponents(builder:flatbuffers.Builder, componentsOffset:flatbuffers.Offset) {
  builder.addFieldOffset(1, componentsOffset, 0);
}

static createComponentsVector(builder:flatbuffers.Builder, data:flatbuffers.Offset[]):flatbuffers.Offset {
  builder.startVector(4, data.length, 4);
  for (let i = data.length - 1; i >= 0; i--) {
    builder.addOffset(data[i]!);
  }
  return builder.endVector();
}

static startComponentsVector(builder:flatbuffers.Builder, numElems:number) {
  builder.startVector(4, numElems, 4);
}

static endLevel(builder:flatbuffers.Builder):flatbuffers.Offset {
  const offset = builder.endObject();
  return offset;
}

static createLevel(builder:flatbuffers.Builder, idOffset:flatbuffers.Offset, componentsOffset:flatbuffers.Offset):flatbuffers.Offset {
  Level.startLevel(builder);
  Level.addId(builder, idOffset);
  Level.addComponents(builder, componentsOffset);
  return Level.endLevel(builder);
}

unpack(): LevelT {
  return new LevelT(
    this.id(),
    this.bb!.createObjList<Component, ComponentT>(this.components.bind(this), this.componentsLength())
  );
}


unpackTo(_o: LevelT): void {
  _o.id = this.id();
  _o.components = this.bb!.createObjList<Component, ComponentT>(this.components.bind(this), this.componentsLength());
}
}

export class LevelT implements flatbuffers.IGeneratedObject {
constructor(
  public id: string|Uint8Array|null = null,
  public components: (ComponentT)[] = []
){}


pack(builder:flatbuffers.Builder): flatbuffers.Offset {
  const id = (this.id !== null ? builder.createString(this.id!) : 0);
  const components = Level.createComponentsVector(builder, builder.createObjectOffsetList(this.components));

  return Level.createLevel(builder,
    id,
    components
  );
}
}

export class Link implements flatbuffers.IUnpackableObject<LinkT> {
  bb: flatbuffers.ByteBuffer|null = null;
  bb_pos = 0;
  __init(i:number, bb:flatbuffers.ByteBuffer):Link {
  this.bb_pos = i;
  this.bb = bb;
  return this;
}

static getRootAsLink(bb:flatbuffers.ByteBuffer, obj?:Link):Link {
  return (obj || new Link()).__init(bb.readInt32(bb.position()) + bb.position(), bb);
}

static getSizePrefixedRootAsLink(bb:flatbuffers.ByteBuffer, obj?:Link):Link {
  bb.setPosition(bb.position() + flatbuffers.SIZE_PREFIX_LENGTH);
  return (obj || new Link()).__init(bb.readInt32(bb.position()) + bb.position(), bb);
}

component():string|null
component(optionalEncoding:flatbuffers.Encoding):string|Uint8Array|null
component(optionalEncoding?:any):string|Uint8Array|null {
  const offset = this.bb!.__offset(this.bb_pos, 4);
  return offset ? this.bb!.__string(this.bb_pos + offset, optionalEncoding) : null;
}

owners(index: number):string
owners(index: number,optionalEncoding:flatbuffers.Encoding):string|Uint8Array
owners(index: number,optionalEncoding?:any):string|Uint8Array|null {
  const offset = this.bb!.__offset(this.bb_pos, 6);
  return offset ? this.bb!.__string(this.bb!.__vector(this.bb_pos + offset) + index * 4, optionalEncoding) : null;
}

ownersLength():number {
  const offset = this.bb!.__offset(this.bb_pos, 6);
  return offset ? this.bb!.__vector_len(this.bb_pos + offset) : 0;
}

static startLink(builder:flatbuffers.Builder) {
  builder.startObject(2);
}

static addComponent(builder:flatbuffers.Builder, componentOffset:flatbuffers.Offset) {
  builder.addFieldOffset(0, componentOffset, 0);
}

static addOwners(builder:flatbuffers.Builder, ownersOffset:flatbuffers.Offset) {
  builder.addFieldOffset(1, ownersOffset, 0);
}

static createOwnersVector(builder:flatbuffers.Builder, data:flatbuffers.Offset[]):flatbuffers.Offset {
  builder.startVector(4, data.length, 4);
  for (let i = data.length - 1; i >= 0; i--) {
    builder.addOffset(data[i]!);
  }
  return builder.endVector();
}

static startOwnersVector(builder:flatbuffers.Builder, numElems:number) {
  builder.startVector(4, numElems, 4);
}

static endLink(builder:flatbuffers.Builder):flatbuffers.Offset {
  const offset = builder.endObject();
  return offset;
}

static createLink(builder:flatbuffers.Builder, componentOffset:flatbuffers.Offset, ownersOffset:flatbuffers.Offset):flatbuffers.Offset {
  Link.startLink(builder);
  Link.addComponent(builder, componentOffset);
  Link.addOwners(builder, ownersOffset);
  return Link.endLink(builder);
}

unpack(): LinkT {
  return new LinkT(
    this.component(),
    this.bb!.createScalarList<string>(this.owners.bind(this), this.ownersLength())
  );
}


unpackTo(_o: LinkT): void {
  _o.component = this.component();
  _o.owners = this.bb!.createScalarList<string>(this.owners.bind(this), this.ownersLength());
}
}

export class LinkT implements flatbuffers.IGeneratedObject {
constructor(
  public component: string|Uint8Array|null = null,
  public owners: (string)[] = []
){}


pack(builder:flatbuffers.Builder): flatbuffers.Offset {
  const component = (this.component !== null ? builder.createString(this.component!) : 0);
  const owners = Link.createOwnersVector(builder, builder.createObjectOffsetList(this.owners));

  return Link.createLink(builder,
    component,
    owners
  );
}
}

export class Log implements flatbuffers.IUnpackableObject<LogT> {
  bb: flatbuffers.ByteBuffer|null = null;
  bb_pos = 0;
  __init(i:number, bb:flatbuffers.ByteBuffer):Log {
  this.bb_pos = i;
  this.bb = bb;
  return this;
}

static getRootAsLog(bb:flatbuffers.ByteBuffer, obj?:Log):Log {
  return (obj || new Log()).__init(bb.readInt32(bb.position()) + bb.position(), bb);
}

static getSizePrefixedRootAsLog(bb:flatbuffers.ByteBuffer, obj?:Log):Log {
  bb.setPosition(bb.position() + flatbuffers.SIZE_PREFIX_LENGTH);
  return (obj || new Log()).__init(bb.readInt32(bb.position()) + bb.position(), bb);
}

from():string|null
from(optionalEncoding:flatbuffers.Encoding):string|Uint8Array|null
from(optionalEncoding?:any):string|Uint8Array|null {
  const offset = this.bb!.__offset(this.bb_pos, 4);
  return offset ? this.bb!.__string(this.bb_pos + offset, optionalEncoding) : null;
}

to():string|null
to(optionalEncoding:flatbuffers.Encoding):string|Uint8Array|null
to(optionalEncoding?:any):string|Uint8Array|null {
  const offset = this.bb!.__offset(this.bb_pos, 6);
  return offset ? this.bb!.__string(this.bb_pos + offset, optionalEncoding) : null;
}

links(index: number, obj?:Link):Link|null {
  const offset = this.bb!.__offset(this.bb_pos, 8);
  return offset ? (obj || new Link()).__init(this.bb!.__indirect(this.bb!.__vector(this.bb_pos + offset) + index * 4), this.bb!) : null;
}

linksLength():number {
  const offset = this.bb!.__offset(this.bb_pos, 8);
  return offset ? this.bb!.__vector_len(this.bb_pos + offset) : 0;
}

static startLog(builder:flatbuffers.Builder) {
  builder.startObject(3);
}

static addFrom(builder:flatbuffers.Builder, fromOffset:flatbuffers.Offset) {
  builder.addFieldOffset(0, fromOffset, 0);
}

static addTo(builder:flatbuffers.Builder, toOffset:flatbuffers.Offset) {
  builder.addFieldOffset(1, toOffset, 0);
}

static addLinks(builder:flatbuffers.Builder, linksOffset:flatbuffers.Offset) {
  builder.addFieldOffset(2, linksOffset, 0);
}

static createLinksVector(builder:flatbuffers.Builder, data:flatbuffers.Offset[]):flatbuffers.Offset {
  builder.startVector(4, data.length, 4);
  for (let i = data.length - 1; i >= 0; i--) {
    builder.addOffset(data[i]!);
  }
  return builder.endVector();
}

static startLinksVector(builder:flatbuffers.Builder, numElems:number) {
  builder.startVector(4, numElems, 4);
}

static endLog(builder:flatbuffers.Builder):flatbuffers.Offset {
  const offset = builder.endObject();
  return offset;
}

static createLog(builder:flatbuffers.Builder, fromOffset:flatbuffers.Offset, toOffset:flatbuffers.Offset, linksOffset:flatbuffers.Offset):flatbuffers.Offset {
  Log.startLog(builder);
  Log.addFrom(builder, fromOffset);
  Log.addTo(builder, toOffset);
  Log.addLinks(builder, linksOffset);
  return Log.endLog(builder);
}

unpack(): LogT {
  return new LogT(
    this.from(),
    this.to(),
    this.bb!.createObjList<Link, LinkT>(this.links.bind(this), this.linksLength())
  );
}


unpackTo(_o: LogT): void {
  _o.from = this.from();
  _o.to = this.to();
  _o.links = this.bb!.createObjList<Link, LinkT>(this.links.bind(this), this.linksLength());
}
}

export class LogT implements flatbuffers.IGeneratedObject {
constructor(
  public from: string|Uint8Array|null = null,
  public to: string|Uint8Array|null = null,
  public links: (LinkT)[] = []
){}


pack(builder:flatbuffers.Builder): flatbuffers.Offset {
  const from = (this.from !== null ? builder.createString(this.from!) : 0);
  const to = (this.to !== null ? builder.createString(this.to!) : 0);
  const links = Log.createLinksVector(builder, builder.createObjectOffsetList(this.links));

  return Log.createLog(builder,
    from,
    to,
    links
  );
}
}

export class Region implements flatbuffers.IUnpackableObject<RegionT> {
  bb: flatbuffers.ByteBuffer|null = null;
  bb_pos = 0;
  __init(i:number, bb:flatbuffers.ByteBuffer):Region {
  this.bb_pos = i;
  this.bb = bb;
  return this;
}

static getRootAsRegion(bb:flatbuffers.ByteBuffer, obj?:Region):Region {
  return (obj || new Region()).__init(bb.readInt32(bb.position()) + bb.position(), bb);
}

static getSizePrefixedRootAsRegion(bb:flatbuffers.ByteBuffer, obj?:Region):Region {
  bb.setPosition(bb.position() + flatbuffers.SIZE_PREFIX_LENGTH);
  return (obj || new Region()).__init(bb.readInt32(bb.position()) + bb.position(), bb);
}

name():string|null
name(optionalEncoding:flatbuffers.Encoding):string|Uint8Array|null
name(optionalEncoding?:any):string|Uint8Array|null {
  const offset = this.bb!.__offset(this.bb_pos, 4);
  return offset ? this.bb!.__string(this.bb_pos + offset, optionalEncoding) : null;
}

address():bigint {
  const offset = this.bb!.__offset(this.bb_pos, 6);
  return offset ? this.bb!.readUint64(this.bb_pos + offset) : BigInt('0');
}

size():bigint {
  const offset = this.bb!.__offset(this.bb_pos, 8);
  return offset ? this.bb!.readUint64(this.bb_pos + offset) : BigInt('0');
}

pid():number|null {
  const offset = this.bb!.__offset(this.bb_pos, 10);
  return offset ? this.bb!.readUint32(this.bb_pos + offset) : null;
}

from():bigint|null {
  const offset = this.bb!.__offset(this.bb_pos, 12);
  return offset ? this.bb!.readUint64(this.bb_pos + offset) : null;
}

until():bigint|null {
  const offset = this.bb!.__offset(this.bb_pos, 14);
  return offset ? this.bb!.readUint64(this.bb_pos + offset) : null;
}

host():string|null
host(optionalEncoding:flatbuffers.Encoding):string|Uint8Array|null
host(optionalEncoding?:any):string|Uint8Array|null {
  const offset = this.bb!.__offset(this.bb_pos, 16);
  return offset ? this.bb!.__string(this.bb_pos + offset, optionalEncoding) : null;
}

static startRegion(builder:flatbuffers.Builder) {
  builder.startObject(7);
}

static addName(builder:flatbuffers.Builder, nameOffset:flatbuffers.Offset) {
  builder.addFieldOffset(0, nameOffset, 0);
}

static addAddress(builder:flatbuffers.Builder, address:bigint) {
  builder.addFieldInt64(1, address, BigInt('0'));
}

static addSize(builder:flatbuffers.Builder, size:bigint) {
  builder.addFieldInt64(2, size, BigInt('0'));
}

static addPid(builder:flatbuffers.Builder, pid:number) {
  builder.addFieldInt32(3, pid, null);
}

static addFrom(builder:flatbuffers.Builder, from:bigint) {
  builder.addFieldInt64(4, from, null);
}

static addUntil(builder:flatbuffers.Builder, until:bigint) {
  builder.addFieldInt64(5, until, null);
}

static addHost(builder:flatbuffers.Builder, hostOffset:flatbuffers.Offset) {
  builder.addFieldOffset(6, hostOffset, 0);
}

static endRegion(builder:flatbuffers.Builder):flatbuffers.Offset {
  const offset = builder.endObject();
  return offset;
}

static createRegion(builder:flatbuffers.Builder, nameOffset:flatbuffers.Offset, address:bigint, size:bigint, pid:number|null, from:bigint|null, until:bigint|null, hostOffset:flatbuffers.Offset):flatbuffers.Offset {
  Region.startRegion(builder);
  Region.addName(builder, nameOffset);
  Region.addAddress(builder, address);
  Region.addSize(builder, size);
  if (pid !== null)
    Region.addPid(builder, pid);
  if (from !== null)
    Region.addFrom(builder, from);
  if (until !== null)
    Region.addUntil(builder, until);
  Region.addHost(builder, hostOffset);
  return Region.endRegion(builder);
}

unpack(): RegionT {
  return new RegionT(
    this.name(),
    this.address(),
    this.size(),
    this.pid(),
    this.from(),
    this.until(),
    this.host()
  );
}


unpackTo(_o: RegionT): void {
  _o.name = this.name();
  _o.address = this.address();
  _o.size = this.size();
  _o.pid = this.pid();
  _o.from = this.from();
  _o.until = this.until();
  _o.host = this.host();
}
}

export class RegionT implements flatbuffers.IGeneratedObject {
constructor(
  public name: string|Uint8Array|null = null,
  public address: bigint = BigInt('0'),
  public size: bigint = BigInt('0'),
  public pid: number|null = null,
  public from: bigint|null = null,
  public until: bigint|null = null,
  public host: string|Uint8Array|null = null
){}


pack(builder:flatbuffers.Builder): flatbuffers.Offset {
  const name = (this.name !== null ? builder.createString(this.name!) : 0);
  const host = (this.host !== null ? builder.createString(this.host!) : 0);

  return Region.createRegion(builder,
    name,
    this.address,
    this.size,
    this.pid,
    this.from,
    this.until,
    host
  );
}
}

export class Run implements flatbuffers.IUnpackableObject<RunT> {
  bb: flatbuffers.ByteBuffer|null = null;
  bb_pos = 0;
  __init(i:number, bb:flatbuffers.ByteBuffer):Run {
  this.bb_pos = i;
  this.bb = bb;
  return this;
}

static getRootAsRun(bb:flatbuffers.ByteBuffer, obj?:Run):Run {
  return (obj || new Run()).__init(bb.readInt32(bb.position()) + bb.position(), bb);
}

static getSizePrefixedRootAsRun(bb:flatbuffers.ByteBuffer, obj?:Run):Run {
  bb.setPosition(bb.position() + flatbuffers.SIZE_PREFIX_LENGTH);
  return (obj || new Run()).__init(bb.readInt32(bb.position()) + bb.position(), bb);
}

id():string|null
id(optionalEncoding:flatbuffers.Encoding):string|Uint8Array|null
id(optionalEncoding?:any):string|Uint8Array|null {
  const offset = this.bb!.__offset(this.bb_pos, 4);
  return offset ? this.bb!.__string(this.bb_pos + offset, optionalEncoding) : null;
}

from():bigint|null {
  const offset = this.bb!.__offset(this.bb_pos, 6);
  return offset ? this.bb!.readUint64(this.bb_pos + offset) : null;
}

until():bigint|null {
  const offset = this.bb!.__offset(this.bb_pos, 8);
  return offset ? this.bb!.readUint64(this.bb_pos + offset) : null;
}

cpu():number|null {
  const offset = this.bb!.__offset(this.bb_pos, 10);
  return offset ? this.bb!.readFloat64(this.bb_pos + offset) : null;
}

waiting():number|null {
  const offset = this.bb!.__offset(this.bb_pos, 12);
  return offset ? this.bb!.readFloat64(this.bb_pos + offset) : null;
}

elapsed():number|null {
  const offset = this.bb!.__offset(this.bb_pos, 14);
  return offset ? this.bb!.readFloat64(this.bb_pos + offset) : null;
}

count():number|null {
  const offset = this.bb!.__offset(this.bb_pos, 16);
  return offset ? this.bb!.readFloat64(this.bb_pos + offset) : null;
}

static startRun(builder:flatbuffers.Builder) {
  builder.startObject(7);
}

static addId(builder:flatbuffers.Builder, idOffset:flatbuffers.Offset) {
  builder.addFieldOffset(0, idOffset, 0);
}

static addFrom(builder:flatbuffers.Builder, from:bigint) {
  builder.addFieldInt64(1, from, null);
}

static addUntil(builder:flatbuffers.Builder, until:bigint) {
  builder.addFieldInt64(2, until, null);
}

static addCpu(builder:flatbuffers.Builder, cpu:number) {
  builder.addFieldFloat64(3, cpu, null);
}

static addWaiting(builder:flatbuffers.Builder, waiting:number) {
  builder.addFieldFloat64(4, waiting, null);
}

static addElapsed(builder:flatbuffers.Builder, elapsed:number) {
  builder.addFieldFloat64(5, elapsed, null);
}

static addCount(builder:flatbuffers.Builder, count:number) {
  builder.addFieldFloat64(6, count, null);
}

static endRun(builder:flatbuffers.Builder):flatbuffers.Offset {
  const offset = builder.endObject();
  return offset;
}

static createRun(builder:flatbuffers.Builder, idOffset:flatbuffers.Offset, from:bigint|null, until:bigint|null, cpu:number|null, waiting:number|null, elapsed:number|null, count:number|null):flatbuffers.Offset {
  Run.startRun(builder);
  Run.addId(builder, idOffset);
  if (from !== null)
    Run.addFrom(builder, from);
  if (until !== null)
    Run.addUntil(builder, until);
  if (cpu !== null)
    Run.addCpu(builder, cpu);
  if (waiting !== null)
    Run.addWaiting(builder, waiting);
  if (elapsed !== null)
    Run.addElapsed(builder, elapsed);
  if (count !== null)
    Run.addCount(builder, count);
  return Run.endRun(builder);
}

unpack(): RunT {
  return new RunT(
    this.id(),
    this.from(),
    this.until(),
    this.cpu(),
    this.waiting(),
    this.elapsed(),
    this.count()
  );
}


unpackTo(_o: RunT): void {
  _o.id = this.id();
  _o.from = this.from();
  _o.until = this.until();
  _o.cpu = this.cpu();
  _o.waiting = this.waiting();
  _o.elapsed = this.elapsed();
  _o.count = this.count();
}
}

export class RunT implements flatbuffers.IGeneratedObject {
constructor(
  public id: string|Uint8Array|null = null,
  public from: bigint|null = null,
  public until: bigint|null = null,
  public cpu: number|null = null,
  public waiting: number|null = null,
  public elapsed: number|null = null,
  public count: number|null = null
){}


pack(builder:flatbuffers.Builder): flatbuffers.Offset {
  const id = (this.id !== null ? builder.createString(this.id!) : 0);

  return Run.createRun(builder,
    id,
    this.from,
    this.until,
    this.cpu,
    this.waiting,
    this.elapsed,
    this.count
  );
}
}

export class Source implements flatbuffers.IUnpackableObject<SourceT> {
  bb: flatbuffers.ByteBuffer|null = null;
  bb_pos = 0;
  __init(i:number, bb:flatbuffers.ByteBuffer):Source {
  this.bb_pos = i;
  this.bb = bb;
  return this;
}

static getRootAsSource(bb:flatbuffers.ByteBuffer, obj?:Source):Source {
  return (obj || new Source()).__init(bb.readInt32(bb.position()) + bb.position(), bb);
}

static getSizePrefixedRootAsSource(bb:flatbuffers.ByteBuffer, obj?:Source):Source {
  bb.setPosition(bb.position() + flatbuffers.SIZE_PREFIX_LENGTH);
  return (obj || new Source()).__init(bb.readInt32(bb.position()) + bb.position(), bb);
}

file():string|null
file(optionalEncoding:flatbuffers.Encoding):string|Uint8Array|null
file(optionalEncoding?:any):string|Uint8Array|null {
  const offset = this.bb!.__offset(this.bb_pos, 4);
  return offset ? this.bb!.__string(this.bb_pos + offset, optionalEncoding) : null;
}

text():string|null
text(optionalEncoding:flatbuffers.Encoding):string|Uint8Array|null
text(optionalEncoding?:any):string|Uint8Array|null {
  const offset = this.bb!.__offset(this.bb_pos, 6);
  return offset ? this.bb!.__string(this.bb_pos + offset, optionalEncoding) : null;
}

static startSource(builder:flatbuffers.Builder) {
  builder.startObject(2);
}

static addFile(builder:flatbuffers.Builder, fileOffset:flatbuffers.Offset) {
  builder.addFieldOffset(0, fileOffset, 0);
}

static addText(builder:flatbuffers.Builder, textOffset:flatbuffers.Offset) {
  builder.addFieldOffset(1, textOffset, 0);
}

static endSource(builder:flatbuffers.Builder):flatbuffers.Offset {
  const offset = builder.endObject();
  return offset;
}

static createSource(builder:flatbuffers.Builder, fileOffset:flatbuffers.Offset, textOffset:flatbuffers.Offset):flatbuffers.Offset {
  Source.startSource(builder);
  Source.addFile(builder, fileOffset);
  Source.addText(builder, textOffset);
  return Source.endSource(builder);
}

unpack(): SourceT {
  return new SourceT(
    this.file(),
    this.text()
  );
}


unpackTo(_o: SourceT): void {
  _o.file = this.file();
  _o.text = this.text();
}
}

export class SourceT implements flatbuffers.IGeneratedObject {
constructor(
  public file: string|Uint8Array|null = null,
  public text: string|Uint8Array|null = null
){}


pack(builder:flatbuffers.Builder): flatbuffers.Offset {
  const file = (this.file !== null ? builder.createString(this.file!) : 0);
  const text = (this.text !== null ? builder.createString(this.text!) : 0);

  return Source.createSource(builder,
    file,
    text
  );
}
}

export class Span implements flatbuffers.IUnpackableObject<SpanT> {
  bb: flatbuffers.ByteBuffer|null = null;
  bb_pos = 0;
  __init(i:number, bb:flatbuffers.ByteBuffer):Span {
  this.bb_pos = i;
  this.bb = bb;
  return this;
}

static getRootAsSpan(bb:flatbuffers.ByteBuffer, obj?:Span):Span {
  return (obj || new Span()).__init(bb.readInt32(bb.position()) + bb.position(), bb);
}

static getSizePrefixedRootAsSpan(bb:flatbuffers.ByteBuffer, obj?:Span):Span {
  bb.setPosition(bb.position() + flatbuffers.SIZE_PREFIX_LENGTH);
  return (obj || new Span()).__init(bb.readInt32(bb.position()) + bb.position(), bb);
}

level():string|null
level(optionalEncoding:flatbuffers.Encoding):string|Uint8Array|null
level(optionalEncoding?:any):string|Uint8Array|null {
  const offset = this.bb!.__offset(this.bb_pos, 4);
  return offset ? this.bb!.__string(this.bb_pos + offset, optionalEncoding) : null;
}

component():string|null
component(optionalEncoding:flatbuffers.Encoding):string|Uint8Array|null
component(optionalEncoding?:any):string|Uint8Array|null {
  const offset = this.bb!.__offset(this.bb_pos, 6);
  return offset ? this.bb!.__string(this.bb_pos + offset, optionalEncoding) : null;
}

pid():number|null {
  const offset = this.bb!.__offset(this.bb_pos, 8);
  return offset ? this.bb!.readUint32(this.bb_pos + offset) : null;
}

tid():bigint|null {
  const offset = this.bb!.__offset(this.bb_pos, 10);
  return offset ? this.bb!.readUint64(this.bb_pos + offset) : null;
}

from():bigint {
  const offset = this.bb!.__offset(this.bb_pos, 12);
  return offset ? this.bb!.readUint64(this.bb_pos + offset) : BigInt('0');
}

until():bigint {
  const offset = this.bb!.__offset(this.bb_pos, 14);
  return offset ? this.bb!.readUint64(this.bb_pos + offset) : BigInt('0');
}

host():string|null
host(optionalEncoding:flatbuffers.Encoding):string|Uint8Array|null
host(optionalEncoding?:any):string|Uint8Array|null {
  const offset = this.bb!.__offset(this.bb_pos, 16);
  return offset ? this.bb!.__string(this.bb_pos + offset, optionalEncoding) : null;
}

static startSpan(builder:flatbuffers.Builder) {
  builder.startObject(7);
}

static addLevel(builder:flatbuffers.Builder, levelOffset:flatbuffers.Offset) {
  builder.addFieldOffset(0, levelOffset, 0);
}

static addComponent(builder:flatbuffers.Builder, componentOffset:flatbuffers.Offset) {
  builder.addFieldOffset(1, componentOffset, 0);
}

static addPid(builder:flatbuffers.Builder, pid:number) {
  builder.addFieldInt32(2, pid, null);
}

static addTid(builder:flatbuffers.Builder, tid:bigint) {
  builder.addFieldInt64(3, tid, null);
}

static addFrom(builder:flatbuffers.Builder, from:bigint) {
  builder.addFieldInt64(4, from, BigInt('0'));
}

static addUntil(builder:flatbuffers.Builder, until:bigint) {
  builder.addFieldInt64(5, until, BigInt('0'));
}

static addHost(builder:flatbuffers.Builder, hostOffset:flatbuffers.Offset) {
  builder.addFieldOffset(6, hostOffset, 0);
}

static endSpan(builder:flatbuffers.Builder):flatbuffers.Offset {
  const offset = builder.endObject();
  return offset;
}

static createSpan(builder:flatbuffers.Builder, levelOffset:flatbuffers.Offset, componentOffset:flatbuffers.Offset, pid:number|null, tid:bigint|null, from:bigint, until:bigint, hostOffset:flatbuffers.Offset):flatbuffers.Offset {
  Span.startSpan(builder);
  Span.addLevel(builder, levelOffset);
  Span.addComponent(builder, componentOffset);
  if (pid !== null)
    Span.addPid(builder, pid);
  if (tid !== null)
    Span.addTid(builder, tid);
  Span.addFrom(builder, from);
  Span.addUntil(builder, until);
  Span.addHost(builder, hostOffset);
  return Span.endSpan(builder);
}

unpack(): SpanT {
  return new SpanT(
    this.level(),
    this.component(),
    this.pid(),
    this.tid(),
    this.from(),
    this.until(),
    this.host()
  );
}


unpackTo(_o: SpanT): void {
  _o.level = this.level();
  _o.component = this.component();
  _o.pid = this.pid();
  _o.tid = this.tid();
  _o.from = this.from();
  _o.until = this.until();
  _o.host = this.host();
}
}

export class SpanT implements flatbuffers.IGeneratedObject {
constructor(
  public level: string|Uint8Array|null = null,
  public component: string|Uint8Array|null = null,
  public pid: number|null = null,
  public tid: bigint|null = null,
  public from: bigint = BigInt('0'),
  public until: bigint = BigInt('0'),
  public host: string|Uint8Array|null = null
){}


pack(builder:flatbuffers.Builder): flatbuffers.Offset {
  const level = (this.level !== null ? builder.createString(this.level!) : 0);
  const component = (this.component !== null ? builder.createString(this.component!) : 0);
  const host = (this.host !== null ? builder.createString(this.host!) : 0);

  return Span.createSpan(builder,
    level,
    component,
    this.pid,
    this.tid,
    this.from,
    this.until,
    host
  );
}
}

export class Tag implements flatbuffers.IUnpackableObject<TagT> {
  bb: flatbuffers.ByteBuffer|null = null;
  bb_pos = 0;
  __init(i:number, bb:flatbuffers.ByteBuffer):Tag {
  this.bb_pos = i;
  this.bb = bb;
  return this;
}

static getRootAsTag(bb:flatbuffers.ByteBuffer, obj?:Tag):Tag {
  return (obj || new Tag()).__init(bb.readInt32(bb.position()) + bb.position(), bb);
}

static getSizePrefixedRootAsTag(bb:flatbuffers.ByteBuffer, obj?:Tag):Tag {
  bb.setPosition(bb.position() + flatbuffers.SIZE_PREFIX_LENGTH);
  return (obj || new Tag()).__init(bb.readInt32(bb.position()) + bb.position(), bb);
}

level():string|null
level(optionalEncoding:flatbuffers.Encoding):string|Uint8Array|null
level(optionalEncoding?:any):string|Uint8Array|null {
  const offset = this.bb!.__offset(this.bb_pos, 4);
  return offset ? this.bb!.__string(this.bb_pos + offset, optionalEncoding) : null;
}

register():string|null
register(optionalEncoding:flatbuffers.Encoding):string|Uint8Array|null
register(optionalEncoding?:any):string|Uint8Array|null {
  const offset = this.bb!.__offset(this.bb_pos, 6);
  return offset ? this.bb!.__string(this.bb_pos + offset, optionalEncoding) : null;
}

shift():number {
  const offset = this.bb!.__offset(this.bb_pos, 8);
  return offset ? this.bb!.readUint8(this.bb_pos + offset) : 0;
}

bits():number {
  const offset = this.bb!.__offset(this.bb_pos, 10);
  return offset ? this.bb!.readUint8(this.bb_pos + offset) : 0;
}

guard(obj?:Guard):Guard|null {
  const offset = this.bb!.__offset(this.bb_pos, 12);
  return offset ? (obj || new Guard()).__init(this.bb!.__indirect(this.bb_pos + offset), this.bb!) : null;
}

values(index: number, obj?:TagValue):TagValue|null {
  const offset = this.bb!.__offset(this.bb_pos, 14);
  return offset ? (obj || new TagValue()).__init(this.bb!.__indirect(this.bb!.__vector(this.bb_pos + offset) + index * 4), this.bb!) : null;
}

valuesLength():number {
  const offset = this.bb!.__offset(this.bb_pos, 14);
  return offset ? this.bb!.__vector_len(this.bb_pos + offset) : 0;
}

pid():number|null {
  const offset = this.bb!.__offset(this.bb_pos, 16);
  return offset ? this.bb!.readUint32(this.bb_pos + offset) : null;
}

from():bigint|null {
  const offset = this.bb!.__offset(this.bb_pos, 18);
  return offset ? this.bb!.readUint64(this.bb_pos + offset) : null;
}

until():bigint|null {
  const offset = this.bb!.__offset(this.bb_pos, 20);
  return offset ? this.bb!.readUint64(this.bb_pos + offset) : null;
}

host():string|null
host(optionalEncoding:flatbuffers.Encoding):string|Uint8Array|null
host(optionalEncoding?:any):string|Uint8Array|null {
  const offset = this.bb!.__offset(this.bb_pos, 22);
  return offset ? this.bb!.__string(this.bb_pos + offset, optionalEncoding) : null;
}

static startTag(builder:flatbuffers.Builder) {
  builder.startObject(10);
}

static addLevel(builder:flatbuffers.Builder, levelOffset:flatbuffers.Offset) {
  builder.addFieldOffset(0, levelOffset, 0);
}

static addRegister(builder:flatbuffers.Builder, registerOffset:flatbuffers.Offset) {
  builder.addFieldOffset(1, registerOffset, 0);
}

static addShift(builder:flatbuffers.Builder, shift:number) {
  builder.addFieldInt8(2, shift, 0);
}

static addBits(builder:flatbuffers.Builder, bits:number) {
  builder.addFieldInt8(3, bits, 0);
}

static addGuard(builder:flatbuffers.Builder, guardOffset:flatbuffers.Offset) {
  builder.addFieldOffset(4, guardOffset, 0);
}

static addValues(builder:flatbuffers.Builder, valuesOffset:flatbuffers.Offset) {
  builder.addFieldOffset(5, valuesOffset, 0);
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

static addPid(builder:flatbuffers.Builder, pid:number) {
  builder.addFieldInt32(6, pid, null);
}

static addFrom(builder:flatbuffers.Builder, from:bigint) {
  builder.addFieldInt64(7, from, null);
}

static addUntil(builder:flatbuffers.Builder, until:bigint) {
  builder.addFieldInt64(8, until, null);
}

static addHost(builder:flatbuffers.Builder, hostOffset:flatbuffers.Offset) {
  builder.addFieldOffset(9, hostOffset, 0);
}

static endTag(builder:flatbuffers.Builder):flatbuffers.Offset {
  const offset = builder.endObject();
  return offset;
}


unpack(): TagT {
  return new TagT(
    this.level(),
    this.register(),
    this.shift(),
    this.bits(),
    (this.guard() !== null ? this.guard()!.unpack() : null),
    this.bb!.createObjList<TagValue, TagValueT>(this.values.bind(this), this.valuesLength()),
    this.pid(),
    this.from(),
    this.until(),
    this.host()
  );
}


unpackTo(_o: TagT): void {
  _o.level = this.level();
  _o.register = this.register();
  _o.shift = this.shift();
  _o.bits = this.bits();
  _o.guard = (this.guard() !== null ? this.guard()!.unpack() : null);
  _o.values = this.bb!.createObjList<TagValue, TagValueT>(this.values.bind(this), this.valuesLength());
  _o.pid = this.pid();
  _o.from = this.from();
  _o.until = this.until();
  _o.host = this.host();
}
}

export class TagT implements flatbuffers.IGeneratedObject {
constructor(
  public level: string|Uint8Array|null = null,
  public register: string|Uint8Array|null = null,
  public shift: number = 0,
  public bits: number = 0,
  public guard: GuardT|null = null,
  public values: (TagValueT)[] = [],
  public pid: number|null = null,
  public from: bigint|null = null,
  public until: bigint|null = null,
  public host: string|Uint8Array|null = null
){}


pack(builder:flatbuffers.Builder): flatbuffers.Offset {
  const level = (this.level !== null ? builder.createString(this.level!) : 0);
  const register = (this.register !== null ? builder.createString(this.register!) : 0);
  const guard = (this.guard !== null ? this.guard!.pack(builder) : 0);
  const values = Tag.createValuesVector(builder, builder.createObjectOffsetList(this.values));
  const host = (this.host !== null ? builder.createString(this.host!) : 0);

  Tag.startTag(builder);
  Tag.addLevel(builder, level);
  Tag.addRegister(builder, register);
  Tag.addShift(builder, this.shift);
  Tag.addBits(builder, this.bits);
  Tag.addGuard(builder, guard);
  Tag.addValues(builder, values);
  if (this.pid !== null)
    Tag.addPid(builder, this.pid);
  if (this.from !== null)
    Tag.addFrom(builder, this.from);
  if (this.until !== null)
    Tag.addUntil(builder, this.until);
  Tag.addHost(builder, host);

  return Tag.endTag(builder);
}
}

export class TagValue implements flatbuffers.IUnpackableObject<TagValueT> {
  bb: flatbuffers.ByteBuffer|null = null;
  bb_pos = 0;
  __init(i:number, bb:flatbuffers.ByteBuffer):TagValue {
  this.bb_pos = i;
  this.bb = bb;
  return this;
}

static getRootAsTagValue(bb:flatbuffers.ByteBuffer, obj?:TagValue):TagValue {
  return (obj || new TagValue()).__init(bb.readInt32(bb.position()) + bb.position(), bb);
}

static getSizePrefixedRootAsTagValue(bb:flatbuffers.ByteBuffer, obj?:TagValue):TagValue {
  bb.setPosition(bb.position() + flatbuffers.SIZE_PREFIX_LENGTH);
  return (obj || new TagValue()).__init(bb.readInt32(bb.position()) + bb.position(), bb);
}

value():bigint {
  const offset = this.bb!.__offset(this.bb_pos, 4);
  return offset ? this.bb!.readUint64(this.bb_pos + offset) : BigInt('0');
}

component():string|null
component(optionalEncoding:flatbuffers.Encoding):string|Uint8Array|null
component(optionalEncoding?:any):string|Uint8Array|null {
  const offset = this.bb!.__offset(this.bb_pos, 6);
  return offset ? this.bb!.__string(this.bb_pos + offset, optionalEncoding) : null;
}

static startTagValue(builder:flatbuffers.Builder) {
  builder.startObject(2);
}

static addValue(builder:flatbuffers.Builder, value:bigint) {
  builder.addFieldInt64(0, value, BigInt('0'));
}

static addComponent(builder:flatbuffers.Builder, componentOffset:flatbuffers.Offset) {
  builder.addFieldOffset(1, componentOffset, 0);
}

static endTagValue(builder:flatbuffers.Builder):flatbuffers.Offset {
  const offset = builder.endObject();
  return offset;
}

static createTagValue(builder:flatbuffers.Builder, value:bigint, componentOffset:flatbuffers.Offset):flatbuffers.Offset {
  TagValue.startTagValue(builder);
  TagValue.addValue(builder, value);
  TagValue.addComponent(builder, componentOffset);
  return TagValue.endTagValue(builder);
}

unpack(): TagValueT {
  return new TagValueT(
    this.value(),
    this.component()
  );
}


unpackTo(_o: TagValueT): void {
  _o.value = this.value();
  _o.component = this.component();
}
}

export class TagValueT implements flatbuffers.IGeneratedObject {
constructor(
  public value: bigint = BigInt('0'),
  public component: string|Uint8Array|null = null
){}


pack(builder:flatbuffers.Builder): flatbuffers.Offset {
  const component = (this.component !== null ? builder.createString(this.component!) : 0);

  return TagValue.createTagValue(builder,
    this.value,
    component
  );
}
}
