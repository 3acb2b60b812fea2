import { Fields } from '../fields.js';
import { signedLeb, unsignedLeb } from './dwarf-fields.js';

/** DWARF's numbers on x86-64. */
export const dwarfRegister = { rbp: 6, rsp: 7, returnAddress: 16 };

/** A register's value in the caller is at an offset from the frame's address, or where an expression says. */
export type Saved = number | Buffer | 'unchanged' | 'lost';

/** How to get from one instruction to its caller. The frame's address is the caller's stack pointer. */
export interface FrameRule {
  register: number;
  offset: number;
  /** Gives the frame's address in place of the register and the offset. */
  expression?: Buffer;
  rbp: Saved;
  returnAddress: Saved;
  /** The caller was interrupted by a signal, so its address follows no call. */
  isSignalFrame: boolean;
}

/** What the entries of many functions have in common. */
export interface CommonEntry {
  codeScale: number;
  dataScale: number;
  isSignalFrame: boolean;
  instructions: Buffer;
}

/** Runs call frame instructions (DWARF 5, section 6.4.2), keeping only the registers that lead up the stack. */
class RuleMachine {
  rule: FrameRule;
  private initial: FrameRule;
  private readonly remembered: FrameRule[] = [];

  constructor(private readonly common: CommonEntry) {
    const { isSignalFrame } = common;
    this.initial = this.rule = { register: -1, offset: 0, rbp: 'unchanged', returnAddress: 'lost', isSignalFrame };
  }

  /** Stops at the first instruction that is for code beyond `distance` bytes. */
  run(code: Fields, distance: number): void {
    for (let reached = 0; code.remaining > 0 && reached <= distance;)
      reached += this.step(code) * this.common.codeScale;
  }

  endPrologue(): void {
    this.initial = { ...this.rule };
  }

  /** Returns how far the instruction advances in the code. */
  private step(code: Fields): number {
    const opcode = code.u8();
    const operand = opcode & 63;
    if (opcode >> 6 === 1) return operand;
    if (opcode === 0x02) return code.u8();
    if (opcode === 0x03) return code.u16();
    if (opcode === 0x04) return code.u32();
    if (opcode >> 6 === 2) this.save(operand, unsignedLeb(code) * this.common.dataScale);
    else if (opcode >> 6 === 3) this.restore(operand);
    else if (!this.defineFrame(opcode, code)) this.defineRegister(opcode, code);
    return 0;
  }

  private defineFrame(opcode: number, code: Fields): boolean {
    const { rule } = this;
    const scaled = (): number => signedLeb(code) * this.common.dataScale;
    const setRegister = (): unknown => Object.assign(rule, { register: unsignedLeb(code), expression: undefined });
    if (opcode === 0x0a) this.remembered.push({ ...rule });
    else if (opcode === 0x0b) this.rule = this.remembered.pop() ?? rule;
    else if (opcode === 0x0f) rule.expression = code.take(unsignedLeb(code));
    else if (opcode === 0x0d) setRegister();
    else if (opcode === 0x0e) rule.offset = unsignedLeb(code);
    else if (opcode === 0x13) rule.offset = scaled();
    else if (opcode === 0x0c || opcode === 0x12) {
      setRegister();
      rule.offset = opcode === 0x0c ? unsignedLeb(code) : scaled();
    } else return opcode === 0;
    return true;
  }

  private defineRegister(opcode: number, code: Fields): void {
    const { dataScale } = this.common;
    const register = unsignedLeb(code);
    switch (opcode) {
      case 0x05:
        return this.save(register, unsignedLeb(code) * dataScale);
      case 0x06:
        return this.restore(register);
      case 0x07:
        return this.save(register, 'lost');
      case 0x08:
        return this.save(register, 'unchanged');
      // These put it into another register or compute it, which compilers do only for instants.
      case 0x09:
      case 0x14:
      case 0x15:
        unsignedLeb(code);
        return this.save(register, 'lost');
      case 0x16:
        code.skip(unsignedLeb(code));
        return this.save(register, 'lost');
      case 0x10:
        return this.save(register, code.take(unsignedLeb(code)));
      case 0x11:
        return this.save(register, signedLeb(code) * dataScale);
      // DW_CFA_GNU_args_size has one operand, and no bearing on callers.
      case 0x2e:
        return;
      default:
        throw code.damage(`the call frame instruction ${opcode} is not known`);
    }
  }

  private restore(register: number): void {
    this.save(register, register === dwarfRegister.rbp ? this.initial.rbp : this.initial.returnAddress);
  }

  private save(register: number, saved: Saved): void {
    if (register === dwarfRegister.rbp) this.rule.rbp = saved;
    if (register === dwarfRegister.returnAddress) this.rule.returnAddress = saved;
  }
}

/** The rule for the instruction that lies `distance` bytes into a function. */
export function ruleAt(common: CommonEntry, instructions: Fields, distance: number): FrameRule {
  const machine = new RuleMachine(common);
  machine.run(new Fields(common.instructions, 'an unwind entry', instructions.damage), Infinity);
  machine.endPrologue();
  machine.run(instructions, distance);
  return machine.rule;
}
