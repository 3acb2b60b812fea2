// What a backend sends. module/records.h defines it.

export const recordType = {
  hello: 1,
  sample: 2,
  description: 3,
  runs: 4,
  prepared: 5,
  claim: 6,
  launch: 7,
  waitName: 8,
  binary: 9,
  lost: 10,
} as const;

/** Work that no node does, by the number that stands in place of a node's. Only the recorder knows of parsing. */
export const phase = {
  other: -1,
  planning: -2,
  starting: -3,
  compiling: -4,
  sending: -5,
  finishing: -6,
  ending: -7,
  committing: -8,
  utility: -9,
  parsing: -10,
} as const;

export interface RunId {
  /** 0 outside a run, and in a parallel worker. */
  plan: bigint;
  start: bigint;
  serial: number;
  isSingle: boolean;
}

/** Reads the fields of one record in their order. It throws if the record is too short. */
export class Fields {
  private offset = 0;

  constructor(private readonly bytes: Buffer) {}

  get isAtEnd(): boolean {
    return this.offset >= this.bytes.length;
  }

  int16 = (): number => this.bytes.readInt16LE(this.pass(2));
  int32 = (): number => this.bytes.readInt32LE(this.pass(4));
  uint64 = (): bigint => this.bytes.readBigUInt64LE(this.pass(8));
  double = (): number => this.bytes.readDoubleLE(this.pass(8));
  rest = (): Buffer => this.bytes.subarray(this.offset);

  runId(): RunId {
    return { plan: this.uint64(), start: this.uint64(), serial: this.int32(), isSingle: this.int32() !== 0 };
  }

  private pass(size: number): number {
    return (this.offset += size) - size;
  }
}

const headerBytes = 8;
const mostBytes = 16 << 20;

/** Cuts a stream into records, however its pieces fall. */
export class RecordSplitter {
  private pending: Buffer = Buffer.alloc(0);

  constructor(private readonly onRecord: (type: number, fields: Fields) => void) {}

  get isWithinRecord(): boolean {
    return this.pending.length > 0;
  }

  add(piece: Buffer): void {
    let bytes = this.pending.length === 0 ? piece : Buffer.concat([this.pending, piece]);
    while (bytes.length >= headerBytes) {
      const end = headerBytes + bytes.readUInt32LE(4);
      if (end > mostBytes) throw new RangeError('The record is too long.');
      if (end > bytes.length) break;
      this.onRecord(bytes.readUInt32LE(0), new Fields(bytes.subarray(headerBytes, end)));
      bytes = bytes.subarray(end);
    }
    this.pending = bytes;
  }
}
