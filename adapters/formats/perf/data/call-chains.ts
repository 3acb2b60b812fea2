import type { TableBuilder } from '../../../../sdk/index.js';
import { stackCut } from '../../../../sdk/samples/profile.js';
import { space, userSpace, type Resolver } from './resolver.js';

/** The low words of the markers that tell whose frames follow in a call chain. */
const marker = { lowest: -4095, kernel: -128, user: -512, guestUser: -2560 };

function spaceAfter(low: number, pid: number): number {
  if (low === marker.user) return userSpace(pid);
  if (low === marker.kernel) return space.kernel;
  return low === marker.guestUser ? space.guestUser : space.guestKernel;
}

export function endOfChain(view: DataView, chain: number): number {
  return chain + 8 + 8 * view.getInt32(chain, true);
}

/** The offset of a chain's first address of user code, or of its end. */
export function firstUserFrame(view: DataView, chain: number): number {
  const end = endOfChain(view, chain);
  for (let at = chain + 8; at < end; at += 8) {
    if (view.getInt32(at, true) === marker.user && view.getInt32(at + 4, true) === -1) return at + 8;
  }
  return end;
}

/** Turns the call chains of samples into stacks. */
export class CallChains {
  private readonly frames = new Int32Array(2 ** 14);
  private depth = 0;
  private cut?: number;

  constructor(
    private readonly resolver: Resolver,
    private readonly tables: TableBuilder,
  ) {}

  /**
   * Adds the callers of the sample whose chain is at `chain` and whose own address is at `ip`, in space `own`. A chain
   * starts with that address, or for a `precise` event with the one where the interrupt came.
   */
  addChain(view: DataView, chain: number, end: number, ip: number, own: number, pid: number, precise: boolean): void {
    let where = own;
    let first = true;
    for (let at = chain + 8; at < end; at += 8) {
      const low = view.getInt32(at, true);
      const high = view.getInt32(at + 4, true);
      if (high === -1 && low < 0 && low >= marker.lowest) {
        where = spaceAfter(low, pid);
        continue;
      }
      const isOwn = first && low === view.getInt32(ip, true) && high === view.getInt32(ip + 4, true);
      if (!isOwn && !(first && precise && where === own)) this.add(low, high, where);
      first = false;
      // The first frame of each space is where it was interrupted. The others follow calls.
      where |= space.returning;
    }
  }

  /** Adds the user code that a sample in the kernel came from, unless the chain had it. `ip` is its register. */
  addInterrupted(view: DataView, ip: number, pid: number): void {
    if (this.depth > 0 && !this.tables.locations[this.frames[this.depth - 1]].kernel) return;
    this.add(view.getInt32(ip, true), view.getInt32(ip + 4, true), userSpace(pid));
  }

  /** Adds a stretch of a chain that has only return addresses of one process. */
  addCallers(view: DataView, from: number, end: number, own: number): void {
    for (let at = from; at < end; at += 8) {
      this.add(view.getInt32(at, true), view.getInt32(at + 4, true), own | space.returning);
    }
  }

  addLocation(location: number): void {
    this.frames[this.depth++] = location;
  }

  /** Says that the outer callers are missing. */
  addCut(): void {
    this.addLocation((this.cut ??= this.tables.location({ symbol: stackCut })));
  }

  /** The stack of what was added since the last call. */
  takeStack(): number {
    const { tables, frames } = this;
    let stack = -1;
    for (let depth = this.depth; depth > 0; depth--) stack = tables.stack(stack, frames[depth - 1]);
    this.depth = 0;
    return stack;
  }

  private add(low: number, high: number, where: number): void {
    if ((low | high) !== 0) this.frames[this.depth++] = this.resolver.location(low, high, where);
  }
}
