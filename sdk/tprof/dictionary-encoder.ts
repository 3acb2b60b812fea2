import { RecentMap } from '../collections/recent-map.js';
import { decodeDictionary, encodeDictionary } from '../dictionary/binary.js';
import type { Dictionary } from '../dictionary/dictionary.js';
import { ChunkKind } from '../generated/tprof.js';
import { planIdentity } from '../plans/identity.js';
import { BaseRun } from '../plans/run-difference.js';

/** A plan that has not run for as long as it takes this many others to run is stored again. */
const mostPlans = 1000;
/** A difference of more bytes than this is worth the search for a better base. */
const largeDifference = 4096;

interface StoredPlan {
  runs: number;
  /** The run that was stored whole, and its position among the file's Dictionary chunks. */
  whole?: { ordinal: number; payload: Uint8Array; base?: BaseRun };
}

/** Stores the first run of each plan whole, and each later run as what differs from that one. */
export class DictionaryEncoder {
  private readonly plans = new RecentMap<string, StoredPlan>(mostPlans);
  private wholeChunks = 0;

  /** The dictionary must be valid, and each chunk must be written. */
  encode(dictionary: Dictionary): { kind: ChunkKind; payload: Uint8Array } {
    const plan = this.plans.get(planIdentity(dictionary), () => ({ runs: 0 }));
    plan.runs++;
    const { whole } = plan;
    if (whole) {
      // The base is what a reader will see, whatever has become of the caller's object.
      whole.base ??= new BaseRun(decodeDictionary(whole.payload) as Dictionary);
      const difference = whole.base.differenceOf(JSON.parse(JSON.stringify(dictionary)));
      const payload = Buffer.from(JSON.stringify([whole.ordinal, ...difference]));
      // The first run may be unlike the rest, as when it was stored before it had any code. Ever more rarely, try another.
      const triesAnother = payload.length > largeDifference && Number.isInteger(Math.log2(plan.runs));
      if (!triesAnother) return { kind: ChunkKind.Run, payload };
    }
    plan.whole = { ordinal: this.wholeChunks++, payload: encodeDictionary(dictionary).slice() };
    return { kind: ChunkKind.Dictionary, payload: plan.whole.payload };
  }
}
