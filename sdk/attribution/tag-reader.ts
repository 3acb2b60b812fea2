import type { Dictionary, Lifetime, TagField } from '../dictionary/dictionary.js';
import { fieldMask, highWord, lowWord, parseWide } from '../dictionary/uint64.js';
import type { Labels, SampleBatch } from '../samples/profile.js';
import type { Cast } from './cast.js';
import type { Claim } from './components.js';
import { LabelReader } from './label-reader.js';
import { AnswerCache, type Moment } from './moment.js';
import { none, type Origins } from './origins.js';

/** Processes that take turns use the same values, and would keep evicting each other's answer if a value had only one. */
const answersPerValue = 8;

/** A slot of `Pattern.recent`. The index is stored plus one, so that an empty slot has 0. */
const slot = { low: 0, high: 1, index: 2, length: 3 } as const;
const slotBits = 8;

/** All fields that look at the same bits of a register, so that each sample is tested once for them. */
interface Pattern {
  register: string;
  /** The bits of the field and its guard, as signed words. */
  maskLow: number;
  maskHigh: number;
  /** From the masked low word, then the high word, to an index into `meanings`. */
  values: Map<number, Map<number, number>>;
  /** The values looked up last, in slots by their hash. Maps are slow. */
  recent: Int32Array;
  /** This batch's column. */
  words?: Uint32Array;
}

/** The bits that a row's tags depend on. */
export interface TagColumn {
  words: Uint32Array;
  maskLow: number;
  maskHigh: number;
  hasRegisters: Uint8Array;
}

interface Meaning {
  claim: Claim;
  field: TagField;
}

/** Where and when a dictionary's generated code exists. */
interface Extent {
  pids?: Lifetime[];
  time: Lifetime;
}

/** Turns the tag registers and the labels of a sample into an origin. */
export class TagReader {
  private readonly origins: Origins;
  private readonly patterns: Pattern[];
  private readonly meanings: Meaning[][] = [];
  private readonly extents: Extent[];
  private readonly cache = new AnswerCache();
  private readonly labelReader: LabelReader;
  private labelSets: readonly Labels[] = [];
  private labels: Int32Array | undefined;
  private present: Pattern[] = [];
  private hasRegisters: Uint8Array | undefined;

  constructor(
    private readonly cast: Cast,
    private readonly moment: Moment,
  ) {
    const { dictionaries } = cast;
    this.origins = cast.origins;
    const patterns = new Map<string, Pattern>();
    dictionaries.forEach(({ tags = [] }, dictionary) => {
      for (const field of tags) {
        const register = field.register.toLowerCase();
        const mask = fieldMask(field) | BigInt(field.guard?.mask ?? 0);
        const key = `${register} ${mask}`;
        if (!patterns.has(key)) {
          patterns.set(key, {
            register,
            maskLow: lowWord(mask) | 0,
            maskHigh: highWord(mask) | 0,
            values: new Map(),
            recent: new Int32Array(slot.length << slotBits),
          });
        }
        this.addValues(patterns.get(key)!, field, dictionary);
      }
    });
    this.labelReader = new LabelReader(cast);
    this.patterns = [...patterns.values()];
    this.extents = dictionaries.map((dictionary) => (dictionary.tags ? extentOf(dictionary) : { time: {} }));
  }

  /** Starts on a batch, and says whether it has any tag register or labels. */
  use(batch: SampleBatch, labelSets: readonly Labels[] = []): boolean {
    for (const pattern of this.patterns) pattern.words = batch.registers?.get(pattern.register);
    this.present = this.patterns.filter((pattern) => pattern.words);
    this.hasRegisters = batch.hasRegisters;
    this.labels = batch.labels;
    this.labelSets = labelSets;
    return this.present.length > 0 || this.labels !== undefined;
  }

