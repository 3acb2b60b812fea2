import { readClock } from '../../reference-engine/adaptive-loops/chunk-loop.js';
import { Generator, type Step, type Task, type Work } from '../../reference-engine/codegen/generator.js';
import { addressOf } from '../../reference-engine/execution/index.js';
import { Type, type Morsel, type Value, type Variable } from '../../reference-engine/ir/index.js';
import { DictionaryBuilder } from '../../sdk/index.js';

export type CostKind = 'compute-bound' | 'cache-missing';

const missesPerBurst = 32;
const roundsPerBurst = 4000;
const lineWords = 8;

/** Extra work that tasks do on every nth row. It is switched in memory, so the code is the same with and without. */
export class Injection {
  /** Where the chain has got to, then a countdown and its start for each task, then the clocked nanoseconds. */
  readonly control: BigInt64Array;
  /** Kept for the generated code that walks it. */
  private readonly cycle?: BigUint64Array;

  constructor(
    readonly kind: CostKind,
    readonly tasks: readonly Task[],
  ) {
    this.control = new BigInt64Array(new ArrayBuffer(8 * (2 + 2 * tasks.length)));
    this.control[0] = 1n;
    if (kind === 'compute-bound') return;
    // One random cycle through the cache lines of 256 MiB (Sattolo's algorithm), each holding the next one's address.
    const next = Uint32Array.from({ length: 2 ** 22 }, (_, line) => line);
    for (let line = next.length - 1; line > 0; line--) {
      const other = Math.floor(Math.random() * line);
      [next[line], next[other]] = [next[other], next[line]];
    }
    const cycle = (this.cycle = new BigUint64Array(next.length * lineWords));
    const start = addressOf(this.cycle);
    next.forEach((to, line) => (cycle[line * lineWords] = start + BigInt(to * lineWords * 8)));
    this.control[0] = start;
  }

  /** The milliseconds that clocked bursts have taken since the last call. */
  takeClockedTime(): number {
    return Number(Atomics.exchange(this.control, this.control.length - 1, 0n)) / 1e6;
  }

  /** Switches all tasks off, but for the one given. */
  choose(task?: Task, everyRows = 0): void {
    this.tasks.forEach((each, index) =>
      this.control.fill(each === task ? BigInt(everyRows) : -1n, 1 + 2 * index, 3 + 2 * index),
    );
  }
}

/** Puts the extra work at the end of the first code that each chosen task generates inside a pipeline. */
export class InjectingGenerator extends Generator {
  private readonly waiting: Set<Task>;
  private chain: Variable | undefined;

  constructor(
    private readonly injection: Injection,
    tasks: readonly Task[],
    /** Reads the clock before and after each burst. */
    private readonly isClocked = false,
  ) {
    super(new DictionaryBuilder({ engine: 'reference' }), 1);
    this.waiting = new Set(tasks);
  }

  override morsels(name: string, work: Work, body: (morsel: Morsel) => void): Step {
    const { b } = this.code;
    return super.morsels(name, work, (morsel) => {
      const chain = (this.chain = b.variable(b.load(Type.i64, this.control())));
      body(morsel);
      b.store(Type.i64, this.control(), b.get(chain));
      this.chain = undefined;
    });
  }

  override within<Result>(task: Task, generate: () => Result): Result {
    const injects = this.chain !== undefined && this.waiting.delete(task);
    return super.within(task, () => {
      // A sink's code has left for the next row by its end.
      const isSink = /group|collect/.test(String(task));
      if (injects && isSink) this.inject(task);
      const result = generate();
      if (injects && !isSink) this.inject(task);
      return result;
    });
  }

  private control(): Value {
    return this.code.b.i64(addressOf(this.injection.control));
  }

  private inject(task: Task): void {
    const { b } = this.code;
    const chain = this.chain!;
    const countdown = 8 * (1 + 2 * this.injection.tasks.indexOf(task));
    const left = b.sub(b.load(Type.i64, this.control(), countdown), b.i64(1));
    b.store(Type.i64, this.control(), left, countdown);
    const burst = (): void => {
      b.store(Type.i64, this.control(), b.load(Type.i64, this.control(), countdown + 8), countdown);
      if (this.injection.kind === 'cache-missing') {
        // The last miss is the task's last instruction, so its samples land on the next task's code.
        for (let miss = 0; miss < missesPerBurst; miss++) b.set(chain, b.load(Type.i64, b.get(chain)));
        return;
      }
      b.forRange(b.i64(0), b.i64(roundsPerBurst), () => {
        const value = b.get(chain);
        b.set(chain, b.mul(b.xor(value, b.shr(value, b.i64(29))), b.i64(0x1e3779b97f4a7c15n)));
      });
    };
    const clockedBurst = (): void => {
      const total = 8 * (this.injection.control.length - 1);
      const start = readClock(b);
      burst();
      const taken = b.sub(readClock(b), start);
      b.store(Type.i64, this.control(), b.add(b.load(Type.i64, this.control(), total), taken), total);
    };
    b.if(b.eq(left, b.i64(0)), this.isClocked ? clockedBurst : burst, undefined, 0.01);
  }
}
