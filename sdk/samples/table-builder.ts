import type { Labels, Location, SampleEvent, SampleTables, Stacks, Thread } from './profile.js';

/** Interns stacks in an open-addressed table, with no object per frame. */
class StackTable implements Stacks {
  length = 0;
  parent = new Int32Array(256);
  location = new Int32Array(256);
  /** Stack ids plus one, at most half full. */
  private slots = new Int32Array(512);

  intern(parent: number, location: number): number {
    const slot = this.find(parent, location);
    if (this.slots[slot] !== 0) return this.slots[slot] - 1;
    this.parent[this.length] = parent;
    this.location[this.length] = location;
    this.slots[slot] = ++this.length;
    if (this.length === this.parent.length) this.grow();
    return this.length - 1;
  }

  private find(parent: number, location: number): number {
    const { slots } = this;
    const mask = slots.length - 1;
    const hash = Math.imul(parent ^ Math.imul(location, 0x85ebca6b), 0x9e3779b1);
    for (let slot = (hash ^ (hash >>> 15)) & mask; ; slot = (slot + 1) & mask) {
      const id = slots[slot] - 1;
      if (id < 0 || (this.parent[id] === parent && this.location[id] === location)) return slot;
    }
  }

  private grow(): void {
    for (const column of ['parent', 'location'] as const) {
      const larger = new Int32Array(this.length * 2);
      larger.set(this[column]);
      this[column] = larger;
    }
    this.slots = new Int32Array(this.length * 4);
    for (let id = 0; id < this.length; id++) this.slots[this.find(this.parent[id], this.location[id])] = id + 1;
  }
}

/** Fills the tables of a profile. Each method returns the index for a batch's column, the same for equal entries. */
export class TableBuilder implements SampleTables {
  readonly events: SampleEvent[] = [];
  readonly threads: Thread[] = [];
  /** A source that has a cheaper key than `location()` may push here itself. */
  readonly locations: Location[] = [];
  readonly labelSets: Labels[] = [];
  private readonly stackTable = new StackTable();
  private readonly eventIds = new Map<string, number>();
  private readonly threadIds = new Map<string, number>();
  private readonly locationIds = new Map<string, number>();
  private readonly labelSetIds = new Map<string, number>();

  get stacks(): Stacks {
    return this.stackTable;
  }

  event(event: SampleEvent): number {
    return intern(this.events, this.eventIds, event.name, event);
  }

  thread(thread: Thread): number {
    return intern(
      this.threads,
      this.threadIds,
      `${thread.pid}\0${thread.tid}\0${thread.name}\0${thread.process}\0${thread.host}`,
      thread,
    );
  }

  location(location: Location): number {
    const { address, symbol, linkageName, file, line, module, offset, buildId, returnAddress, kernel, inlinedInto } =
      location;
    const flags = (returnAddress ? 1 : 0) + (kernel ? 2 : 0);
    const inlined = inlinedInto ? JSON.stringify(inlinedInto) : '';
    const key = `${address}\0${symbol}\0${linkageName}\0${file}\0${line}\0${module}\0${offset}\0${buildId}\0${flags}${inlined}`;
    return intern(this.locations, this.locationIds, key, location);
  }

  /** -1 if there are none. */
  labels(labels: Labels): number {
    const entries = Object.entries(labels).sort(([a], [b]) => (a < b ? -1 : 1));
    return entries.length === 0 ? -1 : intern(this.labelSets, this.labelSetIds, JSON.stringify(entries), labels);
  }

  /** The stack whose innermost frame is `location` and whose other frames are `callers` (-1 for none). */
  stack(callers: number, location: number): number {
    return this.stackTable.intern(callers, location);
  }
}

function intern<Entry>(table: Entry[], ids: Map<string, number>, key: string, entry: Entry): number {
  let id = ids.get(key);
  if (id === undefined) {
    id = table.push(entry) - 1;
    ids.set(key, id);
  }
  return id;
}
