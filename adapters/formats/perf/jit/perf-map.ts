import type { InputFile } from '../../../../sdk/index.js';
import { RangeHistory } from '../range-history.js';
import { LineFaults } from '../text/line-faults.js';
import { perfMapLine } from './perf-map-line.js';

interface Entry {
  start: bigint;
  end: bigint;
  name: string;
  line: number;
}

/** The names in a `perf-PID.map` file. It has no times, so where entries overlap the later line wins. */
export class PerfMap {
  readonly size: number;
  private readonly ranges = new RangeHistory<string>();

  constructor(file: InputFile, warn: (message: string) => void) {
    const entries: Entry[] = [];
    const faults = new LineFaults(file, 'an address, a size and a name');
    let line = 0;
    for (const text of faults.lines()) {
      line++;
      const match = perfMapLine.exec(text);
      if (!match) {
        if (text.trim() !== '') faults.skip(line);
        continue;
      }
      const [start, size, name] = [BigInt(`0x${match[1]}`), BigInt(`0x${match[2]}`), match[3].trimEnd()];
      entries.push({ start, end: start + size, name, line });
      this.ranges.add(start, size, 0, name);
    }
    this.size = entries.length;
    faults.report(warn);
    reportOverlaps(file, entries, warn);
  }

  find(address: bigint): string | undefined {
    return this.ranges.find(address, 0).value;
  }
}

function reportOverlaps(file: InputFile, entries: Entry[], warn: (message: string) => void): void {
  let count = 0;
  let example: number[] | undefined;
  let furthest: Entry | undefined;
  for (const entry of entries.sort((a, b) => Number(a.start - b.start))) {
    if (furthest && entry.start < furthest.end && entry.start < entry.end && entry.name !== furthest.name) {
      count++;
      example ??= [furthest.line, entry.line].sort((a, b) => a - b);
    }
    if (!furthest || entry.end > furthest.end) furthest = entry;
  }
  if (!example) return;
  warn(
    `${file.name}: line ${example[1]} overlaps line ${example[0]}${count > 1 ? ` (${count} overlaps in all)` : ''}. ` +
      'The later line wins, even for earlier samples. A jitdump file would tell them apart by time.',
  );
}
