import assert from 'node:assert/strict';
import { appendFileSync, rmSync, statSync, truncateSync } from 'node:fs';
import fc from 'fast-check';
import { perfDataSource } from '../../adapters/formats/perf/sources.js';
import { survivesMutations } from '../support/mutations.js';
import { flatDictionary } from '../support/profiles.js';
import { readSamples, reportOn, saved } from '../support/samples.js';
import { compressedRecords, context, eventOf, field, fileOf, finishedRound, pipeOf, record } from './perf-file.js';
import { textFeature, u32, u64, usual, zstdOf } from './perf-file.js';

const clock = eventOf();
const three = [1, 2, 3].map((number) => clock.sample({ ip: 0x1000 + number, time: 100 * number }));
const read = (bytes: Buffer, options = {}) => readSamples(saved(bytes), options);
const addresses = async (bytes: Buffer) => (await read(bytes)).samples.map(({ at }) => Number(at.address));
const modules = async (bytes: Buffer) => (await read(bytes)).samples.map(({ at }) => at.module);
const kernelCode = 0xffffffff81000010n;

describe('perf.data samples', () => {
  it('finds every field under any choice of fields', async () => {
    const optional = Object.keys(field).filter((name) => !['ip', 'weightStruct'].includes(name));
    const choices = fc.record({
      names: fc.subarray(optional),
      weightStruct: fc.boolean(),
      group: fc.boolean(),
      branchType: fc.constantFrom(0, 1 << 17, 1 << 19),
      branches: fc.nat(3),
      stack: fc.constantFrom(0, 64),
    });
    const property = fc.asyncProperty(choices, async ({ names, weightStruct, group, branchType, branches, stack }) => {
      const has = (name: string) => names.includes(name);
      const fields = names.reduce(
        (bits, name) => bits | field[name === 'weight' && weightStruct ? 'weightStruct' : name],
        1,
      );
      const masks = { userMask: (1 << 23) | 1, intrMask: 2 };
      const event = eventOf({ fields, branchType, readFormat: group ? 0b11111 : 0b00101, ...masks });
      const sample = event.sample({
        ...{ ip: 0x1234, pid: 7, tid: 8, time: 2n ** 60n + 1n, period: 2 ** 33, addr: 0xabcd00001111n, weight: 77 },
        ...{
          chain: [context.user, 0x1234, 0x5678],
          user: [1, 0xa55a000000000002n],
          intr: [3],
          raw: 12,
          branches,
          stack,
        },
        read: group ? [2, 9, 9, 9, 1, 0, 9, 2, 0] : [9, 9, 1],
      });
      const { samples } = await read(fileOf([event], [sample, sample]));
      assert.deepEqual(samples[1], {
        event: 'cpu-clock',
        thread: has('tid') ? { pid: 7, tid: 8, name: undefined, process: undefined } : {},
        at: { address: 0x1234n },
        callers: has('callchain') ? [{ address: 0x5678n, returnAddress: true }] : [],
        period: has('period') ? 2 ** 33 : 1000,
        count: 1,
        time: has('time') ? 2n ** 60n + 1n : undefined,
        registers: {
          ...(has('regsUser') && { rax: 1n, r15: 0xa55a000000000002n }),
          ...(has('regsIntr') && { rbx: 3n }),
        },
        dataAddress: has('addr') ? 0xabcd00001111n : undefined,
        weight: has('weight') ? 77 : undefined,
      });
    });
    await fc.assert(property, { seed: 3, numRuns: 150 });
  });

  it('weighs by period and keeps the count', async () => {
    const records = [clock.mmap({ path: '/a' }), clock.mmap({ path: '/b', start: 0x2000 })];
    records.push(
      clock.sample({ period: 100 }),
      clock.sample({ period: 100 }),
      clock.sample({ ip: 0x2000, period: 600 }),
    );
    const { components } = await reportOn(saved(fileOf([clock], records)), 'module');
    assert.deepEqual(
      components.map(({ name, samples, share }) => [name, samples, share]),
      [
        ['/b', 1, 0.75],
        ['/a', 2, 0.25],
      ],
    );
  });

  it('keeps events with different layouts apart, and says which is shown', async () => {
    const cycles = eventOf({ type: 0, id: 5, fields: usual | field.identifier, precise: 2 });
    const faults = eventOf({
      config: 2,
      id: 6,
      fields: field.identifier | field.ip | field.tid | field.time | field.addr,
    });
    const timer = eventOf({ id: 7, fields: usual | field.identifier, precise: 3 });
    const records = [faults.mmap({ path: '/a' }), cycles.sample({}), faults.sample({ addr: 0x99 }), cycles.sample({})];
    const path = saved(fileOf([cycles, faults, timer], records));
    const { samples, events } = await readSamples(path);
    assert.deepEqual(
      samples.map(({ event, dataAddress, at }) => `${event} ${dataAddress} ${at.module}`),
      ['cycles 0 /a', 'page-faults 153 /a', 'cycles 0 /a'],
    );
    assert.deepEqual(events, [
      { name: 'cycles', precise: true },
      { name: 'page-faults', precise: true },
      { name: 'cpu-clock', unit: 'nanoseconds' },
    ]);
    const [first, chosen] = [await reportOn(path, 'module'), await reportOn(path, 'module', { event: 'page-faults' })];
    assert.deepEqual([first.event, first.samples, chosen.event, chosen.samples], ['cycles', 2, 'page-faults', 1]);
  });

  it('names AArch64 registers', async () => {
    const event = eventOf({ fields: usual | field.regsUser, userMask: 2 ** 28 + 2 ** 30 + 2 ** 32 });
    const file = fileOf([event], [event.sample({ user: [5, 6, 7] })], { features: { 6: textFeature('aarch64') } });
    assert.deepEqual((await read(file)).samples[0].registers, { x28: 5n, x30: 6n, pc: 7n });
    const needs = { symbols: false, lines: false, stacks: false, registers: ['lr', 'r15'] };
    assert.deepEqual((await read(file, { needs })).samples[0].registers, { lr: 6n });
  });

  it("never takes the kernel's registers for the user's", async () => {
    const event = eventOf({ fields: usual | field.regsUser | field.regsIntr, userMask: 1 << 23, intrMask: 1 << 23 });
    const records = [{ user: [1] }, { user: [1], kernel: true }, { kernel: true }].map((own) =>
      event.sample({ intr: [2], ...own }),
    );
    const { samples } = await read(fileOf([event], records));
    assert.deepEqual(
      samples.map((sample) => sample.registers),
      [{ r15: 2n }, { r15: 1n }, {}],
    );
  });

  it('marks return addresses, but not where the kernel interrupted user code', async () => {
    const event = eventOf({ fields: usual | field.callchain });
    const chain = [context.kernel, kernelCode, kernelCode + 16n, context.user, 0x1000, 0x2000];
    const { samples } = await read(fileOf([event], [event.sample({ ip: kernelCode, kernel: true, chain })]));
    assert.deepEqual(samples[0].callers, [
      { address: kernelCode + 16n, returnAddress: true, kernel: true, module: '[kernel.kallsyms]' },
      { address: 0x1000n },
      { address: 0x2000n, returnAddress: true },
    ]);
  });

  it('finds the user code under a kernel sample by its register, where no chain has it', async () => {
    const event = eventOf({ fields: usual | field.regsUser, userMask: 1 << 8 });
    const records = [event.sample({ ip: kernelCode, kernel: true, user: [0x1234] }), event.sample({ user: [0x1000] })];
    const { samples } = await read(fileOf([event], records));
    assert.deepEqual([samples[0].callers, samples[1].callers], [[{ address: 0x1234n }], []]);
  });

  it('reads a stack of 8,000 frames', async () => {
    const event = eventOf({ fields: usual | field.callchain });
    const chain = Array.from({ length: 8001 }, (_, depth) => 0x1000 + depth);
    assert.equal((await read(fileOf([event], [event.sample({ chain })]))).samples[0].callers.length, 8000);
  });

  it('counts lost samples once, although newer versions of perf report them twice', async () => {
    const records = [clock.lost(5), clock.lost(2), clock.lostSamples(3, 70), clock.lostSamples(7, 0)];
    assert.equal((await read(fileOf([clock], records))).facts.lost, 10);
  });

  it('warns of throttling', async () => {
    const throttle = record(5, 0, u64(1, 1, 1, 0, 0));
    assert.match((await read(fileOf([clock], [throttle, throttle]))).warnings, /throttled sampling 2 times/);
  });

  it('streams a file of more than 4 GiB', async () => {
    const payload = 5 * 2 ** 30;
    const path = saved(pipeOf([clock], [three[0], record(71, 0, u64(payload, 0, 0, 0, 0))]));
    truncateSync(path, statSync(path).size + payload);
    appendFileSync(path, three[1]);
    assert.equal((await readSamples(path)).total, 2);
    rmSync(path);
  });
});

