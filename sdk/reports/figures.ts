import type { Attributes } from '../dictionary/dictionary.js';
import { formatBytes, formatCount, formatDuration } from '../text/numbers.js';

/** One task of a stage took far longer than the rest. Times are nanoseconds. */
export interface Skew {
  tasks: number;
  longestTime: number;
  medianTime: number;
  longestRows?: number;
  medianRows?: number;
}

const byteFigures = {
  bytesRead: 'read',
  bytesWritten: 'written',
  shuffleBytesWritten: 'shuffled',
  spillBytes: 'spilled',
};

export function skewOf(attributes: Attributes | undefined): Skew | undefined {
  const skew = attributes?.skew as Partial<Skew> | undefined;
  return [skew?.tasks, skew?.longestTime, skew?.medianTime].every(Number.isFinite) ? (skew as Skew) : undefined;
}

export function skewText({ tasks, longestTime, medianTime, longestRows, medianRows = 0 }: Skew): string {
  const rows = longestRows ? `, with ${formatCount(longestRows)} rows against ${formatCount(medianRows)}` : '';
  return `skewed: 1 of ${formatCount(tasks)} tasks took ${formatDuration(longestTime)} and the median ${formatDuration(medianTime)}${rows}`;
}

/** What an engine counted for an operator, besides its rows. Empty if there is nothing. */
export function figuresText(attributes: Attributes | undefined): string {
  const sizes = Object.entries(byteFigures).flatMap(([name, word]) => {
    const bytes = attributes?.[name];
    return typeof bytes === 'number' && bytes > 0 ? [`${formatBytes(bytes)} ${word}`] : [];
  });
  const skew = skewOf(attributes);
  return [...sizes, ...(skew ? [skewText(skew)] : [])].join(', ');
}
