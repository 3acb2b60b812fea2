import type { Location, Needs, SourceFrame } from '../../../../sdk/index.js';
import { Binaries, withDebugFile, type Binary } from './binaries.js';
import { isMangled, loadDemangler } from './demangle.js';
import { DwarfLines, findLineTool } from './dwarf-lines.js';

interface LineQuestion {
  location: Location;
  address: number;
}

/** Gives one profile's locations their ELF symbols, their DWARF lines with inlined frames, and readable names. */
export class NativeSymbolizer {
  private readonly binaries: Binaries<Binary>;
  private readonly lineReaders = new Map<string, DwarfLines>();
  private readonly demangled = new Map<string, string>();
  private lineTool?: string | null;

  constructor(
    private readonly needs: Needs,
    private readonly warn: (message: string) => void,
    folder: string | undefined,
  ) {
    this.binaries = new Binaries(folder, warn, (elf, path) => withDebugFile(elf, path, warn));
  }

  async symbolize(locations: Location[]): Promise<void> {
    const questions = new Map<string, LineQuestion[]>();
    for (const location of locations) {
      const { module, offset, buildId, symbol, kernel } = location;
      if (module === undefined || offset === undefined || symbol !== undefined || kernel) continue;
      const binary = this.binaries.get(module, buildId);
      const address = binary?.addressOf(location.returnAddress ? offset - 1 : offset);
      if (!binary || address === undefined) continue;
      const name = binary.symbols.find(address);
      if (name !== undefined) location.symbol = name;
      if (!this.needs.lines || binary.dwarfPath === undefined) continue;
      if (!questions.has(binary.dwarfPath)) questions.set(binary.dwarfPath, []);
      questions.get(binary.dwarfPath)!.push({ location, address });
    }
    for (const [path, asked] of questions) await this.addLines(path, asked);
    await this.demangle(locations);
    await this.demangle(locations.flatMap((location) => location.inlinedInto ?? []));
  }

  private async addLines(path: string, questions: LineQuestion[]): Promise<void> {
    if (this.lineTool === undefined) {
      this.lineTool = findLineTool() ?? null;
      if (!this.lineTool)
        this.warn('Source lines of native code need llvm-addr2line or addr2line. Install llvm or binutils.');
    }
    if (!this.lineTool) return;
    if (!this.lineReaders.has(path)) this.lineReaders.set(path, new DwarfLines(this.lineTool, path, this.warn));
    const answers = await this.lineReaders.get(path)!.find(questions.map(({ address }) => address));
    answers.forEach((frames, index) => {
      const { location } = questions[index];
      if (frames.length === 0) return;
      // The function keeps the name that it has when no lines are asked for.
      if (location.symbol !== undefined) frames.at(-1)!.symbol = location.symbol;
      Object.assign(location, { symbol: undefined }, frames[0], frames.length > 1 && { inlinedInto: frames.slice(1) });
    });
  }

  private async demangle(frames: SourceFrame[]): Promise<void> {
    const mangled = frames.filter(({ symbol }) => this.demangled.has(symbol!) || isMangled(symbol));
    if (mangled.length === 0) return;
    const demangle = await loadDemangler();
    for (const frame of mangled) {
      const name = frame.symbol!;
      if (!this.demangled.has(name)) this.demangled.set(name, demangle(name));
      frame.symbol = this.demangled.get(name);
      if (frame.symbol !== name) frame.linkageName = name;
    }
  }
}
