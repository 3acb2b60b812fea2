import {
  appendFileSync,
  chmodSync,
  closeSync,
  fstatSync,
  openSync,
  readSync,
  renameSync,
  writeFileSync,
} from 'node:fs';
import { dirname } from 'node:path';
import { fileError, type InputFile } from '../../../sdk/index.js';
import { SpoolContext } from './spool-context.js';

const fileHeaderBytes = 16;
const recordHeaderBytes = 8;
const maxPreviewBytes = 32 * 2 ** 20;

/** The command may have dropped its privileges. The file's folder keeps other users out. */
function createEmpty(path: string): void {
  writeFileSync(path, '');
  chmodSync(path, 0o622);
}

/** A stretch of one of the spool's files. */
interface Range {
  descriptor: number;
  start: number;
  end: number;
}

/** How far one reader has come: its context, and for each descriptor the end of the last whole record. */
interface Cursor {
  context: SpoolContext;
  positions: Map<number, number>;
}

/**
 * A growing file in perf's pipe format, cut into pieces. Each piece is a recording of the samples that are new.
 * Writers open the file by its path for every append, so a new file under that path takes over from a full one.
 */
export class Spool {
  /** The newest last. The one before it stays open for a writer that opened it just before it was replaced. */
  private descriptors: number[];
  private readonly block = Buffer.allocUnsafeSlow(2 ** 20);
  private fileHeader = Buffer.alloc(0);
  private readonly taken: Cursor = { context: new SpoolContext(), positions: new Map() };
  private previewed: Cursor = { context: new SpoolContext(), positions: new Map() };

  constructor(readonly path: string) {
    createEmpty(path);
    this.descriptors = [openSync(path, 'r')];
  }

  append(records: Buffer[]): void {
    if (records.length > 0) appendFileSync(this.path, Buffer.concat(records));
  }

  get backlog(): number {
    const unread = (descriptor: number): number => fstatSync(descriptor).size - this.positionOf(this.taken, descriptor);
    return this.descriptors.reduce((sum, descriptor) => sum + unread(descriptor), 0);
  }

  /** The processes that have been taken so far. */
  get processes(): Set<number> {
    return this.taken.context.processes();
  }

  /** Some of what has arrived since the last piece of either kind. */
  preview(): InputFile | undefined {
    const { piece, isEmpty } = this.advance(this.previewed, maxPreviewBytes);
    return isEmpty ? undefined : piece;
  }

  /** All that has arrived since the last `take`. Unless it is the last, the next `take` frees its space. */
  take(isLast: boolean, isActive: (tid: number) => boolean): InputFile {
    if (!isLast) this.replaceFile();
    const { piece } = this.advance(this.taken, Infinity);
    this.taken.context.prune(isActive);
    this.previewed = { context: this.taken.context.copy(), positions: new Map(this.taken.positions) };
    return piece;
  }

  close(): void {
    for (const descriptor of this.descriptors.splice(0)) closeSync(descriptor);
  }

  private replaceFile(): void {
    const isSpent = (descriptor: number): boolean =>
      fstatSync(descriptor).size === this.positionOf(this.taken, descriptor);
    for (const descriptor of this.descriptors.slice(0, -1).filter(isSpent)) {
      closeSync(descriptor);
      this.taken.positions.delete(descriptor);
      this.descriptors = this.descriptors.filter((other) => other !== descriptor);
    }
    try {
      createEmpty(`${this.path}.next`);
      renameSync(`${this.path}.next`, this.path);
      this.descriptors.push(openSync(this.path, 'r'));
    } catch (error) {
      throw fileError(error, this.path, 'write');
    }
  }

  private positionOf({ positions }: Cursor, descriptor: number): number {
    return positions.get(descriptor) ?? 0;
  }

  private advance(cursor: Cursor, maxBytes: number): { piece: InputFile; isEmpty: boolean } {
    if (this.fileHeader.length === 0) {
      readSync(this.descriptors[0], (this.fileHeader = Buffer.alloc(fileHeaderBytes)), 0, fileHeaderBytes, 0);
      for (const { positions } of [this.taken, this.previewed]) positions.set(this.descriptors[0], fileHeaderBytes);
    }
    const head = Buffer.concat([this.fileHeader, cursor.context.bytes()]);
    const ranges = this.descriptors.map((descriptor) => {
      const start = this.positionOf(cursor, descriptor);
      const limit = Math.min(fstatSync(descriptor).size, start + maxBytes);
      const end = this.scan({ descriptor, start, end: limit }, cursor.context);
      cursor.positions.set(descriptor, end);
      return { descriptor, start, end };
    });
    return { piece: joinPiece(this.path, head, ranges), isEmpty: ranges.every(({ start, end }) => start === end) };
  }

  /** Notes the range's records in the context, and returns the end of the last whole one. */
  private scan({ descriptor, start, end }: Range, context: SpoolContext): number {
    const { block } = this;
    for (let position = start; ;) {
      const length = readSync(descriptor, block, 0, Math.min(block.length, end - position), position);
      let at = 0;
      const record = (): Buffer => block.subarray(at, at + block.readUInt16LE(at + 6));
      while (at + recordHeaderBytes <= length) {
        const size = block.readUInt16LE(at + 6);
        if (size < recordHeaderBytes || at + size > length) break;
        context.note(block.readUInt32LE(at), record);
        at += size;
      }
      if (at === 0) return position;
      position += at;
    }
  }
}

function joinPiece(name: string, head: Buffer, ranges: readonly Range[]): InputFile {
  return {
    name,
    folder: dirname(name),
    size: ranges.reduce((sum, { start, end }) => sum + end - start, head.length),
    read(target, position) {
      let done = head.copy(target, 0, Math.min(position, head.length));
      let rangeOffset = head.length;
      for (const { descriptor, start, end } of ranges) {
        const from = start + position + done - rangeOffset;
        const length = Math.min(target.length - done, end - from);
        if (length > 0) done += readSync(descriptor, target, done, length, from);
        rangeOffset += end - start;
      }
      return done;
    },
  };
}
