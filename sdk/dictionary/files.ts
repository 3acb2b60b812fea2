import { InputError } from '../errors.js';
import { openInput, readWhole } from '../files/input-file.js';
import { writeWholeFile } from '../files/output-file.js';
import { decodeText } from '../text/decoding.js';
import { parseJson } from '../text/json.js';
import { formatProblem, type Problem } from '../validation/problems.js';
import { validateDictionary } from '../validation/validate.js';
import { decodeDictionary, encodeDictionary, isBinaryDictionary } from './binary.js';
import type { Dictionary } from './dictionary.js';

/** The longest text that Node can hold is just above this. */
const maxMebibytes = 500;

export interface CheckedDictionary {
  /** The file's name, for messages. */
  file: string;
  /** Absent if any problem is an error. */
  dictionary?: Dictionary;
  problems: Problem[];
}

/** Parses and validates a dictionary in either form. */
export function checkDictionaryBytes(file: string, bytes: Uint8Array): CheckedDictionary {
  const unreadable = (message: string): CheckedDictionary => ({
    file,
    problems: [{ severity: 'error', pointer: '', message }],
  });
  let content: unknown;
  if (isBinaryDictionary(bytes)) {
    try {
      content = decodeDictionary(bytes);
    } catch (error) {
      if (!(error instanceof RangeError || error instanceof SyntaxError)) throw error;
      return unreadable(`The binary dictionary is cut or damaged: ${error.message}.`);
    }
  } else {
    const text = decodeText(bytes);
    if (text.slice(0, 256).includes('\0')) {
      return unreadable('This is a binary file, and not a dictionary. Is it the recording?');
    }
    const parsed = parseJson(text);
    if ('problem' in parsed) return unreadable(parsed.problem);
    content = parsed.value;
  }
  return checkDictionary(file, content);
}

export function checkDictionary(file: string, content: unknown): CheckedDictionary {
  const problems = validateDictionary(content);
  const isValid = problems.every((problem) => problem.severity === 'warning');
  return { file, problems, dictionary: isValid ? (content as Dictionary) : undefined };
}

/** Reads a dictionary (JSON or binary, gzipped or not) and lists all its problems. */
export async function validateDictionaryFile(path: string): Promise<CheckedDictionary> {
  const input = await openInput(path);
  try {
    return checkDictionaryBytes(input.name, readWhole(input, maxMebibytes, 'a dictionary'));
  } finally {
    input.close();
  }
}

/** The dictionary, or an `InputError` that lists its errors. */
export function requireValid({ file, dictionary, problems }: CheckedDictionary): Dictionary {
  if (dictionary) return dictionary;
  const errors = problems.filter((problem) => problem.severity === 'error');
  throw new InputError(errors.map((problem) => formatProblem(file, problem)).join('\n'));
}

/** Reads a valid dictionary, or throws an `InputError` that lists its errors. */
export async function loadDictionary(path: string, warn?: (message: string) => void): Promise<Dictionary> {
  const checked = await validateDictionaryFile(path);
  const dictionary = requireValid(checked);
  for (const problem of checked.problems) warn?.(formatProblem(checked.file, problem));
  return dictionary;
}

/** Writes the binary form if the name ends in `.tpdict`, else JSON. */
export function saveDictionary(path: string, dictionary: Dictionary): void {
  writeWholeFile(path, path.endsWith('.tpdict') ? encodeDictionary(dictionary) : `${JSON.stringify(dictionary)}\n`);
}
