import { isBinaryDictionary } from '../dictionary/binary.js';
import { dictionaryFormat } from '../dictionary/dictionary.js';
import { InputError } from '../errors.js';
import type { InputFile, SampleSource } from '../plugins/sources.js';
import { decodeText } from '../text/decoding.js';
import { describeUnread } from './unread-formats.js';

/** The source that reads a file. Throws an `InputError` if there is none. */
export function recognise(input: InputFile, sources: readonly SampleSource[]): SampleSource {
  const buffer = new Uint8Array(2 ** 16);
  const head = buffer.subarray(0, input.read(buffer, 0));
  if (head.length === 0) throw new InputError(`${input.name}: the file is empty.`);
  const answers = sources.map((source) => source.recognise(head));
  const certain = sources[answers.indexOf('certain')];
  if (!certain && (isBinaryDictionary(head) || decodeText(head).includes(`"${dictionaryFormat}"`))) {
    throw new InputError(`${input.name}: this is a dictionary, and a recording is needed here.`);
  }
  const unread = certain ? undefined : describeUnread(head);
  if (unread) throw new InputError(`${input.name}: ${unread}`);
  const source = certain ?? sources[answers.indexOf('likely')];
  if (source) return source;
  const formats = sources.map(({ name }) => name).join(', ');
  const advice =
    sources.length === 1 ? ' Others need the option "plugins", such as perfPlugin of tailorprof/adapters/perf.' : '';
  throw new InputError(`${input.name}: not a recording in a known format (${formats}).${advice}`);
}
