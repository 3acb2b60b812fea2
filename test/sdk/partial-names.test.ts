import assert from 'node:assert/strict';
import { exampleDictionary, profileOf, samplesBy } from '../support/profiles.js';

describe('a part of a name', () => {
  /** Each process turns up only with its own batch. */
  const processes = (...names: string[]) =>
    profileOf(
      names.map((process, index) => ({ at: process, process, pid: index + 1, tid: 120 + index, count: 2 ** index })),
      [],
      { step: 1 },
    );

  for (const [flag, filter] of [
    ['--thread', (text) => ({ thread: text })],
    ['--component symbol:', (text) => ({ component: `symbol:${text}` })],
  ] as const) {
    const chosen = (text: string, ...names: string[]) => samplesBy(processes(...names), 'symbol', filter(text));

    it(`chooses the only name that has it, for ${flag}`, async () => {
      assert.deepEqual(await chosen('WORK', 'driver', 'worker-1', 'timer'), { 'worker-1': 2 });
    });

    it(`gives way to a whole name that turns up later, for ${flag}`, async () => {
      assert.deepEqual(await chosen('worker', 'worker-1', 'worker-2', 'worker', 'worker-3'), { worker: 4 });
      assert.deepEqual(await chosen('worker', 'worker-1', 'worker'), { worker: 2 });
    });

    it(`is refused if a second name has it, however late, for ${flag}`, async () => {
      await assert.rejects(chosen('work', 'worker-1', 'driver', 'worker-2'), /several .*"worker-1", "worker-2"\./);
    });
  }

  it('is never a part of an id', async () => {
    await assert.rejects(samplesBy(processes('a'), 'symbol', { thread: '12' }), /no thread "12"/);
  });

  it('chooses an operator before a component of a lower level', async () => {
    const samples = [{ at: 'scan_next' }, { at: { file: 'query1.c', line: 13 }, count: 4 }];
    const chosen = (component) => samplesBy(profileOf(samples, [exampleDictionary()]), 'operator', { component });
    assert.deepEqual(await chosen('orders'), { scan1: 3 });
    assert.deepEqual(await chosen('task:bui'), { join1: 2 });
    await assert.rejects(chosen('n'), /"HashJoin", "Scan orders"\. Give more/);
  });
});
