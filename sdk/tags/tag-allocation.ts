import type { TagField } from '../dictionary/dictionary.js';
import { fieldMask, hex } from '../dictionary/uint64.js';
import { InputError } from '../errors.js';
import type { FieldLayout, TagPolicy, TagRequest } from '../plugins/tag-policy.js';
import type { LevelTracker } from '../tracking/level-tracker.js';
import type { ComponentId } from '../tracking/component-history.js';

export interface TagOptions {
  levels: readonly LevelTracker[];
  /** The registers that the engine has set aside, by the names that samplers use. */
  registers: readonly string[];
  /** High bits that mark a register as holding tags, since foreign code may use it for something else. */
  guard?: { mask: bigint; value: bigint };
}

interface AllocatedField extends FieldLayout {
  values: Map<string, number>;
}

/** Hands out tag values, numbering each level's components as they are first asked for. */
export class TagAllocation {
  private readonly fields = new Map<LevelTracker, AllocatedField>();
  /** What each register holds at the point being generated. */
  private readonly held = new Map<string, bigint>();

  /** @internal */
  constructor(
    private readonly policy: TagPolicy,
    private readonly options: TagOptions,
  ) {
    const request = describeRequest(options);
    const layout = policy.layOut(request);
    checkLayout(policy, request, layout);
    for (const field of layout) {
      this.fields.set(
        options.levels.find((level) => level.id === field.level)!,
        { ...field, values: new Map() },
      );
    }
  }

  /** The register that holds a level's field. */
  registerOf(level: LevelTracker): string {
    return this.field(level).register;
  }

  /** The register value that names this component and nothing else, guard included. */
  valueOf(level: LevelTracker, id: ComponentId): bigint {
    const field = this.field(level);
    let value = field.values.get(String(id));
    if (value === undefined) {
      value = field.values.size + 1;
      if (value >= 2 ** field.bits) {
        const room = `${field.bits} bits name ${value - 1} components of level "${level.id}"`;
        throw new InputError(`Tag policy "${this.policy.name}" ran out of bits: ${room}, and "${id}" is one more.`);
      }
      field.values.set(String(id), value);
    }
    return (BigInt(value) << BigInt(field.shift)) | (this.options.guard?.value ?? 0n);
  }

  /**
   * Generates code under a tag: calls `write` to set it, then `generate`, then `write` to restore the outer tag.
   * Other levels' fields keep their values. For a level that the policy derives through the logs, nothing is written.
   */
  within<Result>(
    level: LevelTracker,
    id: ComponentId,
    write: (register: string, value: bigint) => void,
    generate: () => Result,
  ): Result {
    if (!this.fields.has(level) && this.options.levels.includes(level)) return generate();
    const field = this.field(level);
    const outer = this.held.get(field.register) ?? 0n;
    const inner = (outer & ~fieldMask(field)) | this.valueOf(level, id);
    write(field.register, inner);
    this.held.set(field.register, inner);
    try {
      return generate();
    } finally {
      this.held.set(field.register, outer);
      write(field.register, outer);
    }
  }

  /** @internal */
  buildFields(): TagField[] {
    const { guard } = this.options;
    return Array.from(this.fields, ([level, { values, ...layout }]) => {
      const history = level.settle();
      const named = [...values].map(([id, value]) => [value, history.survivor(id)]);
      return {
        ...layout,
        ...(guard && { guard: { mask: hex(guard.mask), value: hex(guard.value) } }),
        values: Object.fromEntries(named.filter(([, id]) => id !== undefined)),
      };
    });
  }

  private field(level: LevelTracker): AllocatedField {
    const field = this.fields.get(level);
    if (!field) throw new InputError(`Tag policy "${this.policy.name}" gave level "${level.id}" no field.`);
    return field;
  }
}

function describeRequest({ levels, registers, guard }: TagOptions): TagRequest {
  if (guard && (guard.value & ~guard.mask) !== 0n) {
    throw new InputError(`The guard's value ${hex(guard.value)} has bits outside its mask ${hex(guard.mask)}.`);
  }
  return {
    registers,
    bits: guard?.mask ? (guard.mask & -guard.mask).toString(2).length - 1 : 64,
    levels: levels.map((level) => {
      const above = new Set(level.owners);
      for (const higher of above) higher.owners.forEach((owner) => above.add(owner));
      return {
        id: level.id,
        // Counting replays the level's journal, so only a policy that asks pays for it.
        get components(): number {
          return level.settle().components.size;
        },
        reaches: levels.filter((other) => above.has(other)).map((other) => other.id),
      };
    }),
  };
}

/** A policy may come from a plug-in, and a wrong layout would silently blame the wrong component. */
function checkLayout(policy: TagPolicy, request: TagRequest, layout: readonly FieldLayout[]): void {
  const taken = new Map<string, bigint>();
  const levels = new Set(request.levels.map((level) => level.id));
  for (const field of layout) {
    const fits = field.shift >= 0 && field.bits > 0 && field.shift + field.bits <= request.bits;
    const others = taken.get(field.register) ?? 0n;
    if (
      !levels.delete(field.level) ||
      !request.registers.includes(field.register) ||
      !fits ||
      others & fieldMask(field)
    ) {
      throw new InputError(`Tag policy "${policy.name}" laid out a field that is not free: ${JSON.stringify(field)}.`);
    }
    taken.set(field.register, others | fieldMask(field));
  }
}
