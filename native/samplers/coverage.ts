import type { Choice } from './choice.js';

const withoutKernel =
  'This user may not sample the kernel: use the signal sampler, or run `sudo sysctl kernel.perf_event_paranoid=1`.';

/**
 * Compares the time that a clock's samples stand for with the CPU time that was used. The kernel reports neither the
 * samples that it withholds from an unprivileged user nor the timer ticks that it was too slow to take.
 */
export function coverageWarnings(choice: Choice, sampledTime: number, cpuTime: number, threads: number): string[] {
  const { attributes, event, settings } = choice;
  if (!attributes || event.name !== 'cpu-clock') return [];
  const missing = cpuTime - sampledTime;
  // Each thread ends part of the way through a period, and starting a process takes time that no sampler sees.
  const noise = Math.max(20e6, (10 * threads * 1e9) / settings.frequency);
  if (missing < 0.05 * cpuTime || missing < noise) return [];
  const causes = [];
  if (!attributes.kernel) causes.push(withoutKernel);
  if (settings.frequency > 10_000) causes.push('The timer may not keep up: lower the frequency.');
  const share = Math.round((100 * missing) / cpuTime);
  return causes.length === 0 ? [] : [`About ${share}% of the CPU time has no samples. ${causes.join(' ')}`];
}

/** A counter's samples stand for no time, but the system says how long the program was in the kernel. */
export function kernelWarnings({ attributes, event }: Choice, kernelTime: number, cpuTime: number): string[] {
  const isCounter = attributes !== undefined && event.name !== 'cpu-clock' && event.name !== 'page-faults';
  if (!isCounter || attributes.kernel || kernelTime < Math.max(20e6, 0.05 * cpuTime)) return [];
  return [`About ${Math.round((100 * kernelTime) / cpuTime)}% of the CPU time has no samples. ${withoutKernel}`];
}
