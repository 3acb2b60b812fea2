import { decodeText, InputError, type InputFile } from '../../../sdk/index.js';
import { readWhole } from '../../../sdk/files/input-file.js';
import { detectEncoding } from '../../../sdk/text/decoding.js';
import { parseJson } from '../../../sdk/text/json.js';

const blockSize = 2 ** 20;

/** The longest value outside an array, and the largest file in which a syntax error is searched for its line. */
const maxMebibytes = 64;

function* readBlocks(input: InputFile): Generator<string> {
  const buffer = new Uint8Array(Math.min(blockSize, input.size + 4));
  let length = input.read(buffer, 0);
  const decoder = new TextDecoder(detectEncoding(buffer.subarray(0, length)));
  for (let position = 0; length > 0; length = input.read(buffer, position)) {
    position += length;
    yield decoder.decode(buffer.subarray(0, length), { stream: true });
  }
}

/** A trace may be a bare array, whose writer need not have closed it. It is read as an object's one member. */
function* asMember(blocks: Iterable<string>, name: string): Generator<string> {
  yield `{${JSON.stringify(name)}:`;
  let last = '';
  for (const block of blocks) {
    if (block.trim() === '') continue;
    yield last;
    last = block;
  }
  yield `${last.trimEnd().replace(/,$|\]$/, '')}]}`;
}

function syntaxError(input: InputFile, character: number): InputError {
  const parsed = input.size <= maxMebibytes * 2 ** 20 && parseJson(decodeText(readWhole(input, maxMebibytes, 'JSON')));
  const problem = parsed && 'problem' in parsed ? parsed.problem : `before character ${character}: not a JSON object.`;
  return new InputError(`${input.name}: ${problem}`);
}

/**
 * Streams the members of a JSON object that may be longer than any string. A long array comes as several shorter ones
 * under the same name. This only finds where to cut: `JSON.parse` reads and checks the pieces. With
 * `arrayName`, the file is an array instead, which comes under that name.
 */
export function* readMembers(input: InputFile, arrayName?: string): Generator<[name: string, value: unknown]> {
  /** The text of the current member that is not yet handed out. */
  let pending = '';
  let depth = 0;
  let inString = false;
  let escaped = false;
  let inArray = false;
  let closed = false;
  let characters = 0;

  function parse(member: string): [string, unknown][] {
    try {
      return Object.entries(JSON.parse(`{${member}}`));
    } catch {
      throw syntaxError(input, characters);
    }
  }

  for (const block of arrayName === undefined ? readBlocks(input) : asMember(readBlocks(input), arrayName)) {
    characters += block.length;
    let from = 0;
    let lastElementEnd = -1;
    for (let at = 0; at < block.length; at++) {
      const character = block[at];
      if (inString) {
        inString = escaped || character !== '"';
        escaped = !escaped && character === '\\';
      } else if (depth === 0) {
        if (character === '{' && !closed) depth++;
        else if (character > ' ') throw syntaxError(input, characters);
        from = at + 1;
      } else if (character === '"') {
        inString = true;
      } else if (character === '{' || character === '[') {
        if (++depth === 2) inArray = character === '[';
      } else if (depth === 1 && (character === ',' || character === '}')) {
        yield* parse(pending + block.slice(from, at));
        [pending, from, lastElementEnd] = ['', at + 1, -1];
        if (character === '}') [depth, closed] = [0, true];
      } else if (character === '}' || character === ']') {
        depth--;
      } else if (character === ',' && depth === 2 && inArray) {
        lastElementEnd = at;
      }
    }
    if (lastElementEnd >= 0) {
      const [[name, elements]] = parse(`${pending}${block.slice(from, lastElementEnd)}]`);
      yield [name, elements];
      [pending, from] = [`${JSON.stringify(name)}:[`, lastElementEnd + 1];
    }
    pending += block.slice(from);
    if (pending.length > maxMebibytes * 2 ** 20) {
      throw new InputError(
        `${input.name}: before character ${characters}: a value is longer than ${maxMebibytes} MiB.`,
      );
    }
  }
  if (!closed) throw syntaxError(input, characters);
}