  /** The parts that this batch has. Absent if its tags depend on more than one register, or on labels. */
  column(): Partial<TagColumn> | undefined {
    const { present, hasRegisters } = this;
    const words = present.at(0)?.words;
    if (this.labels !== undefined || present.some((pattern) => pattern.words !== words)) return undefined;
    const maskLow = present.reduce((mask, pattern) => mask | pattern.maskLow, 0);
    const maskHigh = present.reduce((mask, pattern) => mask | pattern.maskHigh, 0);
    return { words, maskLow, maskHigh, hasRegisters };
  }

  origin(row: number): number {
    let origin = this.labels === undefined ? none : this.labelReader.origin(this.labelSets, this.labels[row]);
    if (this.hasRegisters?.[row] === 0) return origin;
    for (let index = 0; index < this.present.length; index++) {
      const value = lookUp(this.present[index], row);
      if (value < 0) continue;
      const key = answersPerValue * value + (this.moment.scope.id % answersPerValue);
      if (!this.cache.has(key, this.moment)) this.cache.set(key, this.resolve(this.meanings[value]), this.moment);
      origin = origin === none ? this.cache.get(key) : this.origins.join(origin, this.cache.get(key));
    }
    return origin;
  }

  private addValues({ values }: Pattern, field: TagField, dictionary: number): void {
    for (const [text, component] of Object.entries(field.values)) {
      const bits = (BigInt(text) << BigInt(field.shift)) | BigInt(field.guard?.value ?? 0);
      const [low, high] = [lowWord(bits) | 0, highWord(bits) | 0];
      const byHigh = values.get(low) ?? new Map<number, number>();
      values.set(low, byHigh);
      if (!byHigh.has(high)) byHigh.set(high, this.meanings.push([]) - 1);
      this.meanings[byHigh.get(high)!].push({ field, claim: { dictionary, level: field.level, component } });
    }
  }

  private resolve(meanings: Meaning[]): number {
    this.moment.begin();
    const holds = (lifetime: Lifetime): boolean => this.moment.match(lifetime) !== 'no';
    let found = meanings.filter(
      ({ field, claim }) => holds(field) && (this.extents[claim.dictionary].pids?.some(holds) ?? true),
    );
    // Queries that ran one after the other use the same values. The life of each one's code tells them apart.
    if (found.length > 1) {
      const alive = found.filter(({ claim }) => holds(this.extents[claim.dictionary].time));
      if (alive.length > 0) found = alive;
    }
    for (const { claim } of found) this.cast.noteMatch(claim.dictionary);
    return this.origins.ofRivals(found.map(({ claim }) => this.cast.originOf([claim])));
  }
}

/** The index of the value in a row's register, or -1 if it is no tag. */
function lookUp({ words, maskLow, maskHigh, values, recent }: Pattern, row: number): number {
  const low = words![2 * row] & maskLow;
  const high = words![2 * row + 1] & maskHigh;
  const at = slot.length * (Math.imul(low ^ high, 0x9e3779b1) >>> (32 - slotBits));
  const known = recent[at + slot.index];
  if (known > 0 && recent[at + slot.low] === low && recent[at + slot.high] === high) return known - 1;
  const value = values.get(low)?.get(high) ?? -1;
  recent[at + slot.low] = low;
  recent[at + slot.high] = high;
  recent[at + slot.index] = value + 1;
  return value;
}

function extentOf({ code = [] }: Dictionary): Extent {
  const generated = code.filter((entry) => !entry.shared && entry.address !== undefined);
  const bound = (name: 'from' | 'until'): string | undefined => {
    if (generated.length === 0 || generated.some((entry) => entry[name] === undefined)) return undefined;
    const times = generated.map((entry) => entry[name]!);
    return times.reduce((a, b) => (parseWide(a) < parseWide(b) === (name === 'from') ? a : b));
  };
  const pids = new Set(generated.map((entry) => entry.pid));
  return {
    pids: pids.size > 0 && !pids.has(undefined) ? [...pids].map((pid) => ({ pid })) : undefined,
    time: { from: bound('from'), until: bound('until') },
  };
}
