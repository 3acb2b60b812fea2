import { InputError, type CodeEntry, type Component, type Dictionary } from '../../../sdk/index.js';
import { withComponents, withOwnLog } from './operator-rests.js';

/** `alias` is the second name of the sampled frame, which the driver's rules lead to an expression. */
type PythonLine = [stage: string, alias: string, file: string, line: number];

interface PythonNotes {
  pythonLines?: PythonLine[];
  pythonSources?: Record<string, string>;
}

function isLine(line: unknown): boolean {
  const types = Array.isArray(line) ? line.map((field) => typeof field).join() : '';
  return types === 'string,string,string,number';
}

/** The rule that attribution will find for a name in a stage. */
function ruleFor({ code = [] }: Dictionary, stage: string, alias: string): CodeEntry | undefined {
  const rules = code.filter(
    ({ symbolPrefix, during }) => during?.component === stage && symbolPrefix && alias.startsWith(symbolPrefix),
  );
  return rules.sort((a, b) => b.symbolPrefix!.length - a.symbolPrefix!.length)[0];
}

/** The lines of Python that workers were sampled on. Only the workers know them, so they join a dictionary here. */
export class PythonLines {
  private readonly byStage = new Map<string, Map<string, PythonLine>>();
  private readonly sources = new Map<string, string>();

  /** Takes an executor's record, and returns the stages that have new lines. */
  add({ pythonLines = [], pythonSources = {} }: PythonNotes): string[] {
    if (!Array.isArray(pythonLines) || !pythonLines.every(isLine)) {
      throw new InputError('a record of kind T with wrong fields: /pythonLines is no list of lines');
    }
    for (const [file, text] of Object.entries(pythonSources ?? {})) this.sources.set(file, String(text));
    for (const line of pythonLines) {
      const lines = this.byStage.get(line[0]) ?? new Map<string, PythonLine>();
      this.byStage.set(line[0], lines.set(line.join('\0'), line));
    }
    return [...new Set(pythonLines.map(([stage]) => stage))];
  }

  forget(stages: readonly string[]): void {
    for (const stage of stages) this.byStage.delete(stage);
  }

  addTo(dictionary: Dictionary): Dictionary {
    const level = (id: string): readonly Component[] =>
      dictionary.levels.find((each) => each.id === id)?.components ?? [];
    const sampled = level('stage').flatMap(({ id }) => [...(this.byStage.get(id)?.values() ?? [])]);
    const places = new Map<string, { file: string; line: number; owners: Set<string | undefined> }>();
    for (const [stage, alias, file, line] of sampled.filter(([, , , line]) => line > 0)) {
      const place = places.get(`${file}:${line}`) ?? { file, line, owners: new Set() };
      const rule = ruleFor(dictionary, stage, alias);
      place.owners.add(rule?.level === 'expression' ? rule.component : undefined);
      places.set(`${file}:${line}`, place);
    }
    const [query] = level('query');
    if (places.size === 0 || !query) return dictionary;

    const sorted = [...places].sort(([a], [b]) => (a < b ? -1 : 1));
    const [log, logs] = withOwnLog(dictionary.logs ?? [], 'line', 'expression');
    // A line that serves two UDFs has no link, and each of its samples goes by its frame's second name.
    for (const [id, { owners }] of sorted)
      if (owners.size === 1 && !owners.has(undefined)) log.links[id] = [...owners] as string[];
    const components = sorted.map(([id, { file, line }]) => ({ id, name: id, attributes: { file, line } }));
    const during = { level: 'query', component: query.id };
    const code = sorted.map(([id, { file, line }]): CodeEntry => ({
      file,
      lines: [line, line],
      level: 'line',
      component: id,
      during,
    }));
    const files = [...new Set(sorted.map(([, { file }]) => file))].filter((file) => this.sources.has(file));
    return {
      ...dictionary,
      levels: withComponents(dictionary, 'line', components),
      logs,
      code: [...(dictionary.code ?? []), ...code],
      sources: [...(dictionary.sources ?? []), ...files.map((file) => ({ file, text: this.sources.get(file)! }))],
    };
  }
}
