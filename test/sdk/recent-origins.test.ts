import fc from 'fast-check';
import assert from 'node:assert/strict';
import { flatDictionary, profileOf, samplesBy } from '../support/profiles.js';

const ids = ['a', 'b', 'c'];
const component = fc.constantFrom(...ids);
const small = (most: number) => fc.integer({ min: 1, max: most });
const lifetime = fc
  .tuple(small(20), small(20))
  .map(([from, length]) => ({ from: `${from}`, until: `${from + length}` }));
const owned = fc.record({ component, lifetime, pid: small(2), place: small(3) });

const dictionary = fc.tuple(fc.array(owned), fc.array(owned), fc.array(owned)).map(([code, tags, spans]) => {
  const level = 'operator';
  return flatDictionary(ids, {
    code: code.map(({ lifetime, place, ...rest }) => ({
      level,
      address: `0x${place}0`,
      size: 8,
      ...lifetime,
      ...rest,
    })),
    tags: tags.map(({ lifetime, place, pid, component }) => {
      return { level, register: 'r15', shift: 0, bits: 8, values: { [place]: component }, pid, ...lifetime };
    }),
    spans: spans.map(({ lifetime, component, pid }) => ({ level, component, pid, ...lifetime })),
  });
});

const address = small(4).map((place) => 16 * place + 1);
const kind = fc.record(
  {
    at: address,
    callers: fc.array(address, { maxLength: 1 }),
    pid: small(2),
    registers: fc.record({ r15: small(3).map(BigInt) }),
  },
  { requiredKeys: ['at', 'callers', 'pid'] },
);

describe('a sample that repeats', () => {
  it('has the owner that it would have alone, whatever has changed since', async () => {
    const turns = fc.array(fc.tuple(fc.nat(2), small(40)), { minLength: 30, maxLength: 60 });
    await fc.assert(
      fc.asyncProperty(
        dictionary,
        fc.array(kind, { minLength: 3, maxLength: 3 }),
        turns,
        async (given, kinds, order) => {
          const samples = order.map(([index, time]) => ({ ...kinds[index], time }));
          const [alone, together] = [1, 100].map((step) => samplesBy(profileOf(samples, [given], { step })));
          assert.deepEqual(await together, await alone);
        },
      ),
      { seed: 1, numRuns: 300 },
    );
  });
});
