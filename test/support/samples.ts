import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import perf from '../../adapters/formats/perf/plugin.js';
import pprof from '../../adapters/formats/pprof/plugin.js';
import v8 from '../../adapters/formats/cpuprofile/plugin.js';
import { fromWords } from '../../sdk/dictionary/uint64.js';
import { needsOf } from '../../sdk/attribution/needs.js';
import { Analysis, openProfile, reportLevel, type Dictionary } from '../../sdk/index.js';
import { scratchFolder } from './paths.js';

export const plugins = [perf, pprof, v8];

/** Writes a file, and any others beside it, into a new folder. */
export function saved(content: string | Uint8Array, beside = {}) {
  const folder = scratchFolder();
  for (const [name, bytes] of Object.entries({ input: content, ...beside })) writeFileSync(join(folder, name), bytes);
  return join(folder, 'input');
}

/** Reads a recording into one plain object a row. */
export async function readSamples(path: string, options = {}) {
  const profile = await openProfile(path, { plugins, ...options });
  const { tables, facts } = profile;
  const samples = [];
  for await (const batch of profile.batches()) {
    for (let row = 0; row < batch.length; row++) {
      const wide = (words) => words && fromWords(words[2 * row], words[2 * row + 1]);
      const callers = [];
      for (let stack = batch.stack?.[row] ?? -1; stack >= 0; stack = tables.stacks.parent[stack]) {
        callers.push(tables.locations[tables.stacks.location[stack]]);
      }
      const registers = batch.hasRegisters?.[row] === 0 ? [] : [...(batch.registers ?? [])];
      samples.push({
        event: tables.events[batch.event[row]].name,
        thread: tables.threads[batch.thread[row]],
        at: tables.locations[batch.location[row]],
        callers,
        period: batch.period[row],
        count: batch.count?.[row] ?? 1,
        time: batch.time && facts.origin + BigInt(batch.time[row]),
        registers: Object.fromEntries(registers.map(([name, words]) => [name, wide(words)])),
        dataAddress: wide(batch.dataAddress),
        weight: batch.weight?.[row],
      });
    }
  }
  const readAlong = tables.events.filter((event) => event.isReadAlong).map(({ name }) => name);
  const total = samples.reduce((sum, { event, count }) => sum + (readAlong.includes(event) ? 0 : count), 0);
  return { format: profile.format, samples, total, facts, events: tables.events, warnings: facts.warnings.join('\n') };
}

/** A level's report, with `shares` by component name and by kind of the rest. */
export async function reportOn(path: string, level: string, { event, ...options }: Record<string, unknown> = {}) {
  const needs = needsOf((options.dictionaries ?? []) as Dictionary[], [level]);
  const analysis = new Analysis(await openProfile(path, { plugins, needs, ...options }), { event: event as string });
  const report = await reportLevel(analysis, level);
  const shares: Record<string, number> = {};
  for (const { name, share } of report.components) shares[name] = (shares[name] ?? 0) + share;
  for (const [kind, { share }] of Object.entries(report.otherShares)) shares[kind] = share;
  return { ...report, shares, warnings: analysis.warnings.join('\n') };
}

/** Asserts that each share is within some points of its truth. */
export function assertShares(shares: Record<string, number>, truth: Record<string, number>, points: number) {
  for (const [name, expected] of Object.entries(truth)) {
    const actual = shares[name] ?? 0;
    assert.ok(Math.abs(actual - expected) <= points / 100, `${name} has ${actual}, and should have ${expected}.`);
  }
}
