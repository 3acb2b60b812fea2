import type { Dictionary, MemoryAccess } from '../dictionary/dictionary.js';
import { toWide } from '../dictionary/uint64.js';
import { deriveProfile } from '../samples/derived-profile.js';
import type { Profile, SampleBatch } from '../samples/profile.js';
import { FlowIndex } from './flow-index.js';
import { AnswerCache, enterRow, Moment } from './moment.js';
import { addressRange, RangeIndex } from './range-index.js';

export function tagRegisters(dictionaries: readonly Dictionary[]): Set<string> {
  return new Set(dictionaries.flatMap(({ tags = [] }) => tags.map((field) => field.register.toLowerCase())));
}

export function addressRegisters(dictionaries: readonly Dictionary[]): Set<string> {
  const accesses = dictionaries.flatMap((dictionary) => dictionary.accesses ?? []);
  return new Set(
    accesses.flatMap(({ base, index }) => [base ?? [], index ?? []].flat()).map((name) => name.toLowerCase()),
  );
}

/** Works out the address that the instruction before a timer sample touched, from the registers after it. */
class AddressReader {
  private readonly accesses: MemoryAccess[];
  private readonly ranges: RangeIndex<number>;
  private readonly flow: FlowIndex;
  private readonly moment: Moment;
  private readonly cache = new AnswerCache();

  constructor(private readonly profile: Profile) {
    this.accesses = profile.dictionaries.flatMap(({ accesses = [] }) => accesses);
    this.ranges = new RangeIndex(this.accesses.map((access, index) => addressRange(access, index)));
    this.flow = new FlowIndex(profile.dictionaries);
    this.moment = new Moment(profile.facts.origin);
  }

  read(batch: SampleBatch): Uint32Array {
    const addresses = batch.dataAddress?.slice() ?? new Uint32Array(2 * batch.length);
    for (let row = 0; row < batch.length; row++) {
      const isKnown = addresses[2 * row] !== 0 || addresses[2 * row + 1] !== 0;
      if (isKnown || batch.hasRegisters?.[row] === 0 || this.profile.tables.events[batch.event[row]].precise) continue;
      enterRow(this.moment, this.profile, batch, row);
      const location = batch.location[row];
      if (!this.cache.has(location, this.moment)) this.cache.set(location, this.accessBefore(location), this.moment);
      const access = this.accesses[this.cache.get(location)];
      if (access) evaluate(access, batch.registers!, row, addresses);
    }
    return addresses;
  }

  private accessBefore(location: number): number {
    const { address } = this.profile.tables.locations[location];
    this.moment.begin();
    // After a jump to this address, the instruction before it has not run.
    const before = address === undefined ? undefined : this.flow.predecessors(toWide(address), this.moment);
    if (before?.length !== 1) return -1;
    const found = this.ranges.at(before[0]).filter(({ value }) => this.moment.match(this.accesses[value]) !== 'no');
    const isSure = found.length === 1 && found[0].end === toWide(address!) && !this.accesses[found[0].value].overwrites;
    return isSure ? found[0].value : -1;
  }
}

/** Sums in 32-bit halves, which doubles hold exactly. Storing a half wraps it as the processor would. */
function evaluate(access: MemoryAccess, registers: Map<string, Uint32Array>, row: number, result: Uint32Array): void {
  const { base, index, scale = 1, displacement = 0 } = access;
  const baseWords = base === undefined ? undefined : registers.get(base.toLowerCase());
  const indexWords = index === undefined ? undefined : registers.get(index.toLowerCase());
  if ((base !== undefined && !baseWords) || (index !== undefined && !indexWords)) return;
  const half = (at: number): number => (baseWords?.[at] ?? 0) + (indexWords?.[at] ?? 0) * scale;
  const displacementHigh = Math.floor(displacement / 2 ** 32);
  const low = half(2 * row) + (displacement - displacementHigh * 2 ** 32);
  result[2 * row] = low;
  result[2 * row + 1] = half(2 * row + 1) + displacementHigh + Math.floor(low / 2 ** 32);
}

/** The same profile, with data addresses in place of the registers that its dictionaries compute them from. */
export function withDataAddresses(profile: Profile): Profile {
  const operands = addressRegisters(profile.dictionaries);
  if (operands.size === 0) return profile;
  const tags = tagRegisters(profile.dictionaries);
  return deriveProfile(profile, {
    async *batches() {
      let reader: AddressReader | undefined;
      for await (const batch of profile.batches()) {
        const registers = [...(batch.registers ?? [])];
        if (!registers.some(([name]) => operands.has(name) && !tags.has(name))) {
          yield batch;
          continue;
        }
        reader ??= new AddressReader(profile);
        yield {
          ...batch,
          dataAddress: reader.read(batch),
          registers: new Map(registers.filter(([name]) => tags.has(name))),
        };
      }
    },
  });
}
