import { readWhole } from '../../sdk/files/input-file.js';
import { decodeText, InputError, type InputFile } from '../../sdk/index.js';
import { parseJson } from '../../sdk/text/json.js';

const maxMebibytes = 400;

/** A place in a JSON file that is read whole. Each way of reading it checks the value, and an error names the place. */
export class JsonValue {
  private constructor(
    readonly value: unknown,
    private readonly file: string,
    private readonly parent?: JsonValue,
    private readonly key?: string | number,
  ) {}

  static of(input: InputFile, what: string): JsonValue {
    const parsed = parseJson(decodeText(readWhole(input, maxMebibytes, what)));
    if ('problem' in parsed) throw new InputError(`${input.name}: ${parsed.problem}`);
    return new JsonValue(parsed.value, input.name);
  }

  get isPresent(): boolean {
    return this.value !== undefined && this.value !== null;
  }

  /** A member or an element, which may be missing. */
  at(key: string | number): JsonValue {
    const { value } = this;
    const has = value instanceof Object && Object.hasOwn(value, key);
    return new JsonValue(has ? (value as Record<string, unknown>)[key] : undefined, this.file, this, key);
  }

  /** This value, or else the other. */
  or(other: JsonValue): JsonValue {
    return this.isPresent ? this : other;
  }

  get length(): number {
    if (!Array.isArray(this.value)) throw this.problem('expected an array');
    return this.value.length;
  }

  *elements(): Generator<JsonValue> {
    for (let index = 0, { length } = this; index < length; index++) yield this.at(index);
  }

  get text(): string | undefined {
    return typeof this.value === 'string' ? this.value : undefined;
  }

  get number(): number {
    if (typeof this.value === 'number' && Math.abs(this.value) < 2 ** 63) return this.value;
    throw this.problem('expected a number');
  }

  get amount(): number {
    if (this.number >= 0) return this.number;
    throw this.problem('a negative weight, as in a difference of profiles. Use `tailorprof diff` on the two');
  }

  /** Absent unless it is a whole number that is not negative. */
  get natural(): number | undefined {
    return Number.isInteger(this.value) && this.number >= 0 && this.number < 2 ** 32 ? this.number : undefined;
  }

  indexBelow(length: number): number {
    if (this.natural !== undefined && this.natural < length) return this.natural;
    throw this.problem(`expected an index below ${length}`);
  }

  problem(cause: string): InputError {
    return new InputError(`${this.file}: ${this.pointer() || '/'}: ${cause}.`);
  }

  private pointer(): string {
    return this.parent ? `${this.parent.pointer()}/${this.key}` : '';
  }
}
