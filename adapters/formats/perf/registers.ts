/** Register names by their bit in a sample's mask, from the kernel's `asm/perf_regs.h`. */
const x86 = 'rax rbx rcx rdx rsi rdi rbp rsp rip flags cs ss ds es fs gs r8 r9 r10 r11 r12 r13 r14 r15'.split(' ');
const aarch64 = [...Array.from({ length: 31 }, (_, number) => `x${number}`), 'sp', 'pc'];

export type Architecture = 'x86' | 'aarch64' | 'other';

export function architectureNamed(machine: string): Architecture {
  if (/^(x86|amd64|i\d86)/.test(machine)) return 'x86';
  return /^(aarch64|arm64)/.test(machine) ? 'aarch64' : 'other';
}

/** The registers that a mask selects, in the order of their values. Those without a known name are `undefined`. */
export function registersIn(mask: bigint, architecture: Architecture): (string | undefined)[] {
  const names = { x86, aarch64, other: [] }[architecture];
  return Array.from({ length: 64 }, (_, bit) => bit)
    .filter((bit) => (mask >> BigInt(bit)) & 1n)
    .map((bit) => names[bit]);
}

export function instructionPointer(architecture: Architecture): string {
  return architecture === 'aarch64' ? 'pc' : 'rip';
}

/** What `perf record` and `perf script` call a register: `ax` for `rax`, `lr` for `x30`. */
export function perfRegisterName(name: string): string {
  const lower = name.toLowerCase();
  if (lower === 'x30') return 'lr';
  if (lower === 'fp') return 'x29';
  return /^r([a-d]x|[sd]i|[bsi]p)$/.test(lower) ? lower.slice(1) : lower;
}

/** The name in a profile for one of perf's. */
export function fullRegisterName(name: string, architecture: Architecture): string {
  const lower = name.toLowerCase();
  if (architecture === 'aarch64') return lower === 'lr' ? 'x30' : lower;
  return x86.includes(`r${lower}`) ? `r${lower}` : lower;
}

/** The columns to fill: the recorded registers that are wanted, each spelled as it was asked for. */
export function chooseRegisters(wanted: readonly string[], recorded: readonly string[]): string[] {
  const available = new Set(recorded.map(perfRegisterName));
  const names = wanted.flatMap((name) => (name === '*' ? recorded : [name]));
  return [...new Set(names)].filter((name) => available.has(perfRegisterName(name)));
}

/** The first word of a sample's registers says which ABI they are of. */
export const registersAre64Bits = 2;
