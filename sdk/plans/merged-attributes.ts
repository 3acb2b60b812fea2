import type { Attributes } from '../dictionary/dictionary.js';
import { generalise } from '../text/generalisation.js';

const counts: ReadonlySet<string> = new Set([
  'rows',
  'bytesRead',
  'bytesWritten',
  'shuffleBytesRead',
  'shuffleBytesWritten',
  'spillBytes',
]);

/** The attributes of one component over all its runs. */
export class MergedAttributes {
  private readonly values = new Map<string, unknown>();

  add(attributes: Attributes | undefined): void {
    for (const name in attributes) {
      const value = attributes[name];
      if (value === undefined || value === null) continue;
      this.values.set(name, this.values.has(name) ? combine(name, this.values.get(name), value) : value);
    }
  }

  build(): Attributes | undefined {
    const entries = [...this.values].filter(([, value]) => value !== undefined);
    return entries.length > 0 ? Object.fromEntries(entries) : undefined;
  }
}

function combine(name: string, sofar: unknown, value: unknown): unknown {
  if (counts.has(name)) {
    const sum = Number(sofar) + Number(value);
    return Number.isFinite(sum) ? sum : undefined;
  }
  if (name === 'skew') return longestTime(value) > longestTime(sofar) ? value : sofar;
  if (name === 'detail' && typeof sofar === 'string') return generalise(sofar, String(value));
  // One run's measurement must not pass for the plan's.
  return typeof value === 'number' && value !== sofar && name !== 'number' ? undefined : sofar;
}

function longestTime(skew: unknown): number {
  return Number((skew as { longestTime?: number } | undefined)?.longestTime ?? 0);
}
