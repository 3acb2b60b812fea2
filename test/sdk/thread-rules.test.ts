import assert from 'node:assert/strict';
import { decodeDictionary, encodeDictionary } from '../../sdk/dictionary/binary.js';
import { validateDictionary } from '../../sdk/index.js';
import { matchesWildcards } from '../../sdk/text/wildcards.js';
import { flatDictionary, profileOf, samplesBy } from '../support/profiles.js';

const owned = (component, place) => ({ level: 'operator', component, ...place });

describe('rules that are bound to threads and hosts', () => {
  const dictionary = flatDictionary(['a', 'b', 'gc'], {
    plan: 'key',
    description: 'nightly totals',
    run: { id: '7', from: '10', until: '90', cpu: 50, waiting: 0 },
    code: [
      owned('a', { symbol: 'work', tid: 1 }),
      owned('b', { symbol: 'work', tid: 2 }),
      owned('gc', { symbolPrefix: '', thread: 'GC Thread#*' }),
      owned('a', { address: '0x10', size: 4, host: 'one', pid: 1 }),
      owned('b', { address: '0x10', size: 4, host: 'two', pid: 1 }),
    ],
  });
  const owners = (samples) => samplesBy(profileOf(samples, [dictionary]));

  it('are valid, and survive the binary form', () => {
    assert.deepEqual(validateDictionary(dictionary), []);
    assert.deepEqual(decodeDictionary(encodeDictionary(dictionary)), dictionary);
  });

  it('give one function to the owner of each thread', async () => {
    const samples = [1, 2, 3, 2].flatMap((tid) => [
      { at: 'work', tid },
      { at: 'memcpy', callers: ['work'], tid },
    ]);
    assert.deepEqual(await owners(samples), { a: 2, b: 4, unattributed: 2 });
  });

  it('give all code of the threads that match a pattern, named or not', async () => {
    const samples = ['GC Thread#0', 'main', undefined].flatMap((thread) => [
      { at: 'mark', thread },
      { at: 0x99, thread },
    ]);
    assert.deepEqual(await owners(samples), { gc: 2, unattributed: 4 });
  });

  it('tell equal process ids on two hosts apart', async () => {
    const samples = ['one', 'two', 'two', 'three', undefined].map((host) => ({ at: 0x10, host }));
    assert.deepEqual(await owners(samples), { a: 1, b: 2, ambiguous: 1, unattributed: 1 });
  });

  it('are refused where they overlap on one thread', () => {
    const code = [owned('a', { symbol: 'work', tid: 1 }), owned('b', { symbol: 'work' })];
    assert.match(validateDictionary({ ...dictionary, code })[0].message, /overlaps \/code\/0/);
  });

  it('match whole names', () => {
    const matches = ['ab', 'a*', '*b', '*', 'a*b', 'a', 'ab*b', '*c*', 'b*'].filter((each) =>
      matchesWildcards(each, 'ab'),
    );
    assert.deepEqual(matches, ['ab', 'a*', '*b', '*', 'a*b']);
  });
});
