import { CheckedBuffer } from '../binary/checked-buffer.js';
import { fromTable, pack, toTable, unlessEmpty } from '../binary/tables.js';
import * as flat from '../generated/dictionary.js';
import { dictionaryFormat, dictionaryVersion, type Dictionary } from './dictionary.js';
import { hex } from './uint64.js';

const identifier = 'TPDI';

/** The 64-bit fields of entries, and how JSON spells each. */
const wideFields = { address: hex, from: String, until: String, size: Number, tid: Number, displacement: Number };
const wideNames = Object.keys(wideFields) as (keyof typeof wideFields)[];

type WideFields<Value> = Partial<Record<keyof typeof wideFields, Value | null>>;

export function isBinaryDictionary(bytes: Uint8Array): boolean {
  return String.fromCharCode(...bytes.subarray(4, 8)) === identifier;
}

function packEntry<Table extends object>(
  Type: new () => Table,
  entry: WideFields<string | number>,
  overrides: Partial<Table> = {},
): Table {
  const wide: WideFields<bigint> = {};
  for (const name of wideNames) if (entry[name] !== undefined) wide[name] = BigInt(entry[name]!);
  return toTable(Type, entry, Object.assign(overrides, wide));
}

function unpackEntry(table: WideFields<bigint>, overrides: Record<string, unknown> = {}): unknown {
  for (const name of wideNames) {
    if (typeof table[name] === 'bigint') overrides[name] = wideFields[name](table[name]);
  }
  return fromTable(table, overrides);
}

export function encodeDictionary(dictionary: Dictionary): Uint8Array {
  const table = toTable(flat.DictionaryT, dictionary, {
    attributes: JSON.stringify(dictionary.attributes),
    clockZero: dictionary.clockZero === undefined ? null : BigInt(dictionary.clockZero),
    run: dictionary.run && packEntry(flat.RunT, dictionary.run),
    levels: dictionary.levels.map(({ id, components }) => {
      const tables = components.map((c) => toTable(flat.ComponentT, c, { attributes: JSON.stringify(c.attributes) }));
      return new flat.LevelT(id, tables);
    }),
    logs: dictionary.logs?.map(({ from, to, links }) => {
      const tables = Object.keys(links).map((id) => new flat.LinkT(id, links[id]));
      return new flat.LogT(from, to, tables);
    }),
    code: dictionary.code?.map((entry) =>
      packEntry(flat.CodeT, entry, { during: entry.during && toTable(flat.ComponentRefT, entry.during) }),
    ),
    tags: dictionary.tags?.map((field) =>
      packEntry(flat.TagT, field, {
        guard: field.guard && new flat.GuardT(BigInt(field.guard.mask), BigInt(field.guard.value)),
        values: Object.entries(field.values).map(([value, id]) => new flat.TagValueT(BigInt(value), id)),
      }),
    ),
    spans: dictionary.spans?.map((span) => packEntry(flat.SpanT, span)),
    sources: dictionary.sources?.map((source) => toTable(flat.SourceT, source)),
    flow: dictionary.flow?.map((range) =>
      packEntry(flat.FlowT, range, { targets: range.targets.map((target) => toTable(flat.FlowTargetT, target)) }),
    ),
    accesses: dictionary.accesses?.map((access) => packEntry(flat.AccessT, access)),
    regions: dictionary.regions?.map((region) => packEntry(flat.RegionT, region)),
  });
  return pack(table, identifier);
}

function parseAttributes(text: string | Uint8Array | null): unknown {
  return text === null ? undefined : JSON.parse(String(text));
}

/** The JSON form of a binary dictionary, not yet validated. Throws a RangeError or SyntaxError if it is damaged. */
export function decodeDictionary(bytes: Uint8Array): unknown {
  const root = flat.Dictionary.getRootAsDictionary(new CheckedBuffer(bytes));
  // A later version may lay out the rest in another way, and must be refused as too new rather than as damaged.
  if (root.version() > dictionaryVersion) return { format: dictionaryFormat, version: root.version() };
  const table = root.unpack();
  const content = fromTable<object>(table, {
    attributes: parseAttributes(table.attributes),
    clockZero: table.clockZero?.toString(),
    run: table.run && unpackEntry(table.run),
    levels: table.levels.map((level) =>
      fromTable(level, {
        components: level.components.map((c) => fromTable(c, { attributes: parseAttributes(c.attributes) })),
      }),
    ),
    logs: unlessEmpty(table.logs)?.map((log) =>
      fromTable(log, { links: Object.fromEntries(log.links.map((link) => [link.component, link.owners])) }),
    ),
    code: unlessEmpty(table.code)?.map((entry) =>
      unpackEntry(entry, { lines: unlessEmpty(entry.lines), during: entry.during && fromTable(entry.during) }),
    ),
    tags: unlessEmpty(table.tags)?.map((field) =>
      unpackEntry(field, {
        guard: field.guard && { mask: hex(field.guard.mask), value: hex(field.guard.value) },
        values: Object.fromEntries(field.values.map(({ value, component }) => [value, component])),
      }),
    ),
    spans: unlessEmpty(table.spans)?.map((span) => unpackEntry(span)),
    sources: unlessEmpty(table.sources)?.map((source) => fromTable(source)),
    flow: unlessEmpty(table.flow)?.map((range) =>
      unpackEntry(range, { targets: range.targets.map((target) => fromTable(target)) }),
    ),
    accesses: unlessEmpty(table.accesses)?.map((access) => unpackEntry(access)),
    regions: unlessEmpty(table.regions)?.map((region) => unpackEntry(region)),
  });
  return { format: dictionaryFormat, ...content };
}