describe('perf.data mappings', () => {
  it('applies them by time, whatever their order in the file', async () => {
    const records = [
      clock.sample({ time: 150 }),
      clock.sample({ time: 250 }),
      finishedRound,
      clock.mmap({ path: '/second', time: 200 }),
      clock.mmap({ path: '/first', time: 100 }),
      clock.sample({ time: 160 }),
      clock.sample({ time: 50 }),
    ];
    assert.deepEqual(await modules(fileOf([clock], records)), ['/first', '/second', '/first', undefined]);
  });

  it('applies them by order where there are no times', async () => {
    const event = eventOf({ fields: field.ip | field.tid });
    const records = [event.mmap({ path: '/a' }), event.sample({}), event.mmap({ path: '/b' }), event.sample({})];
    assert.deepEqual(await modules(fileOf([event], records)), ['/a', '/b']);
  });

  it('follows them through fork, exec and a reused pid', async () => {
    const records = [
      clock.comm({ name: 'shell' }),
      clock.mmap({ path: '/shell' }),
      clock.fork({ pid: 11, parent: 10, time: 100 }),
      clock.mmap({ path: '/later', time: 150 }),
      clock.comm({ name: 'engine', pid: 11, time: 300, exec: true }),
      clock.mmap({ path: '/engine', pid: 11, start: 0x5000, time: 310 }),
      clock.fork({ pid: 11, tid: 12, parent: 11, time: 320 }),
      clock.fork({ pid: 11, parent: 10, time: 500 }),
      ...[{ time: 200 }, { time: 400 }, { time: 400, ip: 0x5000, tid: 12 }, { time: 600 }].map((own) =>
        clock.sample({ pid: 11, ...own }),
      ),
    ];
    const { samples } = await read(fileOf([clock], records));
    assert.deepEqual(
      samples.map(({ at, thread }) => `${at.module} ${thread.name}`),
      ['/shell shell', 'undefined engine', '/engine engine', '/later shell'],
    );
  });

  it('keeps the offsets of a mapping that another one splits', async () => {
    const records = [
      clock.mmap({ path: '/a', size: 0x3000, offset: 0x100 }),
      clock.mmap({ path: '/b', start: 0x2000 }),
    ];
    const { samples } = await read(fileOf([clock], [...records, clock.sample({ ip: 0x3004 })]));
    assert.deepEqual(samples[0].at, { address: 0x3004n, module: '/a', offset: 0x2104 });
  });

  it('gives each process and time its own owner of one address', async () => {
    const entry = (component, more) => ({ address: '0x1000', size: 16, level: 'operator', component, ...more });
    const dictionaries = [
      flatDictionary(['early', 'late'], {
        code: [entry('early', { pid: 10, until: '200' }), entry('late', { pid: 10, from: '200' })],
      }),
      flatDictionary(['other'], { code: [entry('other', { pid: 11 })] }),
    ];
    const records = [{ time: 199 }, { time: 200 }, { time: 201 }, { pid: 11 }].map(clock.sample);
    const { shares } = await reportOn(saved(fileOf([clock], records)), 'operator', { dictionaries });
    assert.deepEqual([shares.early, shares.late, shares.other], [0.25, 0.5, 0.25]);
  });
});

