import assert from 'node:assert/strict';
import { addressOf, compile, execute, libraryFunction } from '../../reference-engine/execution/index.js';
import { IrBuilder, Type } from '../../reference-engine/ir/index.js';
import {
  Analysis,
  fixedFieldsPolicy,
  lowestLevelPolicy,
  registerPerLevelPolicy,
  reportLevel,
  sizedFieldsPolicy,
  validateDictionary,
} from '../../sdk/index.js';
import { disassemble } from '../backends/disassemble.js';
import { mix } from '../execution/workloads.js';
import { requiresBackend } from '../support/backends.js';
import { trackedBuilder } from '../support/lowering.js';

const { i32, i64, f64 } = Type;
const sink = new BigInt64Array(2);
// With 1,500 samples, the standard error of a share is at most 1.3 points.
const frequency = 5000;
const busyMs = 300;
const tolerance = 0.06;

/** Repeats a step until the process has spent `busyMs` of CPU time, however loaded the machine is. */
function keepBusy(step, rows, argument = addressOf(sink)) {
  return async (run) => {
    const start = process.cpuUsage();
    const spent = ({ user, system }) => (user + system) / 1000;
    while (spent(process.cpuUsage(start)) < busyMs) await run.morsels(step, rows, { argument });
  };
}

async function sharesOf(outcome, level = 'task', options = {}) {
  const { components, other, samples } = await reportLevel(new Analysis(await outcome.profile(), options), level);
  return {
    ...Object.fromEntries(components.map(({ id, share }) => [id, share])),
    ambiguous: other.ambiguous / samples,
  };
}

function assertShares(shares, expected) {
  for (const [id, share] of Object.entries(expected)) {
    assert.ok(Math.abs((shares[id] ?? 0) - share) < tolerance, `${id} should have ${share}: ${JSON.stringify(shares)}`);
  }
}

/** One loop in which `light` and then `heavy` work on one value, for one and three units. */
function fusedLoop(work) {
  const { b, task } = trackedBuilder();
  const step = task('scan', () =>
    b.morselFunction('fused', ({ begin, end, argument }) => {
      const value = b.variable(begin);
      b.forRange(begin, end, () => {
        task('light', () => b.set(value, work(b, b.get(value), 1, task)));
        task('heavy', () => b.set(value, work(b, b.get(value), 3, task)));
      });
      b.store(i64, argument, b.get(value));
    }),
  );
  return { program: b.finish(), step };
}

/** Compiles `spin(value, rounds)` apart from any dictionary, to stand for a precompiled runtime. */
async function loadRuntime(backend) {
  const b = new IrBuilder();
  const spin = b.define('spin', [i64, i64], i64, (initial, rounds) => {
    const value = b.variable(initial);
    // This call has a tag of its own, so the work after it is attributed only if the outer tag is restored.
    b.call(libraryFunction('memset'), [b.stack(8), b.i32(0), b.i64(8)]);
    b.forRange(b.i64(0), rounds, () => b.set(value, mix(b, b.get(value), 300)));
    b.return(b.get(value));
  });
  const locate = b.morselFunction('locate', ({ argument }) => b.store(i64, argument, b.functionAddress(spin)));
  const executable = await compile(b.finish(), { backend });
  await executable.run((run) => run.once(locate, addressOf(sink)));
  return { executable, spin: { name: 'spin', address: sink[0], parameters: [i64, i64], returns: i64 } };
}

