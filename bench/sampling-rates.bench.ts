import { mkdtempSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { ExecutionOptions } from '../reference-engine/execution/index.js';
import { tpchCatalog, tpchQuery } from '../reference-engine/index.js';
import { planQuery, type PlannedQuery } from '../reference-engine/sql/index.js';
import { writeWholeFile } from '../sdk/files/output-file.js';
import { packageFile } from '../sdk/files/package-files.js';
import { writeProfile, type Profile } from '../sdk/index.js';
import { interleave, median, medianRatio, type Benchmark } from './benchmark.js';
import { CompiledQuery } from './sampling/compiled-query.js';
import { plotRates, type Series } from './sampling/rate-plot.js';

const pairs = 81;
const timerRates = [1000, 3000, 10_000, 20_000];
const lines: { name: string; colour: string; options: ExecutionOptions; rates: number[] }[] = [
  { name: 'timer, tags', colour: '#0072b2', options: { sampler: 'auto' }, rates: timerRates },
  {
    name: 'timer, call stacks',
    colour: '#d55e00',
    options: { sampler: 'auto', tagging: 'none', stacks: true },
    rates: timerRates,
  },
  { name: 'signal, tags', colour: '#cc79a7', options: { sampler: 'signal' }, rates: timerRates },
  {
    name: 'polling',
    colour: '#009e73',
    options: { sampler: 'poll' },
    rates: [1000, 20_000, 100_000, 700_000, 1_000_000],
  },
];
const paper: Record<string, string> = { 'polling at 700 kHz': '38% with tags, 529% with call stacks' };

async function countSamples(profile: Profile): Promise<number> {
  let samples = 0;
  for await (const batch of profile.batches()) samples += batch.length;
  return samples;
}

/** The rate achieved, and the slowdown in percent. */
async function measure(
  planned: PlannedQuery,
  plain: CompiledQuery,
  options: ExecutionOptions,
): Promise<[number, number]> {
  const sampled = await CompiledQuery.of(planned, options);
  const rates: number[] = [];
  const [without, within] = await interleave(pairs, [
    async () => (await plain.run()).times[0],
    async () => {
      const { times, profile } = await sampled.run();
      rates.push((1000 * (await countSamples(await profile()))) / times[0]);
      return times[0];
    },
  ]);
  sampled.dispose();
  return [median(rates), 100 * (medianRatio(within, without) - 1)];
}

async function bytesPerSample(planned: PlannedQuery, options: ExecutionOptions, milliseconds: number): Promise<number> {
  const query = await CompiledQuery.of(planned, options);
  const { profile } = await query.run(milliseconds);
  const folder = mkdtempSync(join(tmpdir(), 'tailorprof-bench-'));
  try {
    const [whole, empty] = ['whole', 'empty'].map((name) => join(folder, name));
    const { format, facts, tables, dictionaries } = await profile();
    await writeProfile(whole, await profile());
    await writeProfile(empty, { format, facts, tables, dictionaries, batches: () => [] });
    return (statSync(whole).size - statSync(empty).size) / (await countSamples(await profile()));
  } finally {
    query.dispose();
    rmSync(folder, { recursive: true });
  }
}

const benchmark: Benchmark = {
  title: 'Sampling: slowdown by rate, and storage',
  method: `
As in Figure 13 of Beischl and others, TPC-H Q16 runs on one thread, here at scale 0.5. Each slowdown is the median over ${pairs} interleaved
pairs of a sampled and an unsampled run, and is uncertain by a few points. The plot shows the rates that were achieved. A timer
interrupt costs microseconds in a virtual machine, so only polling reaches their rate.

![Slowdown by sampling rate](slowdown-by-rate.svg)

Bytes per sample are those of a \`.tprof\` with its locations and stacks, less its dictionary.`,
  async run(record) {
    const planned = await planQuery(tpchQuery(16), tpchCatalog(0.5));
    const plain = await CompiledQuery.of(planned, { tagging: 'none' });
    await plain.run(200);
    const series: Series[] = [];
    for (const { name, colour, options, rates } of lines) {
      const points: Series['points'] = [];
      for (const frequency of rates) {
        points.push(await measure(planned, plain, { ...options, frequency }));
        const label = `${name} at ${frequency / 1000} kHz`;
        record({ name: label, value: points.at(-1)![1], unit: '%', paper: paper[label] });
      }
      series.push({ name, colour, points });
    }
    series.push({ name: 'published: PEBS, tags (call stacks: 529%)', colour: '#555', points: [[700_000, 38]] });
    if (process.argv.includes('--write')) {
      writeWholeFile(
        packageFile('docs/slowdown-by-rate.svg'),
        plotRates('Slowdown of TPC-H Q16 by sampling rate', series),
      );
    }

    const timer = { sampler: 'auto', frequency: 10_000 } as const;
    const stored = { unit: 'bytes', atMost: 16, paper: '54 bytes' };
    record({ name: 'stored per sample: timer, tags', value: await bytesPerSample(planned, timer, 1000), ...stored });
    record({
      name: 'stored per sample: polling',
      value: await bytesPerSample(planned, { sampler: 'poll' }, 200),
      ...stored,
    });
    const withStacks = await bytesPerSample(planned, { ...timer, stacks: true }, 1000);
    record({ name: 'stored per sample: timer, call stacks', value: withStacks, ...stored, paper: '265 bytes' });
  },
};

export default benchmark;
