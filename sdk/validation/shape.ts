import type { ErrorObject, ValidateFunction } from 'ajv';
import { createRequire } from 'node:module';
import type { Dictionary } from '../dictionary/dictionary.js';
import { pointerSegment, quote, type ProblemList } from './problems.js';

const typeNames: Record<string, string> = {
  string: 'a string',
  number: 'a number',
  integer: 'a whole number',
  boolean: 'true or false',
  array: 'a list',
  object: 'an object',
};

function explain({ keyword, params, data, parentSchema, message }: ErrorObject): string {
  const value = quote(data);
  if (parentSchema?.pattern) return `${value} is not a 64-bit value. Write a string of decimal or 0x hex digits.`;
  switch (keyword) {
    case 'required':
      return `"${params.missingProperty}" is missing. Add it.`;
    case 'dependencies':
      return `"${params.property}" needs "${params.missingProperty}" beside it. Add it.`;
    case 'type': {
      const fix = params.type === 'string' && typeof data === 'number' ? ` Write "${data}".` : '';
      return `Expected ${typeNames[params.type]}, found ${value}.${fix}`;
    }
    case 'const':
      return `Expected ${quote(params.allowedValue)}, found ${value}.`;
    default:
      return `${Array.isArray(data) ? `This list of ${data.length}` : value} ${message?.replace('NOT', 'not')}.`;
  }
}

/** The smallest parts whose meaning can be left unchecked: a component, a link, a tag value, an entry, a section. */
const part = /^\/(levels\/\d+\/components\/\d+|logs\/\d+\/links\/[^/]*|tags\/\d+\/values\/[^/]*|[^/]+\/\d+|[^/]+)/;

/** Tells which parts of a dictionary have the shape that their types promise. */
export class Shape {
  private readonly broken = new Set<string>();

  constructor(content: unknown, problems: ProblemList) {
    const compiled: ValidateFunction = createRequire(import.meta.url)('#dictionary-schema');
    compiled(content);
    for (const error of compiled.errors ?? []) {
      if (error.keyword === 'additionalProperties') {
        const name: string = error.params.additionalProperty;
        const hint = problems.hint(name, new Map(Object.entries(error.parentSchema!.properties)), 'Remove it.');
        problems.warn(
          `${error.instancePath}/${pointerSegment(name)}`,
          `Unknown field ${quote(name)} is ignored.${hint}`,
        );
      } else {
        problems.error(error.instancePath, explain(error));
        this.broken.add(part.exec(error.instancePath)?.[0] ?? '');
      }
    }
    compiled.errors = null;
  }

  isSound(list: string, key: string | number): boolean {
    return this.broken.size === 0 || !this.broken.has(`${list}/${pointerSegment(String(key))}`);
  }

  /** Visits the sound entries of a section. */
  each<Section extends ListSection>(
    dictionary: Dictionary,
    section: Section,
    visit: (entry: NonNullable<Dictionary[Section]>[number], index: number) => void,
  ): void {
    const list = `/${section}`;
    if (this.broken.has(list)) return;
    dictionary[section]?.forEach((entry, index) => {
      if (this.isSound(list, index)) visit(entry, index);
    });
  }
}

type ListSection = 'logs' | 'code' | 'tags' | 'spans' | 'sources' | 'flow' | 'accesses' | 'regions';
