import type { InputFile, Location, SourceFrame } from '../../../sdk/index.js';
import { damage, keyOf, readParts, toBigInt } from './messages.js';
import type { CodeFunction, CodeLocation, Long, Mapping, Sample, ValueType } from './messages.js';

const sampleField = 2;

/** All of a profile but its samples, which refer to it by ids and may come before it in the file. */
export class PprofTables {
  readonly sampleTypes: ValueType[] = [];
  periodType?: ValueType;
  period = 0;
  defaultSampleType?: Long;
  /** Where the last whole field ends. */
  readonly end: number;
  private readonly strings: string[] = [];
  private readonly mappings = new Map<number | bigint, Mapping>();
  private readonly locations = new Map<number | bigint, CodeLocation>();
  private readonly functions = new Map<number | bigint, CodeFunction>();

  constructor(private readonly input: InputFile) {
    const parts = readParts(input, (field) => field !== sampleField);
    let next = parts.next();
    for (; !next.done; next = parts.next()) {
      const [part] = next.value;
      this.sampleTypes.push(...part.sampleType);
      this.strings.push(...part.stringTable);
      for (const mapping of part.mapping) this.mappings.set(keyOf(mapping.id), mapping);
      for (const location of part.location) this.locations.set(keyOf(location.id), location);
      for (const code of part.function) this.functions.set(keyOf(code.id), code);
      this.periodType ??= part.periodType ?? undefined;
      this.period ||= part.period.toNumber();
      if (part.defaultSampleType.low !== 0) this.defaultSampleType = part.defaultSampleType;
    }
    this.end = next.value;
  }

  get isCut(): boolean {
    return this.end < this.input.size;
  }

  *samples(): Generator<[sample: Sample, offset: number]> {
    for (const [part, offset] of readParts(this.input, (field) => field === sampleField))
      yield [part.sample[0], offset];
  }

  /** `offset` is of the field that needs the text, for the error. */
  text(index: Long, offset: number): string {
    return index.low === 0 ? '' : (this.require(this.strings[index.toNumber()], 'string', index, offset) ?? '');
  }

  labelsOf(sample: Sample, offset: number): Map<string, string> {
    const labels = new Map<string, string>();
    for (const label of sample.label) {
      const key = this.text(label.key, offset);
      const value =
        this.text(label.str, offset) ||
        `${BigInt.asIntN(64, toBigInt(label.num))} ${this.text(label.numUnit, offset)}`.trim();
      labels.set(key, labels.has(key) ? `${labels.get(key)}, ${value}` : value);
    }
    return labels;
  }

  /** Writers move a caller's address into its call instruction, so none is marked as a return address. */
  location(id: Long, offset: number): Location {
    const entry = this.require(this.locations.get(keyOf(id)), 'location', id, offset);
    if (!entry) return {};
    const [inner, ...outer] = entry.line.map((line) => this.frame(line.functionId, line.line.toNumber(), offset));
    const location: Location = outer.length > 0 ? { ...inner, inlinedInto: outer } : { ...inner };
    const address = toBigInt(entry.address);
    if (address !== 0n) location.address = address;
    const mapping = this.mappings.get(keyOf(entry.mappingId));
    const module = mapping && this.text(mapping.filename, offset);
    if (module?.startsWith('[kernel.') || address >> 48n === 0xffffn) location.kernel = true;
    if (!mapping || !module) return location;
    location.module = module;
    const buildId = this.text(mapping.buildId, offset).toLowerCase();
    const start = toBigInt(mapping.memoryStart);
    if (buildId !== '') location.buildId = buildId;
    // Without a build id, nothing says that the binary at that path here is the one that ran.
    if (buildId !== '' && address > start) location.offset = Number(address - start + toBigInt(mapping.fileOffset));
    return location;
  }

  private frame(functionId: Long, line: number, offset: number): SourceFrame {
    const code =
      keyOf(functionId) === 0
        ? undefined
        : this.require(this.functions.get(keyOf(functionId)), 'function', functionId, offset);
    if (!code) return {};
    const [name, systemName, file] = [code.name, code.systemName, code.filename].map((index) =>
      this.text(index, offset),
    );
    const frame: SourceFrame = {};
    if (name || systemName) frame.symbol = name || systemName;
    if (systemName && systemName !== frame.symbol) frame.linkageName = systemName;
    if (file) frame.file = file;
    if (line > 0 && line < 2 ** 31) frame.line = line;
    return frame;
  }

  /** What a cut file lacks is merely unknown. */
  private require<Entry>(entry: Entry | undefined, what: string, id: Long, offset: number): Entry | undefined {
    if (entry !== undefined || this.isCut) return entry;
    throw damage(this.input, offset, `this refers to ${what} ${toBigInt(id)}, which the file lacks`);
  }
}
