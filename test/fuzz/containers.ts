// Checksums stop nearly all damage at the door, so these mutate what is inside and seal it again.
import { deflateSync, inflateSync } from 'node:zlib';
import { inMemory } from '../../sdk/conformance/sources.js';
import { encodeChunk, fileHeader, listChunks, readChunk } from '../../sdk/tprof/chunks.js';
import { mutateBytes, mutateJson, type Choices, type Mutation } from './mutate.js';

function mutateOne<Part extends { payload: Buffer }>(parts: Part[], mutate: Mutation, choices: Choices) {
  const at = choices.below(parts.length);
  if (choices.below(10) === 0) parts.splice(at, choices.below(2), choices.of(parts));
  else parts[at].payload = mutate(parts[at].payload, choices);
  return parts;
}

export const mutateTprof: Mutation = (bytes, choices) => {
  if (choices.below(10) === 0) return mutateBytes(bytes, choices);
  const input = inMemory('seed', bytes);
  const chunks = [...listChunks(input)].map((chunk) => ({
    ...chunk,
    payload: readChunk(input, chunk, (payload) => Buffer.from(payload)),
  }));
  const sealed = mutateOne(chunks, mutateBytes, choices).map((each) => encodeChunk(each.kind, each.slot, each.payload));
  return Buffer.concat([fileHeader(), ...sealed]);
};

export function agentRecord(kind: string, payload: Buffer | string, magic = 'TPSPARK') {
  const packed = deflateSync(payload);
  const header = Buffer.from(`${magic}${kind}....`);
  header.writeUInt32BE(packed.length, 8);
  return Buffer.concat([header, packed]);
}

export const mutateAgentStream: Mutation = (bytes, choices) => {
  if (choices.below(10) === 0) return mutateBytes(bytes, choices);
  const records = [];
  for (let at = 0; at < bytes.length; at += 12 + bytes.readUInt32BE(at + 8)) {
    records.push({ kind: String.fromCharCode(bytes[at + 7]), payload: inflateSync(bytes.subarray(at + 12)) });
  }
  const magic = String.fromCharCode(...bytes.subarray(0, 7));
  const mutated = mutateOne(records, mutateJson, choices);
  return Buffer.concat(mutated.map(({ kind, payload }) => agentRecord(kind, payload, magic)));
};
