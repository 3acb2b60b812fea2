import { statSync } from 'node:fs';
import { RecentMap } from '../../../../sdk/collections/recent-map.js';
import { InputError, type Location } from '../../../../sdk/index.js';
import { addressFinder, Binaries } from '../symbols/binaries.js';
import { machine, type Elf } from '../symbols/elf.js';
import type { FrameRule } from './frame-rule.js';
import { FrameTable } from './frame-table.js';

/** Takes an offset in the binary's file. */
type RuleFinder = (offset: number) => FrameRule | undefined;

/** A recorder reads its samples in pieces, several a second, and each would read the same tables. */
const recentTables = new RecentMap<string, FrameTable>(64);

/** Finds the unwind rule of each location, in its binary's table. */
export class FrameRules {
  private readonly binaries: Binaries<RuleFinder>;
  private readonly known: (FrameRule | null | undefined)[] = [];
  private readonly damaged = new Set<string>();

  constructor(
    private readonly locations: readonly Location[],
    folder: string | undefined,
    private readonly warn: (message: string) => void,
  ) {
    // Naming the code warns of missing binaries already.
    this.binaries = new Binaries(
      folder,
      () => {},
      (elf) => this.load(elf),
    );
  }

  /** Null for code that has no table, such as most generated code. */
  of(location: number): FrameRule | null {
    const known = this.known[location];
    return known !== undefined ? known : (this.known[location] = this.find(this.locations[location]) ?? null);
  }

  private find({ module, offset, buildId, returnAddress }: Location): FrameRule | undefined {
    if (module === undefined || offset === undefined) return undefined;
    return this.binaries.get(module, buildId)?.(returnAddress ? offset - 1 : offset);
  }

  private load(elf: Elf): RuleFinder {
    const { name } = elf.file;
    const section = elf.machine === machine.x64 && elf.wide ? elf.section('.eh_frame') : undefined;
    const status = statSync(name, { throwIfNoEntry: false });
    const key = [name, status?.ino, status?.mtimeMs, elf.buildId].join();
    const table = section && this.unlessDamaged(name, () => recentTables.get(key, () => new FrameTable(elf, section)));
    const addressOf = addressFinder(elf);
    return (offset) => this.unlessDamaged(name, () => table?.find(addressOf(offset) ?? -1));
  }

  private unlessDamaged<Result>(name: string, read: () => Result): Result | undefined {
    try {
      return read();
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      if (!this.damaged.has(name)) this.warn(`${error.message} Its code may lose its callers.`);
      this.damaged.add(name);
      return undefined;
    }
  }
}
