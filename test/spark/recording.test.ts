import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { deflateSync } from 'node:zlib';
import fc from 'fast-check';
import { sparkSource } from '../../adapters/engines/spark/source.js';
import { sampleSourceChecks } from '../../sdk/conformance/index.js';
import { InputError } from '../../sdk/index.js';
import { scratchFolder } from '../support/paths.js';
import { open, report } from './profiles.js';

function record(kind: string, content: unknown) {
  const packed = deflateSync(JSON.stringify(content));
  const header = Buffer.from(`TPSPARK${kind}....`);
  header.writeUInt32BE(packed.length, 8);
  return Buffer.concat([header, packed]);
}

const application = { version: 1, id: 'app', name: 'job', spark: '4.0.0', origin: 1_700_000_000_000, taskFraction: 1 };

function dictionary(name: string, stage: string, operator: string) {
  return record('D', {
    format: 'tailorprof-dictionary',
    version: 1,
    name,
    levels: [
      { id: 'operator', components: [{ id: '1', name: operator }] },
      { id: 'stage', components: [{ id: stage, name: `Stage ${stage}` }] },
    ],
    code: [{ symbolPrefix: 'work', level: 'operator', component: '1', during: { level: 'stage', component: stage } }],
  });
}

/** One sample in one task. All executors have the same pid and thread, as in containers. */
function message(executor: string, stage: string, changes: object = {}) {
  const spans = [{ id: Number(executor), stage, partition: 0, thread: 40, from: 100, until: 200 }];
  const tables = { frames: [['work', null, 0, null]], stackParents: [-1], stackFrames: [0] };
  const rows = { threads: [40], times: [150], stacks: [0], periods: [1000], counts: [1] };
  return Buffer.concat([
    record('T', { executor, host: 'node', pid: 1, sampler: 'llss', frequency: 199, warnings: [], spans }),
    record('S', { executor, lost: 2, ...tables, ...rows, ...changes }),
  ]);
}

function fileOf(...parts: Buffer[]) {
  const file = join(scratchFolder(), 'app.tpspark');
  writeFileSync(file, Buffer.concat(parts));
  return file;
}

const start = record('A', application);
const whole = [
  start,
  dictionary('Query 0', '0.0', 'Scan'),
  dictionary('Query 1', '1.0', 'Sort'),
  message('1', '0.0'),
  message('2', '1.0'),
];

async function counts(file: string) {
  return Object.fromEntries((await report(file, 'operator')).components.map(({ name, samples }) => [name, samples]));
}

describe("the driver's recording", () => {
  for (const { name, run } of sampleSourceChecks(sparkSource, [{ path: fileOf(...whole), samples: 2 }])) {
    it(name, run).timeout(60_000);
  }

  it('keeps apart executors that have the same pid and thread', async () => {
    const file = fileOf(...whole);
    assert.deepEqual(await counts(file), { Scan: 1, Sort: 1 });
    assert.equal((await report(file, 'process')).lost, 4);
  });

  it("takes a finished query's dictionary over an earlier one, in whatever order files are joined", async () => {
    const [early, late] = [dictionary('Query 0 (running)', '0.0', 'Early'), dictionary('Query 0', '0.0', 'Late')];
    assert.deepEqual(await counts(fileOf(start, early, message('1', '0.0'))), { Early: 1 });
    assert.deepEqual(await counts(fileOf(start, early, message('1', '0.0'), start, late)), { Late: 1 });
    assert.deepEqual(await counts(fileOf(start, late, start, early, message('1', '0.0'))), { Late: 1 });
  });

  it('keeps apart the stages of two applications', async () => {
    const other = [
      record('A', { ...application, id: 'other', origin: application.origin + 5 }),
      dictionary('Query 0', '0.0', 'Join'),
    ];
    assert.deepEqual(await counts(fileOf(...whole, ...other, message('1', '0.0'))), { Scan: 1, Sort: 1, Join: 1 });
  });

  it('reads the whole records of a killed driver, and warns', async () => {
    const file = fileOf(Buffer.concat(whole).subarray(0, -5));
    assert.deepEqual(await counts(file), { Scan: 1 });
    const profile = await open(file);
    profile.close();
    assert.match(profile.facts.warnings[0], /app\.tpspark: cut short at byte \d+/);
  });

  it('names the file, the place and the cause of what it refuses', async () => {
    await assert.rejects(
      counts(fileOf(record('A', { version: 999 }))),
      /app\.tpspark: at byte 0: version 999 is too new/,
    );
    await assert.rejects(counts(fileOf(start, Buffer.from('not a record'))), /at byte \d+: no record starts here/);
    await assert.rejects(counts(fileOf(start, message('1', '0.0', { stacks: [1] }))), /kind S with wrong fields/);
    await assert.rejects(counts(fileOf(start, message('1', '0.0', { stackParents: [0] }))), /kind S with wrong fields/);
  });

  it('meets any damaged byte with an InputError, or reads on', async () => {
    const bytes = Buffer.concat(whole);
    const damage = fc.asyncProperty(fc.nat(bytes.length - 1), fc.nat(255), async (offset, value) => {
      const copy = Buffer.from(bytes);
      copy[offset] = value;
      await counts(fileOf(copy)).catch((error) => assert.ok(error instanceof InputError, error.stack));
    });
    await fc.assert(damage, { seed: 4, numRuns: 150 });
  }).timeout(60_000);
});
