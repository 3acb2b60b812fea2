import { basename } from 'node:path';
import type { ComponentRef } from '../../../sdk/index.js';
import type { StackSample } from '../../runtimes/native/index.js';

type Owner = ComponentRef | undefined;

const blas = /blas|^libmkl|^libblis/;
/** A worker's sample belongs to a call if the calling thread was seen in it this shortly before or after. */
const nearNanoseconds = 5_000_000n;

const isInBlas = ({ frames }: StackSample): boolean => frames.some(({ module = '' }) => blas.test(basename(module)));

function isIdle({ frames }: StackSample): boolean {
  return frames.find(({ module = '' }) => blas.test(basename(module)))?.symbol === 'blas_thread_server';
}

/** Splits each thread's samples into stretches that lie wholly in BLAS. */
function stretchesIn(samples: readonly StackSample[]): number[][] {
  const stretches: number[][] = [];
  const open = new Map<number | undefined, number[]>();
  samples.forEach((sample, index) => {
    if (!isInBlas(sample)) return void open.delete(sample.tid);
    if (!open.has(sample.tid)) open.set(sample.tid, stretches[stretches.push([]) - 1]);
    open.get(sample.tid)!.push(index);
  });
  return stretches;
}

/** Kernels in assembly hide their caller. They take that of the samples around them, unless those disagree. */
function fillStretch(stretch: readonly number[], owners: Owner[]): void {
  let before: Owner;
  let gap: number[] = [];
  for (const index of [...stretch, -1]) {
    const after = owners[index];
    if (index >= 0 && !after) {
      gap.push(index);
      continue;
    }
    const disagree = before && after && before.component !== after.component;
    for (const each of gap) owners[each] = disagree ? undefined : (before ?? after);
    [before, gap] = [after, []];
  }
}

/** Finds owners for the samples in BLAS whose stack does not reach a caller. */
export function placeBlas(samples: readonly StackSample[], owners: Owner[], other: (name: string) => Owner): void {
  const stretches = stretchesIn(samples);
  for (const stretch of stretches) fillStretch(stretch, owners);
  const calls = new Set(stretches.flat().filter((index) => owners[index]));
  const callNear = (index: number, step: number): Owner => {
    const { pid, time } = samples[index];
    for (let at = index + step; samples[at] && BigInt(step) * (samples[at].time - time) < nearNanoseconds; at += step) {
      if (calls.has(at) && samples[at].pid === pid) return owners[at];
    }
    return undefined;
  };
  for (const index of stretches.flat().filter((each) => !calls.has(each))) {
    const [before, after] = [callNear(index, -1), callNear(index, 1)];
    const isSure = !before || !after || before.component === after.component;
    owners[index] = isIdle(samples[index])
      ? other('Idle threads of BLAS')
      : ((isSure ? (before ?? after) : undefined) ?? other('BLAS, with no known caller'));
  }
}
