import { InputError, type CodeEntry, type Component, type Dictionary } from '../../../sdk/index.js';
import { dictionaryFormat, dictionaryVersion } from '../../../sdk/dictionary/dictionary.js';
import { fileOfClass } from '../../formats/jfr/class-names.js';

export interface GeneratedClass {
  /** The top-level class, with its package. */
  className: string;
  /** Exactly the text that was compiled. */
  source: string;
}

export interface RegionOptions {
  /** Default: `operator`. */
  level?: string;
  /** Names, kinds and parents. A region that is not among them becomes a component named by its id. */
  components?: Component[];
}

const marker = /\/\*\s*(Begin|End)CodeRegion\(([^()]+)\)\s*\*\//g;

/** The innermost region at the first character of code in each line. */
function ownersOfLines(file: string, source: string): (string | undefined)[] {
  const open: [label: string, line: number][] = [];
  const owners = source.split(/\r\n|[\r\n]/).map((line, index) => {
    const pieces = line.split(marker);
    const regions: (string | undefined)[] = [];
    for (let at = 0; at < pieces.length; at += 3) {
      const [code, edge, label] = pieces.slice(at, at + 3);
      if (code.trim() !== '') regions.push(open.at(-1)?.[0]);
      if (edge === 'Begin') open.push([label, index + 1]);
      if (edge !== 'End') continue;
      const [innermost] = open.pop() ?? [];
      if (innermost !== label) {
        const cause = innermost === undefined ? 'no region is open' : `region ${innermost} is still open`;
        throw new InputError(`${file}:${index + 1}: region ${label} ends, but ${cause}.`);
      }
    }
    return regions[0];
  });
  if (open.length > 0) throw new InputError(`${file}:${open[0][1]}: region ${open[0][0]} never ends.`);
  return owners;
}

/**
 * Makes a dictionary from generated Java with comments `BeginCodeRegion(ID)` and `EndCodeRegion(ID)`.
 * `PRODUCE_7`, `CONSUME_7` and `7` all name component 7.
 */
export function dictionaryFromRegions(classes: readonly GeneratedClass[], options: RegionOptions = {}): Dictionary {
  const { level = 'operator' } = options;
  const components = new Map(options.components?.map((component) => [component.id, component]));
  const sources = classes.map(({ className, source }) => ({ file: fileOfClass(className), text: source }));
  const code: CodeEntry[] = [];
  for (const { file, text } of sources) {
    let run: CodeEntry | undefined;
    ownersOfLines(file, text).forEach((label, index) => {
      const component = label?.replace(/^(PRODUCE|CONSUME)_(?=.)/, '');
      if (component === undefined) run = undefined;
      else if (run?.component === component) run.lines![1] = index + 1;
      else {
        if (!components.has(component)) components.set(component, { id: component, name: component });
        code.push((run = { file, lines: [index + 1, index + 1], level, component }));
      }
    });
  }
  const levels = [{ id: level, components: [...components.values()] }];
  return { format: dictionaryFormat, version: dictionaryVersion, levels, code, sources };
}
