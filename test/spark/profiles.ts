import assert from 'node:assert/strict';
import { sparkPlugin } from '../../adapters/engines/spark/index.js';
import { Analysis, openProfile, reportLevel, type AnalysisOptions, type LevelReport } from '../../sdk/index.js';

export async function open(file: string) {
  return openProfile(file, { plugins: [sparkPlugin] });
}

export async function report(file: string, level: string, options: AnalysisOptions = {}) {
  const profile = await open(file);
  try {
    return await reportLevel(new Analysis(profile, options), level);
  } finally {
    profile.close();
  }
}

/** The dictionary of the last query with this job description. */
export async function dictionaryOf(file: string, description: string) {
  const profile = await open(file);
  profile.close();
  const executions = profile.dictionaries.filter(({ name }) => !name?.startsWith('Planning'));
  const found = executions.findLast(({ name, levels }) =>
    levels.some((level) => level.id === 'query' && level.components[0].name === `${name}: ${description}`),
  );
  assert.ok(found, `no dictionary for ${description}`);
  return found;
}

/** The samples of one query's tasks, without the driver's. */
export async function reportQuery(file: string, description: string, level = 'operator') {
  return report(file, level, { component: `query:${(await dictionaryOf(file, description)).name}`, thread: 'task' });
}

export function shareOfKind({ components }: LevelReport, kind: string) {
  return components.reduce((sum, component) => sum + (component.kind === kind ? component.share : 0), 0);
}

export function summary({ components, other }: LevelReport) {
  return JSON.stringify([...components.map(({ name, samples }) => `${name} ${samples}`), other]);
}

/** The time of the components whose names match. */
export function secondsOf({ components }: LevelReport, name: RegExp) {
  return components.reduce((sum, component) => sum + (name.test(component.name) ? component.weight : 0), 0) / 1e9;
}

/** The tolerance is a part of what is expected. */
export function assertNear(actual: number, expected: number, tolerance: number) {
  assert.ok(
    Math.abs(actual - expected) <= tolerance * expected,
    `${actual} is not within ${100 * tolerance}% of ${expected}`,
  );
}
