import type { SamplePart } from '../reports/breakdown/sample-parts.js';

/** Rounds a run of numbers so that the sum of any stretch of them is off by less than one. */
export function rounder(): (value: number) => number {
  let [exact, rounded] = [0, 0];
  return (value) => {
    const before = rounded;
    rounded = Math.round((exact += value));
    return rounded - before;
  };
}

/** For formats that hold only whole samples: gives those of fused code to their owners in turn. */
export class Dealer {
  private readonly round = rounder();
  /** By the owners that tell a part from the others of its sample: the samples that they are owed. */
  private readonly debts = new Map<string, { samples: number }>();
  private readonly accounts = new Map<SamplePart[], { samples: number }[]>();

  deal(parts: SamplePart[], count: number, give: (part: SamplePart, samples: number) => void): void {
    const whole = this.round(count);
    if (whole === 0) return;
    if (parts.length === 1) return give(parts[0], whole);
    const accounts = this.accountsOf(parts);
    const dealt = parts.map(({ fraction }) => Math.floor(whole * fraction));
    accounts.forEach((account, part) => (account.samples += whole * parts[part].fraction - dealt[part]));
    for (let left = dealt.reduce((rest, samples) => rest - samples, whole); left > 0; left--) {
      const next = accounts.reduce((best, { samples }, part) => (samples > accounts[best].samples ? part : best), 0);
      accounts[next].samples--;
      dealt[next]++;
    }
    dealt.forEach((samples, part) => samples > 0 && give(parts[part], samples));
  }

  private accountsOf(parts: SamplePart[]): { samples: number }[] {
    if (!this.accounts.has(parts)) {
      const differs = parts[0].owners.map((owner, level) => parts.some(({ owners }) => owners[level] !== owner));
      const keys = parts.map(({ owners }) => owners.map((owner, level) => (differs[level] ? owner : '')).join());
      for (const key of keys) if (!this.debts.has(key)) this.debts.set(key, { samples: 0 });
      this.accounts.set(
        parts,
        keys.map((key) => this.debts.get(key)!),
      );
    }
    return this.accounts.get(parts)!;
  }
}
