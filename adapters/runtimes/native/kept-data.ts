import { addressRegisters, tagRegisters } from '../../../sdk/attribution/data-addresses.js';
import { needsOf } from '../../../sdk/attribution/needs.js';
import type { Handover, Needs } from '../../../sdk/index.js';

/** Where an engine would keep tags, for dictionaries that are given only later. */
const likelyTagRegisters = ['r12', 'r13', 'r14', 'r15'];

/** Decides from the dictionaries so far what a stored sample keeps. Registers are most of a file, and lines are slow. */
export class KeptData {
  private readonly registers = new Set<string>();
  private hasDictionaries = false;
  private lines = false;

  constructor(private readonly askedRegisters: readonly string[] | undefined) {}

  needsFor({ dictionaries, isLast, isRolling }: Handover): Needs {
    for (const name of [...tagRegisters(dictionaries), ...addressRegisters(dictionaries)]) this.registers.add(name);
    this.hasDictionaries ||= dictionaries.length > 0;
    this.lines ||= needsOf(dictionaries, []).lines;
    // An engine may write its only dictionary as it ends.
    if (!this.hasDictionaries && !isLast && !isRolling) {
      return { symbols: true, lines: true, stacks: true, registers: ['*'] };
    }
    const asked = this.askedRegisters ?? (this.hasDictionaries ? [] : likelyTagRegisters);
    return { symbols: true, lines: this.lines, stacks: true, registers: [...new Set([...this.registers, ...asked])] };
  }
}
