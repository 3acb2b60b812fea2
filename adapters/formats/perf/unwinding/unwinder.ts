import type { CallChains } from '../data/call-chains.js';
import { space, userSpace, type Resolver } from '../data/resolver.js';
import { numberAt } from '../data/sample-layout.js';
import { registersIn } from '../registers.js';
import { evaluate, type MachineState } from './expressions.js';
import { dwarfRegister, type FrameRule, type Saved } from './frame-rule.js';
import type { FrameRules } from './frame-rules.js';

const inDwarfOrder = 'rax rdx rcx rbx rsi rdi rbp rsp r8 r9 r10 r11 r12 r13 r14 r15 rip'.split(' ');
const mostFrames = 512;
const highestUserAddress = 2 ** 47;

/** Code without a table is taken to keep frame pointers. */
const byFramePointer: FrameRule = {
  register: dwarfRegister.rbp,
  offset: 16,
  rbp: -16,
  returnAddress: -8,
  isSignalFrame: false,
};

function keepsFramePointer({ register, offset, expression, rbp }: FrameRule): boolean {
  return register === byFramePointer.register && offset === byFramePointer.offset && rbp === -16 && !expression;
}

/** Offsets in a sample's record. */
export interface UserState {
  registers: number;
  stack: number;
  /** Of the instruction that the user's registers belong to. */
  ip: number;
  /** The callers that the kernel found by frame pointers. */
  callers: number;
  callersEnd: number;
}

/**
 * Finds a sample's callers in its copy of the stack, on x86-64.
 *
 * The copy is short, so it often ends before the stack does. The kernel's walk of frame pointers has no such end, but
 * it skips the caller of each function that keeps none, and goes astray where one uses rbp for data. So the unwinder
 * follows that walk alongside its own. If both stand on the same frame pointer when the copy ends, the kernel's
 * callers complete the stack. Otherwise the stack is marked as cut.
 */
export class Unwinder implements MachineState {
  /** By DWARF's number, the offset of each register in the sample, or 0. */
  private readonly offsets: number[];
  private view: DataView = new DataView(new ArrayBuffer(0));
  private sample!: UserState;
  private copyStart = 0;
  private copySize = 0;
  private isInnermost = true;
  private ip = 0;
  private rsp = 0;
  private rbp = 0;

  constructor(
    recorded: bigint,
    private readonly rules: FrameRules,
    private readonly resolver: Resolver,
    private readonly chains: CallChains,
  ) {
    const names = registersIn(recorded, 'x86');
    this.offsets = inDwarfOrder.map((name) => 8 + 8 * names.indexOf(name));
  }

  register(number: number): number {
    if (number === dwarfRegister.returnAddress) return this.ip;
    if (this.isInnermost && this.offsets[number])
      return numberAt(this.view, this.sample.registers + this.offsets[number]);
    return number === dwarfRegister.rsp ? this.rsp : number === dwarfRegister.rbp ? this.rbp : NaN;
  }

  read(address: number): number {
    const offset = address - this.copyStart;
    return offset >= 0 && offset + 8 <= this.copySize ? numberAt(this.view, this.sample.stack + 8 + offset) : NaN;
  }

  /** Adds the callers to the chains. */
  unwind(view: DataView, sample: UserState, pid: number): void {
    const room = view.getUint32(sample.stack, true);
    this.view = view;
    this.sample = sample;
    this.isInnermost = true;
    this.ip = numberAt(view, sample.ip);
    this.copyStart = this.rsp = this.register(dwarfRegister.rsp);
    this.copySize = room === 0 ? 0 : Math.min(room, numberAt(view, sample.stack + 8 + room));
    this.rbp = this.register(dwarfRegister.rbp);
    const own = userSpace(pid);
    let location = this.locate(own);
    let [kernelsPointer, kernelsCaller] = [this.rbp, sample.callers];
    for (let depth = 0; depth < mostFrames; depth++) {
      const tableRule = this.rules.of(location);
      const rule = tableRule ?? byFramePointer;
      if (rule.returnAddress === 'lost') return;
      const frame = rule.expression ? evaluate(rule.expression, this) : this.register(rule.register) + rule.offset;
      const caller = this.read(this.slotOf(rule.returnAddress, frame));
      if (Number.isNaN(caller)) {
        const isInStep = keepsFramePointer(rule) && this.rbp === kernelsPointer && kernelsCaller < sample.callersEnd;
        if (isInStep) this.chains.addCallers(view, kernelsCaller, sample.callersEnd, own);
        else if (tableRule && this.copySize === room && frame > this.rsp) this.chains.addCut();
        return;
      }
      if (caller === 0 || caller >= highestUserAddress || (frame <= this.rsp && !rule.isSignalFrame)) return;
      const slot = this.slotOf(rule.rbp, frame);
      // After "pop rbp" the table still names the slot, which now lies below the stack pointer.
      if (rule.rbp !== 'unchanged' && !(this.isInnermost && slot < this.rsp)) {
        this.rbp = this.read(slot);
        if (slot === kernelsPointer) [kernelsPointer, kernelsCaller] = [this.rbp, kernelsCaller + 8];
      }
      this.isInnermost = false;
      this.ip = caller;
      this.rsp = frame;
      location = this.locate(rule.isSignalFrame ? own : own | space.returning);
      this.chains.addLocation(location);
    }
    this.chains.addCut();
  }

  private locate(where: number): number {
    return this.resolver.location(this.ip | 0, (this.ip / 2 ** 32) | 0, where);
  }

  private slotOf(saved: Saved, frame: number): number {
    if (typeof saved === 'number') return frame + saved;
    return typeof saved === 'string' ? NaN : evaluate(saved, this, frame);
  }
}
