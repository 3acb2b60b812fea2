/** A decimal is stored as its value times 10^scale, and a date as days since 1970-01-01. */
export type SqlType =
  | { readonly kind: 'integer' | 'bigint' | 'double' | 'date' | 'text' | 'boolean' }
  | { readonly kind: 'decimal'; readonly precision: number; readonly scale: number };

/** The type of a column that cannot be read. Only a query that uses the column fails. */
export interface UnsupportedType {
  readonly kind: 'unsupported';
  /** The file's name for the type, such as TIMESTAMP. */
  readonly description: string;
}

export interface ColumnSchema {
  /** As the file spells it. */
  readonly name: string;
  readonly type: SqlType | UnsupportedType;
}

export interface ColumnStatistics {
  /** Exact bounds of the stored values of an integer, bigint, decimal, date or boolean column that has any. */
  readonly range?: { readonly min: bigint; readonly max: bigint };
  /** Exact bounds of a double column's finite values. */
  readonly doubleRange?: { readonly min: number; readonly max: number };
  /** Exact bounds of the length in bytes of a text column's values. */
  readonly lengths?: { readonly min: number; readonly max: number };
  readonly nullCount: number;
  /** An estimate of the number of distinct values. */
  readonly distinct: number;
  /** True only if it is proven that no value occurs twice. */
  readonly unique: boolean;
}

/** Native code may read this many bytes past the end of any array of a column. */
export const columnPadding = 16;

export const maxRowCount = 2 ** 31 - 1;

/** The arrays of a column. They lie off the JavaScript heap, so native code reads them in place. */
export interface ColumnData {
  readonly type: SqlType;
  readonly rowCount: number;
  /** Int32 for integer and date, BigInt64 for bigint and decimal, Uint8 for boolean and for the UTF-8 bytes of text. */
  readonly values: Int32Array | BigInt64Array | Float64Array | Uint8Array;
  /** Text only: row i is the bytes from offsets[i] up to offsets[i + 1]. */
  readonly offsets?: Uint32Array;
  /** The upper words of a decimal column, present only if some value needs more than 64 bits. */
  readonly high?: BigInt64Array;
  /** 1 for a NULL row, whose value is then zero or empty. Present only if the column has a NULL. */
  readonly nulls?: Uint8Array;
}

export interface Column extends ColumnData {
  readonly name: string;
  readonly statistics: ColumnStatistics;
}

export interface Table {
  readonly name: string;
  readonly columns: readonly ColumnSchema[];
  readonly rowCount: number;
  /** Reads or generates the named columns, unless an earlier call did, and returns them in the order asked. */
  load(names: readonly string[]): Promise<Column[]>;
}

/** The tables that a query can name. */
export interface Catalog {
  readonly tableNames: readonly string[];
  /**
   * Opens a table by its name in `tableNames`, once. That reads its schema and row count, and loads no column.
   * @internal
   */
  table(name: string): Promise<Table>;
}

/** Hears of long work, such as "Loading lineitem". The last call for a piece of work has a fraction of 1. */
export type ProgressListener = (work: string, fraction: number) => void;

export function typeName(type: SqlType | UnsupportedType): string {
  if (type.kind === 'unsupported') return type.description;
  return type.kind === 'decimal' ? `decimal(${type.precision},${type.scale})` : type.kind;
}

/** For the type of a column that is text only because of a stray cell: which cell that is. */
export const strayCells = new WeakMap<object, string>();
