import { JfrDamage, type Cursor, type Long } from './cursor.js';

export interface JfrType {
  id: Long;
  name: string;
  fields: JfrField[];
}

export interface JfrField {
  name: string;
  type: JfrType;
  /** The field holds the id of a constant. */
  pooled: boolean;
  array: boolean;
}

/** A decoded structure. A pooled field holds an id, which `Constants` resolves. */
export type Fields = Record<string, unknown>;

interface Element {
  name: string;
  attributes: Map<string, string>;
  children: Element[];
}

/** Real files nest 4 deep. */
const maxDepth = 16;

function readElement(cursor: Cursor, strings: string[], depth: number): Element {
  if (depth > maxDepth) throw new JfrDamage(`the metadata nests more than ${maxDepth} deep`);
  const next = (): string => {
    const text = strings[cursor.int()];
    if (text === undefined) throw new JfrDamage('the metadata refers to a string that it lacks');
    return text;
  };
  const element: Element = { name: next(), attributes: new Map(), children: [] };
  for (let left = cursor.count(); left > 0; left--) element.attributes.set(next(), next());
  for (let left = cursor.count(); left > 0; left--) element.children.push(readElement(cursor, strings, depth + 1));
  return element;
}

function idOf(text: string | undefined): Long {
  if (!/^\d{1,20}$/.test(text ?? '')) throw new JfrDamage('the metadata has a type without an id');
  return Number.isSafeInteger(Number(text)) ? Number(text) : BigInt(text!);
}

/** The types of one chunk, by id, from a cursor that stands after the metadata event's size and type. */
export function readMetadata(cursor: Cursor): Map<Long, JfrType> {
  for (let field = 0; field < 3; field++) cursor.long();
  const strings = Array.from({ length: cursor.count() }, () => String(cursor.string() ?? ''));
  const classes = readElement(cursor, strings, 0)
    .children.flatMap((section) => (section.name === 'metadata' ? section.children : []))
    .filter((element) => element.name === 'class');

  const types = new Map<Long, JfrType>();
  for (const { attributes } of classes) {
    const id = idOf(attributes.get('id'));
    types.set(id, { id, name: attributes.get('name') ?? '', fields: [] });
  }
  for (const { attributes: owner, children } of classes) {
    const fields = children.filter((child) => child.name === 'field');
    types.get(idOf(owner.get('id')))!.fields = fields.map(({ attributes }): JfrField => {
      const name = attributes.get('name') ?? '';
      const type = types.get(idOf(attributes.get('class')));
      if (!type) throw new JfrDamage(`the field "${name}" has a type that the metadata lacks`);
      return { name, type, pooled: attributes.get('constantPool') === 'true', array: attributes.has('dimension') };
    });
  }
  return types;
}

function readPrimitive(cursor: Cursor, type: JfrType): unknown {
  switch (type.name) {
    case 'long':
      return cursor.long();
    case 'int':
      return cursor.int();
    case 'short':
    case 'char':
      return cursor.long(2);
    case 'boolean':
      return cursor.byte() !== 0;
    case 'byte':
      return cursor.byte();
    case 'float':
      return cursor.bytes.readFloatBE(cursor.skip(4));
    case 'double':
      return cursor.bytes.readDoubleBE(cursor.skip(8));
    case 'java.lang.String':
      return cursor.string();
    default:
      throw new JfrDamage(`the type "${type.name}" has no fields`);
  }
}

/** Decodes a value as the chunk's metadata describes it. Without `keep`, it only moves past a structure. */
export function readValue(cursor: Cursor, type: JfrType, keep = true, depth = 0): unknown {
  if (type.fields.length === 0) return readPrimitive(cursor, type);
  if (depth > maxDepth) throw new JfrDamage(`the type "${type.name}" contains itself`);
  const value: Fields | undefined = keep ? {} : undefined;
  for (const field of type.fields) {
    let content: unknown = field.array && keep ? [] : undefined;
    for (let left = field.array ? cursor.count() : 1; left > 0; left--) {
      const item = field.pooled ? cursor.long() : readValue(cursor, field.type, keep, depth + 1);
      if (field.array) (content as unknown[] | undefined)?.push(item);
      else content = item;
    }
    if (value) value[field.name] = content;
  }
  return value;
}
