import { InputError } from '../../../../sdk/index.js';
import { Fields } from '../fields.js';
import { signedLeb, unsignedLeb } from './dwarf-fields.js';

/** Both give NaN for what is not known. */
export interface MachineState {
  register(number: number): number;
  read(address: number): number;
}

const binary: Record<number, (left: number, right: number) => number> = {
  0x1a: (left, right) => (Number.isInteger(left + right) ? Number(BigInt(left) & BigInt(right)) : NaN),
  0x1c: (left, right) => left - right,
  0x1e: (left, right) => left * right,
  0x22: (left, right) => left + right,
  0x24: (left, right) => left * 2 ** right,
  0x2a: (left, right) => (Number.isNaN(left + right) ? NaN : Number(left >= right)),
};
const operation = { dereference: 0x06, addConstant: 0x23, firstLiteral: 0x30, firstRegister: 0x70 };

/** Evaluates the DWARF that call stubs, signal frames and realigned stacks use. Anything else gives NaN. */
export function evaluate(expression: Buffer, state: MachineState, frameAddress = NaN): number {
  const code = new Fields(expression, 'an expression', (cause) => new InputError(cause));
  const stack = [frameAddress];
  const pop = (): number => stack.pop() ?? NaN;
  try {
    while (code.remaining > 0) {
      const opcode = code.u8();
      const [literal, register] = [opcode - operation.firstLiteral, opcode - operation.firstRegister];
      if (literal >= 0 && literal < 32) stack.push(literal);
      else if (register >= 0 && register < 32) stack.push(state.register(register) + signedLeb(code));
      else if (opcode === operation.dereference) stack.push(state.read(pop()));
      else if (opcode === operation.addConstant) stack.push(pop() + unsignedLeb(code));
      else if (opcode in binary) stack.push(binary[opcode](...([pop(), pop()].reverse() as [number, number])));
      else return NaN;
    }
  } catch (error) {
    if (error instanceof InputError) return NaN;
    throw error;
  }
  return pop();
}
