export const samplerNames = ['auto', 'perf-event', 'signal', 'poll'] as const;
export type SamplerName = (typeof samplerNames)[number];

/** The general registers of x86-64, in the order of the kernel's sample records. */
export const allRegisters: readonly string[] = [
  ...['rax', 'rbx', 'rcx', 'rdx', 'rsi', 'rdi', 'rbp', 'rsp'],
  ...['r8', 'r9', 'r10', 'r11', 'r12', 'r13', 'r14', 'r15'],
];

export interface SamplingOptions {
  /** `auto`, the default, is `perf-event` where the kernel allows it and `signal` elsewhere. */
  sampler?: SamplerName;
  /** Samples a second per running thread: 1,000 by default, and 700,000 for `poll`. */
  frequency?: number;
  /** An event of `perf-event`. The default is `cycles` where the machine has counters, else `cpu-clock`. */
  event?: string;
  /** The registers to record. `poll` reads none: it delivers its word under the first name, `r15` by default. */
  registers?: readonly string[];
  /** Follows frame pointers. `poll` cannot. */
  stacks?: boolean;
  /** @internal Set to false for samples that land just after an instruction, as data addresses from registers need. */
  precise?: boolean;
}

/** Options that make no sense on any machine. It goes by the name of the SDK's class, which is out of reach here. */
class OptionError extends Error {
  override readonly name = 'UsageError';
  readonly expected = true;
}

const highestFrequency = { auto: 100_000, 'perf-event': 100_000, signal: 20_000, poll: 1_000_000 };

export function frequencyOf({ sampler = 'auto', frequency }: SamplingOptions): number {
  if (frequency === undefined) return sampler === 'poll' ? 700_000 : 1000;
  const highest = highestFrequency[sampler];
  if (frequency >= 1 && frequency <= highest) return frequency;
  const advice = frequency > highest && sampler !== 'poll' ? ' The poll sampler reaches 1000000.' : '';
  throw new OptionError(`The ${sampler} sampler takes 1 to ${highest} samples a second, not ${frequency}.${advice}`);
}

/** Refuses what no machine could do. */
export function checkOptions(options: SamplingOptions): void {
  const { sampler = 'auto', event, registers = [], stacks } = options;
  if (!samplerNames.includes(sampler)) {
    throw new OptionError(`"${sampler}" is not a sampler. Choose from ${samplerNames.join(', ')}.`);
  }
  frequencyOf(options);
  const unknown = registers.find((name) => !allRegisters.includes(name));
  if (unknown !== undefined) {
    throw new OptionError(`"${unknown}" is not a register. Choose from ${allRegisters.join(', ')}.`);
  }
  if ((sampler === 'signal' || sampler === 'poll') && event !== undefined && event !== 'cpu-clock') {
    throw new OptionError(`The ${sampler} sampler has only the event cpu-clock. "${event}" needs perf-event.`);
  }
  if (sampler === 'poll' && stacks) throw new OptionError('The poll sampler reads one word and cannot record stacks.');
}

/** Bit `n` stands for `allRegisters[n]`. */
export function registerMask(registers: readonly string[]): number {
  return registers.reduce((mask, name) => mask | (1 << allRegisters.indexOf(name)), 0);
}
