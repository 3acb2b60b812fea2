import { TableBuilder, type InputFile, type Profile } from '../../../../sdk/index.js';
import { Jitdump } from './jitdump.js';
import { PerfMap } from './perf-map.js';

/** Opens a jitdump file or a perf map as a profile without samples, which checks it and says where it belongs. */
export function openSymbolFile(input: InputFile, format: 'jitdump' | 'perf-map'): Profile {
  const warnings: string[] = [];
  const warn = (message: string): void => void warnings.push(message);
  const count =
    format === 'perf-map'
      ? new PerfMap(input, warn).size
      : new Set(new Jitdump(input, true, warn).placements.flatMap(({ code }) => code ?? [])).size;
  const name = format === 'perf-map' ? 'perf-PID.map' : 'jit-PID.dump';
  warn(`${input.name} names ${count} functions and holds no samples. Put it beside the perf.data file, as ${name}.`);
  const facts = { origin: 0n, lost: 0, warnings };
  return { format, facts, tables: new TableBuilder(), dictionaries: [], batches: () => [] };
}
