import type { Dictionary } from '../dictionary/dictionary.js';
import { extentOf } from '../plans/extent.js';
import type { RunFacts } from './profile.js';

/** A time of more nanoseconds than this counts from 1970, as no machine has been up for 30 years. */
const sinceEpoch = 1e18;
/** Spans are taken for this machine's if they begin at most this long after the recording did. */
const longestRecording = 24 * 3600e9;

/** When the clock of a dictionary's times read zero, in nanoseconds since 1970. Absent if that cannot be known. */
function clockZeroOf(dictionary: Dictionary, recordingStart: bigint): bigint | undefined {
  if (dictionary.clockZero !== undefined) return BigInt(dictionary.clockZero);
  const { from = NaN, until = NaN } = extentOf({ ...dictionary, code: [], tags: [], flow: [] });
  if (from > sinceEpoch) return 0n;
  // If this machine has not been started again since, its own two clocks say it.
  const own = BigInt(Math.round((performance.timeOrigin + performance.now()) * 1000)) * 1000n - process.hrtime.bigint();
  const start = Number(recordingStart - own);
  const fits = start > 0 && until > start && from < start + longestRecording && until < Number(process.hrtime.bigint());
  return fits ? own : undefined;
}

/** Moves a recording that counts from 1970, as JFR's do, onto the clock of its dictionaries' spans, if that is known. */
export function alignWithSpans(facts: RunFacts, dictionaries: readonly Dictionary[]): void {
  if (facts.clock !== 'other' || facts.origin < sinceEpoch) return;
  for (const dictionary of dictionaries) {
    const zero = dictionary.spans?.length ? clockZeroOf(dictionary, facts.origin) : undefined;
    if (zero === undefined) continue;
    facts.origin -= zero;
    facts.clock = 'monotonic';
    return;
  }
}
