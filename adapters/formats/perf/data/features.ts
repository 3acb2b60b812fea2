import { textAt, type Fields } from '../fields.js';

/** What perf noted about the machine and the command. */
export class Features {
  host?: string;
  release?: string;
  machine?: string;
  command?: string;
  eventNames: string[] = [];
  /** The samples are in files `data.0`, `data.1` and so on beside this one. */
  directory = false;
  /** By path, in lower-case hex. */
  readonly buildIds = new Map<string, string>();

  private readonly readers: Record<number, (fields: Fields) => unknown> = {
    2: (fields) => {
      while (fields.remaining > 0) this.readBuildId(fields);
    },
    3: (fields) => (this.host = sizedText(fields)),
    4: (fields) => (this.release = sizedText(fields)),
    6: (fields) => (this.machine = sizedText(fields)),
    11: (fields) => (this.command = list(fields.u32(), () => sizedText(fields)).join(' ')),
    12: (fields) => (this.eventNames = readEventNames(fields)),
    24: () => (this.directory = true),
  };

  wants(feature: number): boolean {
    return feature in this.readers;
  }

  read(feature: number, fields: Fields): void {
    this.readers[feature]?.(fields);
  }

  /** Reads one build id record, with its header. */
  readBuildId(fields: Fields): void {
    const statesSize = (fields.skip(4).u16() & 0x8000) !== 0;
    const size = fields.u16();
    const id = fields.skip(4).take(24);
    this.buildIds.set(textAt(fields.take(size - 36), 0), id.toString('hex', 0, statesSize ? Math.min(id[20], 20) : 20));
  }
}

function sizedText(fields: Fields): string {
  return textAt(fields.take(fields.u32()), 0);
}

/** Grows as entries are read, so a false count ends at the end of the section and not in a huge array. */
function list<Entry>(count: number, read: () => Entry): Entry[] {
  const entries: Entry[] = [];
  while (entries.length < count) entries.push(read());
  return entries;
}

function readEventNames(fields: Fields): string[] {
  const count = fields.u32();
  const attributeSize = fields.u32();
  return list(count, () => {
    const ids = fields.skip(attributeSize).u32();
    const name = sizedText(fields);
    fields.skip(8 * ids);
    return name;
  });
}