for (const backend of ['flying-start', 'optimizing']) {
  describe(`profiles of ${backend} code`, () => {
    let runtime;
    before(async function () {
      requiresBackend(this, backend);
      runtime = await loadRuntime(backend);
    });
    after(() => runtime?.executable.dispose());
    const callRuntime = (b, value, units) => b.call(runtime.spin, [value, b.i64(units)]);
    const profile = ({ program, step }, options, rows = 10_000) =>
      execute(program, { backend, sampler: 'auto', frequency, ...options }, keepBusy(step, rows));

    for (const options of [{ sampler: 'auto' }, { sampler: 'signal' }, { sampler: 'poll', frequency: 100_000 }]) {
      it(`split a fused loop by its known cost with the sampler ${options.sampler}`, async () => {
        const loop = fusedLoop((b, value, units) => mix(b, value, 40 * units));
        const outcome = await profile(loop, options, 100_000);
        assert.deepEqual(validateDictionary(await outcome.dictionary()), []);
        assertShares(await sharesOf(outcome), { light: 0.25, heavy: 0.75 });
      });
    }

    it('tell the callers of one routine apart by tags, on every worker and past nested tags', async () => {
      const outcome = await profile(fusedLoop(callRuntime), { threads: 2, repeat: 2 });
      for (const thread of ['worker 0', 'worker 1']) {
        assertShares(await sharesOf(outcome, 'task', { thread }), { light: 0.25, heavy: 0.75 });
      }
    });

    it('tell them apart by stacks alone', async () => {
      const outcome = await profile(fusedLoop(callRuntime), { tagging: 'none', stacks: true });
      assertShares(await sharesOf(outcome), { light: 0.25, heavy: 0.75 });
    });

    it('do not guess the caller of a shared library with neither', async () => {
      const logarithm = (b, value) =>
        b.bitcast(b.call(libraryFunction('lgamma'), [b.convert(b.and(value, b.i64(7)), f64)]));
      const shares = await sharesOf(
        await profile(
          fusedLoop((b, value) => logarithm(b, b.or(value, b.i64(5)))),
          { tagging: 'none' },
          1e6,
        ),
      );
      assert.ok(shares.ambiguous > 0.3, JSON.stringify(shares));
    });

    it('bill a mispredicted branch to its own task, and not to the one that comes next', async () => {
      // A fixed seed, and too many rows for the processor to learn.
      let state = 1;
      const coins = Uint8Array.from({ length: 1 << 20 }, () => (state = Math.imul(state, 1664525) + 1013904223) >>> 31);
      const { b, task } = trackedBuilder();
      const step = task('scan', () =>
        b.morselFunction('toss', ({ begin, end, argument }) => {
          b.forRange(begin, end, (row) => {
            const coin = b.load(Type.u8, b.address(b.i64(addressOf(coins)), row, 1));
            task('filter', () =>
              b.if(b.ne(coin, b.i32(0)), () => task('sink', () => b.store(i64, argument, b.add(row, row)))),
            );
          });
        }),
      );
      const shares = await sharesOf(await profile({ program: b.finish(), step }, {}, coins.length));
      // Half the rows cost a misprediction of 15 cycles or more, and the rest of a row takes a few. Unpadded, it has under 10%.
      assert.ok(shares.filter > 0.3, JSON.stringify(shares));
    });

    it('bill a cache miss to the load, and derive its address', async () => {
      const links = Int32Array.from(
        { length: 1 << 24 },
        (_, index) => (Math.imul(index, 1664525) + 1013904223) & 0xffffff,
      );
      const { b, task } = trackedBuilder();
      const step = task('scan', () =>
        b.morselFunction('chase', ({ begin, end, argument }) => {
          const position = b.variable(b.convert(b.load(i32, argument), i64));
          b.forRange(begin, end, () => {
            const next = task('probe', () =>
              b.load(Type.u32, b.element(i32, b.i64(addressOf(links)), b.get(position))),
            );
            task('after', () => b.set(position, b.xor(next, b.i64(2))));
          });
          b.store(i32, argument, b.get(position));
        }),
      );
      sink[0] = 0n;
      const outcome = await execute(
        b.finish(),
        { backend, sampler: 'auto', event: 'cpu-clock', frequency, addresses: true },
        (run) => {
          run.region('links', addressOf(links), links.byteLength);
          return keepBusy(step, 100_000)(run);
        },
      );
      assert.ok((await sharesOf(outcome)).probe > 0.8, JSON.stringify(await sharesOf(outcome)));
      const [region] = (await outcome.dictionary()).regions;
      let [samples, inside, outside] = [0, 0, 0];
      for await (const { length, dataAddress } of new Analysis(await outcome.profile()).batches()) {
        for (let row = 0; row < length; row++, samples++) {
          const address = dataAddress[2 * row] + dataAddress[2 * row + 1] * 2 ** 32;
          const offset = address - Number(region.address);
          if (offset >= 0 && offset < region.size) inside++;
          else if (address !== 0 && address !== Number(addressOf(sink))) outside++;
        }
      }
      assert.equal(outside, 0);
      assert.ok(inside > 0.7 * samples, `${inside} of ${samples}`);
    });

    it('agree with the tag wherever all code is tagged', async () => {
      const outcome = await profile(
        fusedLoop((b, value, units) => mix(b, value, 3 * units)),
        { tagging: 'all' },
        1e6,
      );
      const { levels, logs, code, tags } = await outcome.dictionary();
      const tagWrites = new Set(
        levels.find(({ id }) => id === 'ir').components.flatMap(({ id, kind }) => (kind === 'tag' ? [id] : [])),
      );
      const { tables, batches } = await outcome.profile();
      let compared = 0;
      for await (const { length, location, registers } of batches()) {
        for (let row = 0; row < length; row++) {
          const { address } = tables.locations[location[row]];
          const entry = code.find(
            (each) => address >= BigInt(each.address) && address < BigInt(each.address) + BigInt(each.size),
          );
          if (!entry?.component || tagWrites.has(entry.component)) continue;
          assert.deepEqual([tags[0].values[registers.get('r15')[2 * row]]], logs[0].links[entry.component]);
          compared++;
        }
      }
      assert.ok(compared > 300, `${compared} samples`);
    });

    it('show spans of time as a level of their own', async () => {
      const { b, dictionary, task } = trackedBuilder();
      const iterations = dictionary.level('iteration');
      const step = task('work', () =>
        b.morselFunction('work', ({ begin, end, argument }) =>
          b.forRange(begin, end, (row) => b.store(i64, argument, callRuntime(b, row, 1))),
        ),
      );
      const outcome = await execute(b.finish(), { backend, sampler: 'auto', frequency }, async (run) => {
        iterations.add('busy');
        iterations.add('empty');
        await run.span(iterations, 'empty', () => run.morsels(step, 0));
        await run.span(iterations, 'busy', () => keepBusy(step, 10_000)(run));
      });
      assertShares(await sharesOf(outcome, 'iteration'), { busy: 1, empty: 0 });
      assertShares(await sharesOf(outcome, 'backend'), { [backend]: 1 });
    });

    if (backend === 'optimizing') {
      it('stay attributed where a function is inlined', async () => {
        const inlined = (b, value, units, task) => {
          const callee = task(`callee${units}`, () =>
            b.define('callee', [i64], i64, (start) => b.return(mix(b, start, 4 * units))),
          );
          return b.call(callee, [value]);
        };
        const outcome = await profile(fusedLoop(inlined), {}, 1e6);
        assertShares(await sharesOf(outcome), { callee1: 0.25, callee3: 0.75 });
        assertShares(await sharesOf(outcome, 'symbol'), { fused: 1 });
      });

      it('stay attributed where a loop runs as SIMD, which it does', async () => {
        const values = Float64Array.from({ length: 4099 }, (_, index) => index * index);
        const roots = new Float64Array(values.length + 1);
        const { b, task } = trackedBuilder();
        const body = ({ begin, end, argument }) => {
          const sum = b.variable(b.f64(0));
          const emitRow = (row) => {
            const value = b.load(f64, b.element(f64, b.i64(addressOf(values)), row));
            const root = task('root', () => b.math('sqrt', b.math('sqrt', b.mul(value, value))));
            b.store(f64, b.element(f64, argument, row), b.select(b.gt(root, b.f64(9)), root, b.f64(9)), 8);
            b.set(sum, b.add(b.get(sum), root));
          };
          b.forRange(begin, end, emitRow, { independent: true });
          b.store(f64, argument, b.get(sum));
        };
        const simd = task('scan', () => b.morselFunction('simd', body, { reassociate: true }));
        const step = task('scan', () =>
          b.morselFunction('repeat', ({ begin, end, worker, argument }) =>
            b.forRange(begin, end, () => b.call(simd, [b.i64(0), b.i64(values.length), worker, argument])),
          ),
        );
        const executable = await compile(b.finish(), { backend, sampler: 'auto', frequency });
        const outcome = await executable.run(keepBusy(step, 1000, addressOf(roots)));
        const listing = disassemble(await outcome.dictionary());
        executable.dispose();

        assert.deepEqual([roots[0], roots[1], roots.at(-1)], [(4098 * 4099) / 2, 9, 4098]);
        assert.match(listing, /sqrtpd[^]*addpd/);
        const shares = await sharesOf(outcome);
        assert.ok(shares.root > 0.5 && shares.root + (shares.scan ?? 0) > 0.97, JSON.stringify(shares));
      });
    } else {
      const both = ['task', 'ir'];
      const policies = [[registerPerLevelPolicy()], [fixedFieldsPolicy(8), both], [fixedFieldsPolicy(16), both]];
      for (const [tagPolicy, tagLevels] of [...policies, [sizedFieldsPolicy(), both], [lowestLevelPolicy(), both]]) {
        it(`tell callers apart under the tag policy ${tagPolicy.name}`, async () => {
          const outcome = await profile(fusedLoop(callRuntime), { tagPolicy, tagLevels });
          assertShares(await sharesOf(outcome), { light: 0.25, heavy: 0.75 });
        });
      }

      it('are refused when the tag policy runs out of bits', async () => {
        const options = { tagPolicy: registerPerLevelPolicy(), tagLevels: both };
        await assert.rejects(profile(fusedLoop(callRuntime), options), /ran out of bits/);
      });
    }
  });
}