describe('perf.data as it comes', () => {
  const all = [0x1001, 0x1002, 0x1003];

  it('goes by the sizes in the file', async () => {
    const auxTrace = Buffer.concat([record(71, 0, u64(three[0].length, 0, 0, 0, 0)), three[0]]);
    const tracingData = Buffer.concat([record(66, 0, u32(16, 0)), Buffer.alloc(16)]);
    const records = [three[0], record(200, 0, u64(1, 2)), auxTrace, three[1], tracingData, record(40, 0), three[2]];
    for (const size of [64, 80, 128, 512]) {
      assert.deepEqual(await addresses(fileOf([eventOf({ size })], records)), all);
      assert.deepEqual(await addresses(pipeOf([eventOf({ size })], records)), all);
    }
  });

  it("ignores perf's status text after a pipe", async () => {
    const text = Buffer.from(
      '[ perf record: Woken up 1 times to write data ]\n[ perf record: Captured and wrote 0.0 MB - ]\n',
    );
    const { total, warnings } = await read(pipeOf([clock], [...three, text]));
    assert.deepEqual([total, warnings], [3, '']);
  });

  for (const type of [81, 83]) {
    it(`reads compressed records of type ${type} as one stream`, async () => {
      const stream = zstdOf(Buffer.concat([clock.mmap({ path: '/a' }), ...three]));
      for (const size of [1, 7, 33, 5000]) {
        const records = compressedRecords(stream, type, size).flatMap((piece) => [piece, finishedRound]);
        assert.deepEqual(await addresses(fileOf([clock], records)), all);
        assert.deepEqual(await modules(pipeOf([clock], records)), ['/a', '/a', '/a']);
      }
    });
  }

  it('unpacks a last piece that holds more than the decoder hands out at once', async () => {
    // Five large records of an unknown type, each a header and one repeated byte, and then a sample.
    const header = zstdOf(u32(200, 60_008 * 0x10000)).subarray(6);
    const filler = Buffer.concat([header, u32((60_000 << 3) | 2)]);
    for (let fillers = 1; fillers <= 5; fillers++) {
      const tail = zstdOf(Buffer.concat(Array(400).fill(three[1])), 2 ** 16).subarray(6);
      const stream = Buffer.concat([zstdOf(three[0]), ...Array(fillers).fill(filler), tail]);
      assert.equal((await read(pipeOf([clock], compressedRecords(stream, 81, 60_000)))).total, 401);
    }
  });

  it('reads what a killed perf left, and warns', async () => {
    for (const records of [
      three,
      compressedRecords(zstdOf(Buffer.concat(three)), 81, 50),
      [...three, Buffer.alloc(64)],
    ]) {
      const { total, warnings } = await read(
        fileOf([clock], records, { killed: true, features: { 3: textFeature('a') } }),
      );
      assert.equal(total, 3);
      assert.match(warnings, /perf was killed/);
    }
  });

  it('does not take an empty recording for a killed one', async () => {
    const { total, warnings, facts } = await read(fileOf([clock], [], { features: { 3: textFeature('box') } }));
    assert.deepEqual([total, warnings, facts.host], [0, '', 'box']);
  });

  it('gives the whole records of a file cut anywhere, and warns', async () => {
    const file = fileOf([clock], three, { features: { 3: textFeature('box') } });
    const start = file.indexOf(three[0]);
    for (let end = start; end < file.length; end += 3) {
      const { total, warnings } = await read(file.subarray(0, end));
      assert.equal(total, Math.min(3, Math.floor((end - start) / three[0].length)));
      assert.match(warnings, /byte \d+.* cut/);
    }
  });

  it('reports damage with its offset', async () => {
    const chained = eventOf({ fields: usual | field.callchain });
    const longChain = chained.sample({ chain: [1] });
    longChain.writeUInt32LE(2 ** 31, longChain.length - 16);
    const other = eventOf({ fields: usual | field.id, id: 2 });
    const cases: [Buffer, RegExp][] = [
      [pipeOf([clock], [three[0], u32(9, 0), three[1]]), /input: byte 200: a record cannot have 0 bytes/],
      [pipeOf([clock], [record(9, 2, u64(1))]), /byte 160: a sample of 16 bytes is too short/],
      [pipeOf([chained], [longChain]), /byte 160: a sample of 56 bytes is too short/],
      [pipeOf([other, other], [eventOf({ fields: usual | field.id }).sample({})]), /byte 304: .* none of the events/],
      [pipeOf([clock], [record(81, 0, Buffer.alloc(40, 7))]), /byte 160: .* does not unpack/],
      [Buffer.from('2ELIFREP\0\0\0\0\0\0\0h'), /big-endian/],
    ];
    for (const [bytes, message] of cases) await assert.rejects(read(bytes), { name: 'InputError', message });
  });

  it('allocates nothing for a length that the file cannot hold', async () => {
    for (const offset of [32, 104 + 8 + 128 + 8]) {
      const file = fileOf([clock], three);
      file.writeBigUInt64LE(2n ** 30n, offset);
      await assert.rejects(read(file), /byte \d+: .* runs past the end of the file/);
    }
  });

  it('survives seeded mutations', async () => {
    const fields = Object.values(field).reduce((a, b) => a | b) & ~(field.read | field.weight);
    const events = [1, 2].map((id) => eventOf({ id, fields, userMask: 3, intrMask: 1 }));
    const sample = { chain: [context.user, 0x1000, 0x1100], user: [1, 2], intr: [3], weight: 4, branches: 1, stack: 8 };
    const records = events.flatMap((event) => [
      event.comm({ name: 'a', exec: true }),
      event.mmap({ path: '//anon' }),
      event.fork({ pid: 11, parent: 10, time: 5 }),
      event.sample(sample),
      event.lost(1),
    ]);
    await survivesMutations(perfDataSource, fileOf(events, records, { features: { 6: textFeature('x86_64') } }));
    await survivesMutations(perfDataSource, pipeOf(events, records));
    await survivesMutations(perfDataSource, pipeOf(events, compressedRecords(zstdOf(Buffer.concat(records)), 83, 300)));
  });
});
