import { closeSync, fstatSync, openSync, readSync, rmSync } from 'node:fs';
import type { InputFile } from '../../../../sdk/index.js';
import type { AgentStream } from './engine-stream.js';
import { agentFilesIn } from './folder.js';
import type { AgentRecording } from './recording.js';
import { recordsOf, type StoredRecord } from './records.js';
import type { StoredSamples } from './samples.js';

interface GrowingFile {
  readonly descriptor: number;
  readonly read: (record: StoredRecord) => StoredSamples | undefined;
  /** The end of the last whole record. */
  position: number;
}

/** A record that outlives its file. */
function copyOf(record: StoredRecord): StoredRecord {
  const packed = record.packedContent();
  return { ...record, packedContent: () => packed };
}

/** What the files of one application have in common: all but their number. */
const seriesOf = (path: string): string => path.replace(/-\d+\.\w+$/, '');

/** Follows the files that agents are writing to a folder. */
export class GrowingFiles {
  private readonly files = new Map<string, GrowingFile>();
  /** Those that a later file of their series had replaced before they were last read. */
  private finished: string[] = [];

  constructor(
    private readonly folder: string,
    private readonly stream: AgentStream,
    private readonly recording: AgentRecording,
  ) {}

  get finishedBytes(): number {
    return this.finished.reduce((sum, path) => sum + this.files.get(path)!.position, 0);
  }

  /** Gives the recording what has been written since the last call, and returns the samples among it. */
  readNew(): StoredSamples[] {
    for (const path of agentFilesIn(this.folder, this.stream)) if (!this.files.has(path)) this.open(path);
    const paths = [...this.files.keys()];
    const newest = new Map(paths.map((path) => [seriesOf(path), path]));
    this.finished = paths.filter((path) => newest.get(seriesOf(path)) !== path);
    const samples: StoredSamples[] = [];
    for (const [path, file] of this.files) {
      for (const record of recordsOf(this.inputOf(path, file), this.stream.magic, file.position)) {
        const stored = file.read(record.kind === 'D' ? copyOf(record) : record);
        if (stored) samples.push(stored);
        file.position = record.end;
      }
    }
    return samples;
  }

  /** Call it when all the samples that `readNew` has returned are stored. */
  removeFinished(): void {
    for (const path of this.finished.splice(0)) {
      closeSync(this.files.get(path)!.descriptor);
      this.files.delete(path);
      rmSync(path, { force: true });
    }
  }

  close(): void {
    for (const { descriptor } of this.files.values()) closeSync(descriptor);
    this.files.clear();
    this.finished = [];
  }

  private open(path: string): void {
    try {
      this.files.set(path, { descriptor: openSync(path, 'r'), read: this.recording.fileReader(), position: 0 });
    } catch (error) {
      // An agent that keeps only its newest files may just have deleted this one.
      if ((error as NodeJS.ErrnoException).code !== 'ENOENT') throw error;
    }
  }

  private inputOf(name: string, { descriptor }: GrowingFile): InputFile {
    const read: InputFile['read'] = (target, position) => readSync(descriptor, target, 0, target.length, position);
    return { name, size: fstatSync(descriptor).size, read };
  }
}
