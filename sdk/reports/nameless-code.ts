import type { Location } from '../samples/profile.js';
import { formatShare } from '../text/numbers.js';
import type { Tally } from './tally.js';

/** Less than this in one binary is not worth a warning. */
const largeShare = 0.2;

function explain(module: string | undefined, isPlaced: boolean): string {
  if (module === '[JIT]') {
    return (
      'generated code without names. Have the JIT write a perf map or a jitdump (node --perf-prof, python -X perf, ' +
      'java -XX:+UnlockDiagnosticVMOptions -XX:+DumpPerfMapAtExit), and put perf-PID.map beside the recording.'
    );
  }
  if (module === undefined) return 'code that the recording neither names nor places in a binary. Record it again.';
  const cause = module.endsWith(' (deleted)') ? 'was deleted while it ran' : 'is stripped or missing';
  const cure = isPlaced
    ? 'Install its debug symbols, or put a copy with symbols beside the recording.'
    : 'Install its debug symbols, and convert or record again.';
  return `${module}, which ${cause}. ${cure}`;
}

/** For a report by symbol: why much of it has no name, and what to do. */
export function namelessWarnings(tally: Tally, event: number): string[] {
  const { level } = tally;
  if (level.id !== 'symbol' || !level.locationOf) return [];
  const nameless = new Map<string | undefined, { samples: number; example: Location }>();
  let total = 0;
  for (const [key, { samples }] of tally.amounts(event)) {
    total += samples;
    if (level.outcome(key).shares[0].owner !== 'unattributed') continue;
    const example = level.locationOf(key);
    nameless.set(example.module, { samples: samples + (nameless.get(example.module)?.samples ?? 0), example });
  }
  return [...nameless]
    .filter(([, { samples }]) => samples >= largeShare * total)
    .map(([module, { samples, example }]) => {
      return `${formatShare(samples / total)} of the samples have no symbol. They are in ${explain(module, example.offset !== undefined)}`;
    });
}
