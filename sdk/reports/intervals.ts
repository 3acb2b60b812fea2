// The page runs this too, so it imports nothing.

const z = 1.959964;

/** Samples closer together than this mostly see the same thing, so they do not count as independent. */
const independentNanoseconds = 100_000;

/** On a shared machine, one component's time against the others' varies by about this much between runs. */
const timeDrift = 0.1;

/** Below this many samples, shares are uncertain by more than 7 points. */
export const fewSamples = 200;

/** The sums over an event's samples that the certainty of its shares follows from. */
export interface WeightSums {
  weight: number;
  /** Of each sample's period. */
  squares: number;
}

/** How many equal and independent samples would say as much (Kish's effective sample size). */
export function effectiveSamples(
  { weight, squares }: WeightSums,
  event: { unit?: string; grain?: number } = {},
): number {
  const samples = squares > 0 ? (weight * weight) / squares : 0;
  const grain = Math.max(event.grain ?? 0, event.unit === 'nanoseconds' ? independentNanoseconds : 0);
  return grain > 0 ? Math.min(samples, Math.max(1, weight / grain)) : samples;
}

export function driftOf({ unit, drift = timeDrift }: { unit?: string; drift?: number } = {}): number {
  return unit === 'nanoseconds' ? drift : 0;
}

/**
 * The 95% interval of a share among `samples` effective samples. It is Wilson's, widened by the `drift` that no number
 * of samples averages out.
 */
export function shareInterval(share: number, samples: number, drift = 0): [number, number] {
  if (!(samples > 0)) return [0, 1];
  const spread = (z * z) / samples;
  const centre = (share + spread / 2) / (1 + spread);
  const half = Math.sqrt(Math.max(0, spread * share * (1 - share)) + (spread * spread) / 4) / (1 + spread);
  const drifted = z * drift * share * (1 - share);
  const [below, above] = [share - (centre - half), centre + half - share].map((reach) => Math.hypot(reach, drifted));
  return [share > 0 ? Math.max(0, share - below) : 0, Math.min(1, share + above)];
}
