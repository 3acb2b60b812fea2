import type { ChunkHeader, EventWalker } from './chunk.js';
import type { Entry } from './constants.js';
import { JfrDamage, type Long } from './cursor.js';
import { readMetadata, readValue, type Fields, type JfrType } from './metadata.js';

export const metadataEvent: number = 0;
export const checkpointEvent: number = 1;

export function typesOf(header: ChunkHeader, walker: EventWalker): Map<Long, JfrType> {
  walker.moveTo(header.metadata);
  walker.next();
  if (walker.type !== metadataEvent) throw new JfrDamage("the chunk's metadata is not where its header says");
  return readMetadata(walker.body());
}

/** The event that the walker stands at. */
export function readEvent(walker: EventWalker, type: JfrType): Entry {
  return { type, fields: (type.fields.length > 0 ? readValue(walker.body(), type) : {}) as Fields };
}
