import { Cursor, JfrDamage, type Long, type StringReference } from './cursor.js';
import { readValue, type Fields, type JfrType } from './metadata.js';

/** A structure with its type, through which its pooled fields are looked up. */
export interface Entry {
  type: JfrType;
  fields: Fields;
}

/** The constant pools of one chunk. A constant is decoded only when it is asked for. */
export class Constants {
  private readonly pools = new Map<JfrType, Map<Long, [Buffer, number]>>();
  private readonly stringType: JfrType | undefined;

  constructor(
    private readonly types: Map<Long, JfrType>,
    private readonly compressed: boolean,
  ) {
    this.stringType = [...types.values()].find((type) => type.name === 'java.lang.String');
  }

  /** Takes in a checkpoint event, from a cursor that stands after its size and type. */
  add(event: Cursor): void {
    const bytes = Buffer.from(event.bytes.subarray(event.position, event.end));
    const cursor = new Cursor(bytes, 0, bytes.length, this.compressed);
    for (let field = 0; field < 3; field++) cursor.long();
    cursor.byte();
    for (let pools = cursor.count(); pools > 0; pools--) {
      const id = cursor.long();
      const type = this.types.get(id);
      if (!type) throw new JfrDamage(`constants of type ${id}, which the metadata lacks`);
      const pool = this.pools.get(type) ?? new Map<Long, [Buffer, number]>();
      this.pools.set(type, pool);
      for (let left = cursor.count(); left > 0; left--) {
        pool.set(cursor.long(), [bytes, cursor.position]);
        readValue(cursor, type, false);
      }
    }
  }

  private lookUp(type: JfrType | undefined, id: Long): unknown {
    const place = type && this.pools.get(type)?.get(id);
    return place && readValue(new Cursor(place[0], place[1], place[0].length, this.compressed), type);
  }

  private field(owner: Entry | undefined, name: string): [JfrType, unknown] | undefined {
    const field = owner?.type.fields.find((candidate) => candidate.name === name);
    if (!owner || !field) return undefined;
    const value = owner.fields[name];
    return [field.type, field.pooled && !field.array ? this.lookUp(field.type, value as Long) : value];
  }

  /** The structure in a field. Absent if the field or its constant is. */
  entry(owner: Entry | undefined, name: string): Entry | undefined {
    const [type, fields] = this.field(owner, name) ?? [];
    return type && fields && type.fields.length > 0 ? { type, fields: fields as Fields } : undefined;
  }

  entries(owner: Entry | undefined, name: string): Entry[] {
    const [type, list] = this.field(owner, name) ?? [];
    return type && Array.isArray(list) ? list.map((fields) => ({ type, fields: fields ?? {} })) : [];
  }

  /** The text in a field, also where a type such as Symbol wraps it. */
  text(owner: Entry | undefined, name: string): string | undefined {
    let [type, value] = this.field(owner, name) ?? [];
    if (type?.fields.length === 1 && value)
      [type, value] = this.field({ type, fields: value as Fields }, type.fields[0].name)!;
    if (type === this.stringType && typeof value === 'object')
      value = this.lookUp(type, (value as StringReference).pooled);
    return typeof value === 'string' ? value : undefined;
  }
}
