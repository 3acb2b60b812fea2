import assert from 'node:assert/strict';
import { basename } from 'node:path';
import { everything } from '../attribution/needs.js';
import { InputError } from '../errors.js';
import { openInput, readWhole } from '../files/input-file.js';
import type { InputFile, Needs, SampleSource } from '../plugins/sources.js';
import type { SampleBatch, SampleTables } from '../samples/profile.js';
import { validateDictionary } from '../validation/validate.js';
import { check, type Check } from './check.js';

export interface SourceExample {
  /** A small file of the source's format. */
  path: string;
  /** Of all its events, as counted by something else. */
  samples: number;
}

const nothing: Needs = { symbols: false, lines: false, stacks: false, registers: [] };

export function inMemory(name: string, bytes: Uint8Array): InputFile {
  return {
    name,
    size: bytes.length,
    read(target, position) {
      const piece = bytes.subarray(position, position + target.length);
      target.set(piece);
      return piece.length;
    },
  };
}

function checkBatch(batch: SampleBatch, { events, threads, locations, stacks, labelSets = [] }: SampleTables): void {
  const within = (name: string, column: ArrayLike<number> | undefined, first: number, end: number, width = 1): void => {
    if (!column) return;
    assert.ok(column.length >= batch.length * width, `Column "${name}" is shorter than its batch.`);
    for (let row = 0; row < batch.length; row++) {
      if (!(column[row] >= first && column[row] < end))
        assert.fail(`Column "${name}" has ${column[row]} in row ${row}.`);
    }
  };
  within('event', batch.event, 0, events.length);
  within('thread', batch.thread, 0, threads.length);
  within('location', batch.location, 0, locations.length);
  within('stack', batch.stack, -1, stacks.length);
  within('labels', batch.labels, -1, labelSets.length);
  within('period', batch.period, 0, Infinity);
  within('count', batch.count, 0, Infinity);
  within('time', batch.time, -Number.MAX_VALUE, Infinity);
  within('dataAddress', batch.dataAddress, 0, 2 ** 32, 2);
  for (const [name, words] of batch.registers ?? []) {
    assert.equal(name, name.toLowerCase(), 'Register names must be lower case.');
    within(name, words, 0, 2 ** 32, 2);
  }
}

/** Reads a whole input, checks what every profile promises, and returns its sample count. */
async function readChecked(source: SampleSource, input: InputFile, needs: Needs = everything): Promise<number> {
  const profile = await source.open(input, needs);
  const { tables, facts } = profile;
  const errors = profile.dictionaries.flatMap(validateDictionary).filter((problem) => problem.severity === 'error');
  assert.deepEqual(errors, [], 'A dictionary of the profile is not valid.');
  let samples = 0;
  let clock: unknown;
  for await (const batch of profile.batches()) {
    checkBatch(batch, tables);
    assert.deepEqual(
      [facts.origin, facts.clock],
      (clock ??= [facts.origin, facts.clock]),
      'The origin or clock changed.',
    );
    samples += batch.count?.subarray(0, batch.length).reduce((sum, count) => sum + count, 0) ?? batch.length;
  }
  for (let stack = 0; stack < tables.stacks.length; stack++) {
    const [parent, location] = [tables.stacks.parent[stack], tables.stacks.location[stack]];
    assert.ok(
      parent >= -1 && parent < stack && tables.locations[location],
      `Stack ${stack} points outside the tables.`,
    );
  }
  return samples;
}

/** The sample count, or 0 if the source refuses the input in the proper way. */
export async function readDamaged(source: SampleSource, name: string, bytes: Uint8Array): Promise<number> {
  try {
    if (source.recognise(bytes.subarray(0, 2 ** 16)) === 'no') return 0;
    return await readChecked(source, inMemory(name, bytes));
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    assert.ok(error.message.includes(name), `The error does not name the file: ${error.message}`);
    return 0;
  }
}

/** Repeatable noise, spread over 32 bits. */
function scramble(seed: number): number {
  const mixed = Math.imul(seed + 1, 0x9e3779b1);
  return Math.imul(mixed ^ (mixed >>> 15), 0x85ebca6b) >>> 0;
}

async function bytesOf(path: string): Promise<Uint8Array> {
  const input = await openInput(path);
  try {
    return readWhole(input, 64, 'an example');
  } finally {
    input.close();
  }
}

/** The contract of a sample source, on examples of its format. */
export function sampleSourceChecks(source: SampleSource, examples: readonly SourceExample[]): Check[] {
  const title = `source "${source.name}"`;
  const foreign = [
    new Uint8Array(1),
    new Uint8Array(4096).map((_, at) => scramble(at) >>> 24),
    Buffer.from('Dear reader,\nhello.\n'),
  ];
  const perExample = ({ path, samples }: SourceExample): Check[] => {
    const name = basename(path);
    return [
      check(`${title} recognises ${name}`, async () => {
        assert.notEqual(source.recognise((await bytesOf(path)).subarray(0, 2 ** 16)), 'no');
      }),
      check(`${title} reads the ${samples} samples of ${name}, whatever is needed`, async () => {
        const input = inMemory(name, await bytesOf(path));
        for (const needs of [everything, nothing]) assert.equal(await readChecked(source, input, needs), samples);
      }),
      check(`${title} reads a part of ${name} when it is cut, or refuses it by name`, async () => {
        const bytes = await bytesOf(path);
        for (let part = 1; part < 12; part++) {
          const read = await readDamaged(source, name, bytes.subarray(0, Math.ceil((bytes.length * part) / 12)));
          assert.ok(read <= samples, `A cut file gave ${read} samples.`);
        }
      }),
      check(`${title} reads ${name} when it is damaged, or refuses it by name`, async () => {
        const bytes = await bytesOf(path);
        for (let seed = 0; seed < 24; seed++) {
          const copy = bytes.slice();
          copy[scramble(seed) % (seed % 2 ? copy.length : Math.min(copy.length, 256))] ^= 1 << (seed % 8);
          await readDamaged(source, name, copy);
        }
      }),
    ];
  };
  return [
    check(`${title} has examples, and claims no foreign file`, () => {
      assert.ok(examples.length > 0, 'Give at least one example.');
      for (const head of foreign) assert.equal(source.recognise(head), 'no');
    }),
    ...examples.flatMap(perExample),
  ];
}
