import type { MissingData } from '../../../sdk/index.js';
import { perfRegisterName } from './registers.js';

function recordCommand(missing: MissingData): string {
  const flags = ['perf record'];
  if (missing.monotonicClock) flags.push('-k 1');
  if (missing.registers.length > 0) flags.push(`--user-regs=${missing.registers.map(perfRegisterName).join(',')}`);
  if (missing.stacks) flags.push('-g');
  return flags.join(' ');
}

export function adviseRecording(missing: MissingData): string {
  return `Record with \`${recordCommand(missing)}\`.`;
}

/** Text shows the clock and the registers only when asked to. */
export function adviseScript(missing: MissingData): string {
  const flags = ['perf script'];
  if (missing.monotonicClock) flags.push('--header --ns');
  if (missing.registers.length > 0) flags.push('-F +pid,+uregs');
  return `Record with \`${recordCommand(missing)}\` and print with \`${flags.join(' ')}\`.`;
}

export function adviseFolded(missing: MissingData): string {
  const command = recordCommand({ ...missing, stacks: true });
  return `Folded stacks hold no registers or times: record with \`${command}\` and read the perf.data file itself.`;
}
