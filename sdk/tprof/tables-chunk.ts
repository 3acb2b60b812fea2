import { CheckedBuffer } from '../binary/checked-buffer.js';
import { fromTable, pack, toTable, unlessEmpty } from '../binary/tables.js';
import * as flat from '../generated/tprof.js';
import type { Labels, Location, RunFacts, SampleEvent, SampleTables, Thread } from '../samples/profile.js';

/** How many entries of each table are in the file. */
export type TableSizes = Record<keyof SampleTables, number>;

export interface StoredTables extends SampleTables {
  readonly stacks: { length: number; parent: number[]; location: number[] };
  labelSets?: Labels[];
}

export function tableSizes({ events, threads, locations, stacks, labelSets = [] }: SampleTables): TableSizes {
  return {
    events: events.length,
    threads: threads.length,
    locations: locations.length,
    stacks: stacks.length,
    labelSets: labelSets.length,
  };
}

function packLocation(location: Location): flat.LocationT {
  const inlinedInto = location.inlinedInto?.map((frame) => toTable(flat.FrameT, frame));
  const table = toTable(flat.LocationT, location, { inlinedInto });
  // Without a build id, a later reader could look the offset up in a different binary of the same name.
  if (location.buildId === undefined) table.offset = null;
  return table;
}

/** The entries after the first `stored` of each table. */
export function encodeTables(tables: SampleTables, stored: TableSizes): Uint8Array {
  const { events, threads, locations, stacks, labelSets = [] } = tables;
  const newStacks = (column: ArrayLike<number>): number[] =>
    Array.from({ length: stacks.length - stored.stacks }, (_, index) => column[stored.stacks + index]);
  return pack(
    new flat.TablesT(
      events.slice(stored.events).map((event) => toTable(flat.EventT, event)),
      threads.slice(stored.threads).map((thread) => toTable(flat.ThreadT, thread)),
      locations.slice(stored.locations).map(packLocation),
      newStacks(stacks.parent),
      newStacks(stacks.location),
      labelSets.slice(stored.labelSets).map((labels) => new flat.LabelSetT(Object.keys(labels), Object.values(labels))),
    ),
  );
}

/** Throws a RangeError if the chunk is malformed. */
export function appendTables(payload: Uint8Array, tables: StoredTables): void {
  const { events, threads, locations, stacks } = tables;
  const chunk = flat.Tables.getRootAsTables(new CheckedBuffer(payload)).unpack();
  for (const event of chunk.events) events.push(fromTable<SampleEvent>(event, { name: event.name ?? '' }));
  for (const thread of chunk.threads) threads.push(fromTable<Thread>(thread));
  for (const location of chunk.locations) {
    const inlinedInto = unlessEmpty(location.inlinedInto)?.map((frame) => fromTable(frame));
    locations.push(fromTable<Location>(location, { inlinedInto }));
  }
  for (const { keys, values } of chunk.labelSets) {
    if (keys.length !== values.length)
      throw new RangeError(`a set of labels has ${values.length} values for ${keys.length} keys`);
    (tables.labelSets ??= []).push(Object.fromEntries(keys.map((key, index) => [key, values[index]])));
  }
  chunk.stackParents.forEach((parent, index) => {
    const location = chunk.stackLocations[index];
    if (!(parent >= -1 && parent < stacks.length && location >= 0 && location < locations.length)) {
      throw new RangeError(`stack ${stacks.length} points outside the tables`);
    }
    stacks.parent.push(parent);
    stacks.location.push(location);
    stacks.length++;
  });
}

export function encodeFacts(facts: RunFacts): Uint8Array {
  const skipped = facts.skipped?.map((kind) => toTable(flat.SkippedT, kind));
  return pack(toTable(flat.FactsT, facts, { skipped }));
}

export function decodeFacts(payload: Uint8Array): RunFacts {
  const facts = flat.Facts.getRootAsFacts(new CheckedBuffer(payload)).unpack();
  const skipped = unlessEmpty(facts.skipped)?.map(({ name, count }) => ({ name: name ?? '', count }));
  return fromTable<RunFacts>(facts, { skipped });
}
