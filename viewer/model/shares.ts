import { shareInterval } from '../../sdk/reports/intervals.js';

/** What shares are taken of. */
export interface Total {
  samples: number;
  weight: number;
  /** How many equal and independent samples would say as much. */
  effective: number;
  drift?: number;
}

export interface Estimate {
  share: number;
  interval: [number, number];
}

/** A share of the weight, with its 95% interval. */
export function estimate(weight: number, total: Total): Estimate {
  const share = total.effective > 0 ? Math.min(1, weight / total.weight) : 0;
  return { share, interval: shareInterval(share, total.effective, total.drift) };
}
