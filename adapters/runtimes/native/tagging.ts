import { randomInt } from 'node:crypto';
import type { ComponentRef, Profile, SampleBatch, TagField } from '../../../sdk/index.js';
import { selectRows } from '../../../sdk/samples/batch.js';
import { deriveProfile } from '../../../sdk/samples/derived-profile.js';
import { registrationOf } from '../../formats/perf/jit/registered-objects.js';
import type { StackFrame, StackSample, Tagger } from './native-engine.js';

const register = 'r15';

interface LevelTags {
  /** The upper half of its tags. It is random, so that two recordings can be opened as one. */
  guard: number;
  values: Map<string, number>;
}

interface Row extends StackSample {
  batch: SampleBatch;
  row: number;
}

function rowsOf({ tables, facts }: Profile, batches: readonly SampleBatch[]): Row[] {
  const frames = tables.locations.map((at): StackFrame => ({ ...at, registered: registrationOf(at.module ?? '') }));
  const rows: Row[] = [];
  for (const batch of batches) {
    for (let row = 0; row < batch.length; row++) {
      const path = [frames[batch.location[row]]];
      for (let stack = batch.stack?.[row] ?? -1; stack >= 0; stack = tables.stacks.parent[stack]) {
        path.push(frames[tables.stacks.location[stack]]);
      }
      const { pid, tid } = tables.threads[batch.thread[row]];
      rows.push({ pid, tid, time: facts.origin + BigInt(Math.round(batch.time![row])), frames: path, batch, row });
    }
  }
  return rows.sort((a, b) => Number(a.time - b.time));
}

/** Stores what a tagger says of each sample as its tag word, as if the engine had set it. */
export class Tagging {
  private readonly levels = new Map<string, LevelTags>();

  constructor(private readonly tagger: Tagger) {}

  async tag(piece: Profile, isLast: boolean): Promise<Profile> {
    const batches: SampleBatch[] = [];
    for await (const batch of piece.batches()) {
      const rows = Int32Array.from({ length: batch.length }, (_, row) => row);
      const registers = new Map([[register, new Uint32Array(2 * batch.length)]]);
      batches.push({ ...selectRows({ ...batch, registers: undefined, hasRegisters: undefined }, rows), registers });
    }
    const rows = rowsOf(piece, batches);
    this.tagger.ownersOf(rows, isLast).forEach((owner, index) => {
      if (owner) rows[index].batch.registers!.get(register)!.set(this.wordsOf(owner), 2 * rows[index].row);
    });
    const dictionary = { ...this.tagger.dictionary(), tags: this.fields() };
    return deriveProfile(piece, { dictionaries: [...piece.dictionaries, dictionary], batches: () => batches });
  }

  private wordsOf({ level, component }: ComponentRef): [low: number, high: number] {
    if (!this.levels.has(level)) this.levels.set(level, { guard: randomInt(1, 2 ** 31), values: new Map() });
    const { guard, values } = this.levels.get(level)!;
    if (!values.has(component)) values.set(component, values.size + 1);
    return [values.get(component)!, guard];
  }

  private fields(): TagField[] {
    return Array.from(this.levels, ([level, { guard, values }]) => ({
      level,
      register,
      shift: 0,
      bits: 32,
      guard: { mask: '0xffffffff00000000', value: `0x${guard.toString(16)}00000000` },
      values: Object.fromEntries(Array.from(values, ([component, value]) => [value, component])),
    }));
  }
}
