/** The kernel's numbers for the records that say what a later sample's thread and address mean. */
const recordType = { mmap: 1, comm: 3, fork: 7, mmap2: 10 };
/** Types from here on are perf's own, and describe the recording as a whole. */
const firstHeaderType = 64;
const kernelPid = -1;
/** Each record ends with its time. */
const timeBytes = 8;

/**
 * The records of a spool that every later piece needs before its samples: the header, mappings, names and forks.
 * They are in perf's layout: a header of eight bytes, then the process id.
 */
export class SpoolContext {
  constructor(private records: Buffer[] = []) {}

  /** Keeps a copy of the record, if later pieces need it. */
  note(type: number, record: () => Buffer): void {
    const { mmap, mmap2, comm, fork } = recordType;
    const isNeeded = type === mmap || type === mmap2 || type === comm || type === fork || type >= firstHeaderType;
    if (isNeeded) this.records.push(Buffer.from(record()));
  }

  copy(): SpoolContext {
    return new SpoolContext([...this.records]);
  }

  bytes(): Buffer {
    return Buffer.concat(this.records);
  }

  /** The processes that the records mention. */
  processes(): Set<number> {
    const pids = this.records.filter((record) => typeOf(record) < firstHeaderType).map(pidOf);
    return new Set(pids.filter((pid) => pid !== kernelPid));
  }

  /**
   * Drops what only threads and processes that are gone needed. Their ancestors stay, since a child inherits its name
   * and its mappings. Of a mapping that was announced again and again, the first and the last time are enough.
   */
  prune(isActive: (tid: number) => boolean): void {
    const parents = new Map<number, number[]>();
    const needed = new Set([kernelPid]);
    for (const record of this.records) {
      if (typeOf(record) >= firstHeaderType) continue;
      const [pid, tid] = [pidOf(record), tidOf(record)];
      if (typeOf(record) === recordType.fork) parents.set(tid, [record.readInt32LE(12), record.readInt32LE(20)]);
      if (!(needed.has(tid) && needed.has(pid)) && isActive(tid)) needed.add(tid).add(pid);
    }
    // A set's loop also visits what is added during it.
    for (const id of needed) for (const parent of parents.get(id) ?? []) needed.add(parent);

    const kept = this.records.filter(
      (record) => typeOf(record) >= firstHeaderType || needed.has(isMapping(record) ? pidOf(record) : tidOf(record)),
    );
    const [first, last] = [new Map<string, Buffer>(), new Map<string, Buffer>()];
    for (const record of kept.filter(isMapping)) {
      const content = record.toString('latin1', 0, record.length - timeBytes);
      if (!first.has(content)) first.set(content, record);
      last.set(content, record);
    }
    const mappings = new Set([...first.values(), ...last.values()]);
    this.records = kept.filter((record) => !isMapping(record) || mappings.has(record));
  }
}

const typeOf = (record: Buffer): number => record.readUInt32LE(0);
const pidOf = (record: Buffer): number => record.readInt32LE(8);
/** A fork has the parent's process id in between. */
const tidOf = (record: Buffer): number => record.readInt32LE(typeOf(record) === recordType.fork ? 16 : 12);
const isMapping = (record: Buffer): boolean => [recordType.mmap, recordType.mmap2].includes(typeOf(record));
