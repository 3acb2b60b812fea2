import assert from 'node:assert/strict';
import { uniformNumbers } from '../../reference-engine/workflows/demos/random.js';
import { Analysis, renderReport, reportLevel } from '../../sdk/index.js';
import { flatDictionary, profileOf } from '../support/profiles.js';

const ids = ['scan', 'filter', 'sort', 'output'];
const field = { level: 'operator', register: 'r15', shift: 0, bits: 8 };
const values = Object.fromEntries(ids.map((id, index) => [index + 1, id]));

function polled(readings: string[], sampler = 'poll') {
  const samples = readings.map((id) => ({ at: 0, registers: { r15: BigInt(ids.indexOf(id) + 1) } }));
  return profileOf(samples, [flatDictionary(ids, { tags: [{ ...field, values }] })], { sampler, step: 1000 });
}

const times = (count: number, id: string) => Array(count).fill(id);
const random = uniformNumbers(1);
const tightLoop = Array.from({ length: 6000 }, () => (random() < 0.05 ? 'scan' : 'filter'));
const query = [...tightLoop, ...times(4000, 'sort')];

describe('tasks in a polled profile', () => {
  it('are joined where they take turns between readings, and only there', async () => {
    const { joined, components, warnings } = await reportLevel(new Analysis(polled(query)));
    assert.deepEqual(
      joined.map(({ name, share }) => [name, share]),
      [['filter + scan', 0.6]],
    );
    const { scan, sort } = Object.fromEntries(components.map(({ id, interval }) => [id, interval]));
    assert.ok(scan[0] === 0 && scan[1] > 0.6, `${scan}`);
    assert.ok(sort[0] > 0.38 && sort[1] < 0.42, `${sort}`);
    assert.match(warnings.join(), /60\.0% of the samples are of tasks that take turns too quickly/);
  });

  it('have no share of their own in text', async () => {
    const table = await renderReport(polled(query), { view: 'table' });
    assert.deepEqual(table.match(/\d+\.\d%/g), ['60.0%', '40.0%']);
    const plan = await renderReport(polled(query), { view: 'plan' });
    assert.match(plan, /in A .* scan\n *in A .* filter\n *40\.0% .* sort\n[^]*60\.0% .* A, /);
  });

  it('stay apart in a loop that the poller can follow, and for any other sampler', async () => {
    const slowLoop = times(300, '').flatMap(() => ['scan', ...times(9, 'filter'), ...times(20, 'sort')]);
    for (const profile of [polled(slowLoop), polled(query, 'signal')]) {
      const { joined, warnings } = await reportLevel(new Analysis(profile));
      assert.deepEqual([joined, warnings], [undefined, []]);
    }
  });
});
