import type { Location, SourceFrame, TableBuilder } from '../../../../sdk/index.js';
import { ownCopy } from './own-copy.js';
import { splitModule } from './script-line.js';

const kernelModule = /^\[(guest\.)?kernel\.|\/vmlinux[^/]*$|\.ko(\.\w+)?$/;
const inlinedMark = ' (inlined)';

function addressOf(frame: string): string {
  return /^\s*([\da-f]{1,16})/.exec(frame)?.[1] ?? '';
}

function parseFrame(text: string): Location {
  const [first, source = ''] = text.split('\n').map((line) => line.trim());
  const [rest, module] = splitModule(first);
  const digits = addressOf(rest);
  const symbol = rest
    .slice(digits.length)
    .trim()
    .replace(/\+0x[\da-f]+$/, '');
  const place = /^(.+):([1-9]\d*)(?: \(|$)/.exec(source);
  const location: Location = digits === '' ? {} : { address: BigInt(`0x${digits}`) };
  if (symbol !== '' && symbol !== '[unknown]') location.symbol = symbol;
  if (module !== undefined && module !== '[unknown]' && module !== 'inlined') location.module = module;
  if (place && place[1] !== '??') Object.assign(location, { file: place[1], line: Number(place[2]) });
  if (/^ffff[\da-f]{12}$/.test(digits) || kernelModule.test(module ?? '')) location.kernel = true;
  return location;
}

/** Interns the frames of `perf script` by their text, so that each distinct one is parsed once. */
export class ScriptFrames {
  private readonly sampled = new Map<string, number>();
  private readonly returning = new Map<string, number>();
  private readonly chain: number[] = [];

  constructor(private readonly tables: TableBuilder) {}

  /** The locations of some frames, innermost first, and at least one. The array is reused. */
  locate(frames: readonly string[], wantsCallers: boolean): number[] {
    const { chain, tables } = this;
    chain.length = 0;
    for (let index = 0; index < frames.length && (wantsCallers || chain.length === 0); index++) {
      let text = frames[index];
      // An inlined function is printed as a frame of its own, with the address of the one that follows.
      while (frames[index].endsWith(inlinedMark) && index + 1 < frames.length) {
        if (addressOf(frames[index + 1]) !== addressOf(text)) break;
        text += `\r${frames[++index]}`;
      }
      let id = this.intern(text, chain.length > 0);
      // The first user frame under the kernel's is where the thread was interrupted.
      if (chain.length > 0 && tables.locations[chain.at(-1)!].kernel && !tables.locations[id].kernel) {
        id = this.intern(text, false);
      }
      chain.push(id);
    }
    if (chain.length === 0) chain.push(tables.location({}));
    return chain;
  }

  private intern(text: string, returnAddress: boolean): number {
    const known = returnAddress ? this.returning : this.sampled;
    let id = known.get(text);
    if (id === undefined) {
      const copy = ownCopy(text);
      const [inner, ...outer] = copy.split('\r').map(parseFrame);
      if (returnAddress) inner.returnAddress = true;
      if (outer.length > 0) {
        inner.module = outer.at(-1)!.module;
        inner.inlinedInto = outer.map(({ symbol, file, line }): SourceFrame => ({ symbol, file, line }));
      }
      known.set(copy, (id = this.tables.location(inner)));
    }
    return id;
  }
}
