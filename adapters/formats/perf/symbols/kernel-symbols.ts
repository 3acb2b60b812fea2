import { readFileSync } from 'node:fs';
import { hostname, release } from 'node:os';
import { damageAt, Fields } from '../fields.js';
import { countWhile } from '../range-history.js';
import { buildIdIn, buildIdPaths, perfCache, sameBuildId } from './build-id.js';

/** What a recording says of its kernel. */
export interface RecordedKernel {
  /** A symbol, such as `_text`, and where it was. The kernel moves at each boot. */
  anchor: string;
  anchorAddress: bigint;
  buildId?: string;
  host?: string;
  release?: string;
}

interface SymbolList {
  /** The lines of kallsyms that name code, in order of address. */
  lines: string[];
  digits: number;
  /** What to add to a recorded address. */
  shift: bigint;
}

/** The letters by which kallsyms marks code. */
const codeTypes = new Set('TtWw');

function readIfAllowed(path: string): Buffer | undefined {
  try {
    return readFileSync(path);
  } catch {
    return undefined;
  }
}

function runningBuildId(): string | undefined {
  const name = '/sys/kernel/notes';
  const notes = readIfAllowed(name);
  return notes && buildIdIn(new Fields(notes, 'a note', damageAt({ name }, 0)));
}

/** Names kernel code from kallsyms, if this machine runs the recorded kernel or perf has kept its list. */
export class KernelSymbols {
  private list?: SymbolList | null;

  constructor(private readonly kernel: RecordedKernel) {}

  find(address: bigint): string | undefined {
    if (this.list === undefined) this.list = this.load() ?? null;
    if (!this.list) return undefined;
    const { lines, digits, shift } = this.list;
    // Addresses have a fixed width, so they compare as text.
    const key = `${(address + shift).toString(16).padStart(digits, '0')}~`;
    const count = countWhile(lines.length, (index) => lines[index] < key);
    if (count === 0 || count === lines.length) return undefined;
    const [, , name = '', module] = lines[count - 1].split(/\s/);
    // Modules move independently of the kernel, and nothing is known of what follows the end of its code.
    return (module && shift !== 0n) || /^_e(init)?text$/.test(name) ? undefined : name || undefined;
  }

  private load(): SymbolList | undefined {
    const { kernel } = this;
    if (kernel.buildId === undefined) {
      if (kernel.host !== hostname() || kernel.release !== release()) return undefined;
      const list = this.read('/proc/kallsyms');
      return list?.shift === 0n ? list : undefined;
    }
    const paths = buildIdPaths(perfCache(), kernel.buildId, '/kallsyms');
    if (sameBuildId(kernel.buildId, runningBuildId())) paths.unshift('/proc/kallsyms');
    return paths.reduce<SymbolList | undefined>((list, path) => list ?? this.read(path), undefined);
  }

  private read(path: string): SymbolList | undefined {
    const text = readIfAllowed(path)?.toString('latin1') ?? '';
    const digits = text.indexOf(' ');
    const lines = text.split('\n').filter((line) => line[digits] === ' ' && codeTypes.has(line[digits + 1]));
    const anchor = lines.find((line) => line.endsWith(` ${this.kernel.anchor}`))?.split(' ')[0];
    // Without the right to see them, all addresses read as zero.
    if (anchor === undefined || !/^0*[1-9a-f][\da-f]*$/i.test(anchor) || this.kernel.anchorAddress === 0n)
      return undefined;
    return { lines: lines.sort(), digits, shift: BigInt(`0x${anchor}`) - this.kernel.anchorAddress };
  }
}
