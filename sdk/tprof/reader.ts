import { ChunkKind } from '../generated/tprof.js';
import type { InputFile } from '../plugins/sources.js';
import type { Profile, RunFacts, SampleBatch } from '../samples/profile.js';
import { listChunks, readChunk, type Chunk } from './chunks.js';
import { decodeSamples } from './samples-chunk.js';
import { StoredDictionaries } from './stored-dictionaries.js';
import { appendTables, decodeFacts, type StoredTables } from './tables-chunk.js';

export function readTprof(input: InputFile): Profile {
  // Dictionaries and facts are often written last, and are needed first.
  const stored = new StoredDictionaries(input);
  let lastFacts: Chunk | undefined;
  let last: Chunk | undefined;
  for (last of listChunks(input)) {
    if (last.kind === ChunkKind.Dictionary || last.kind === ChunkKind.Run) stored.add(last);
    if (last.kind === ChunkKind.Facts) lastFacts = last;
  }
  const facts: RunFacts = lastFacts ? readChunk(input, lastFacts, decodeFacts) : { origin: 0n, lost: 0, warnings: [] };
  if (last?.kind !== ChunkKind.End) {
    facts.warnings.push(`${input.name}: the recording is cut short or unfinished. Read up to its last whole chunk.`);
  }
  const dictionaries = stored.read();
  const tables: StoredTables = {
    events: [],
    threads: [],
    locations: [],
    stacks: { length: 0, parent: [], location: [] },
  };

  function* batches(): Generator<SampleBatch> {
    for (const chunk of listChunks(input)) {
      if (chunk.kind === ChunkKind.Tables) readChunk(input, chunk, (payload) => appendTables(payload, tables));
      if (chunk.kind === ChunkKind.Samples) yield readChunk(input, chunk, (payload) => decodeSamples(payload, tables));
    }
  }

  return { format: 'tprof', facts, tables, dictionaries, batches };
}
