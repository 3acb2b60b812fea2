import assert from 'node:assert/strict';
import { join } from 'node:path';
import {
  allocateBatch,
  Analysis,
  exportProfile,
  labelDictionaries,
  mergeProfiles,
  openProfile,
  reportLevel,
  TableBuilder,
  writeProfile,
  type Profile,
} from '../../sdk/index.js';
import { tailorprofJson } from '../support/command-line.js';
import { scratchFolder } from '../support/paths.js';
import { profileOf, samplesBy } from '../support/profiles.js';
import { readSamples, reportOn } from '../support/samples.js';

/** One row for each of `{ labels, thread }`. */
function labelled(rows, facts = {}): Profile {
  const tables = new TableBuilder();
  const batch = allocateBatch({ labels: true, time: true });
  tables.event({ name: 'cpu-clock', unit: 'nanoseconds' });
  tables.location({ symbol: 'f' });
  for (const { labels = {}, thread = {} } of rows) {
    batch.labels[batch.length] = tables.labels(labels);
    batch.thread[batch.length] = tables.thread(thread);
    batch.period[batch.length++] = 1e6;
  }
  const dictionaries = labelDictionaries(tables.labelSets, 'test');
  const all = { origin: 0n, lost: 0, warnings: [], ...facts };
  return { format: 'test', facts: all, tables, dictionaries, batches: () => [batch] };
}

async function stored(profile: Profile) {
  const path = join(scratchFolder(), 'run.tprof');
  await writeProfile(path, profile);
  return path;
}

async function exported(path: string, format: string) {
  const output = join(scratchFolder(), 'exported');
  await exportProfile(output, await openProfile(path), { format });
  return output;
}

describe('labels', () => {
  const rows = [{ labels: { tenant: 'a', symbol: 's' } }, { labels: { tenant: 'b' } }, {}];

  it('are levels, also in a .tprof and in a pprof export', async () => {
    const path = await stored(labelled(rows));
    assert.deepEqual(await samplesBy(await openProfile(path), 'tenant'), { a: 1, b: 1, unattributed: 1 });
    assert.deepEqual(await samplesBy(await openProfile(path), 'label.symbol'), { s: 1, unattributed: 2 });
    const { components, other } = await reportOn(await exported(path, 'pprof'), 'tenant');
    assert.deepEqual([components.map(({ name }) => name).sort(), other.unattributed], [['a', 'b'], 1]);
    const { labels, registers } = tailorprofJson(['info', path]);
    assert.deepEqual([labels, registers], [['tenant', 'symbol'], []]);
  });

  it('keep their meaning when recordings are merged', async () => {
    const merged = mergeProfiles([labelled(rows), labelled([{ labels: { tenant: 'b', user: 'u' } }])]);
    assert.deepEqual(await samplesBy(merged, 'tenant'), { a: 1, b: 2, unattributed: 1 });
  });
});

describe('threads', () => {
  const thread = { pid: 7, tid: 7, name: 'worker' };
  const onTwoHosts = () =>
    mergeProfiles([labelled([{ thread }], { host: 'east' }), labelled([{ thread }, { thread }], { host: 'west' })]);
  const rowsOf = async (profile, level, options = {}) =>
    (await reportLevel(new Analysis(profile, options), level)).components.map(({ name, samples }) => [name, samples]);

  it('of two hosts stay apart, though their ids are the same', async () => {
    const path = await stored(onTwoHosts());
    const { components } = await reportLevel(new Analysis(await openProfile(path)), 'process');
    assert.deepEqual(
      components.map(({ name, attributes, samples }) => [name, attributes.detail, samples]),
      [
        ['process 7', 'west', 2],
        ['process 7', 'east', 1],
      ],
    );
    assert.deepEqual(await rowsOf(await openProfile(path), 'thread', { thread: 'east' }), [['worker (7)', 1]]);
    const { hosts, threads } = tailorprofJson(['info', path]);
    assert.deepEqual([hosts, threads], [['east', 'west'], 2]);
    const { samples } = await readSamples(await exported(path, 'pprof'));
    assert.deepEqual(samples.map(({ thread, count }) => `${thread.host} ${count}`).sort(), ['east 1', 'west 2']);
  });

  it('have the name that they had at the time', async () => {
    const renamed = () => labelled([{ thread }, { thread }, { thread: { ...thread, name: 'sort' } }]);
    assert.deepEqual(await rowsOf(renamed(), 'thread'), [
      ['worker (7)', 2],
      ['sort (7)', 1],
    ]);
    assert.deepEqual(await rowsOf(renamed(), 'symbol', { thread: 'sort' }), [['f', 1]]);
    assert.deepEqual(await rowsOf(renamed(), 'symbol', { thread: '7' }), [['f', 3]]);
  });
});

describe('the event that a report opens on', () => {
  const opened = async (counts: Record<string, number>) => {
    const rows = Object.entries(counts).map(([name, count]) => ({
      at: 'f',
      event: { name, unit: name.endsWith('clock') ? 'nanoseconds' : undefined },
      count,
    }));
    const { event, eventKind } = await reportLevel(new Analysis(profileOf(rows)));
    return `${event}: ${eventKind}`;
  };

  it('is the first, unless that has almost no samples', async () => {
    assert.equal(await opened({ cycles: 300, faults: 90_000 }), 'cycles: count');
    assert.equal(await opened({ cycles: 5, faults: 20 }), 'cycles: count');
    assert.equal(await opened({ cycles: 5, faults: 566 }), 'faults: count');
  });

  it('is CPU time rather than wall time', async () => {
    assert.equal(await opened({ 'wall-clock': 900, 'cpu-clock': 5 }), 'cpu-clock: cpu-time');
    assert.equal(await opened({ 'wall-clock': 900 }), 'wall-clock: wall-time');
  });
});
