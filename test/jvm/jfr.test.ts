import assert from 'node:assert/strict';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import fc from 'fast-check';
import { jfrSource } from '../../adapters/formats/jfr/source.js';
import { sampleSourceChecks } from '../../sdk/conformance/index.js';
import { inMemory } from '../../sdk/conformance/sources.js';
import { InputError } from '../../sdk/index.js';
import { tailorprofJson } from '../support/command-line.js';
import { scratchFolder } from '../support/paths.js';
import { requiresCorpus } from '../support/requirements.js';
import { jdkTool, programsJar, requiresJdk } from './java-programs.js';
import { jfrChunk, typeId, type ChunkContent } from './jfr-writer.js';

const execution = 'jdk.ExecutionSample';

async function read(bytes: Buffer) {
  const profile = await jfrSource.open(inMemory('run.jfr', bytes), {
    symbols: true,
    lines: true,
    stacks: true,
    registers: [],
  });
  const { events, threads, locations, stacks } = profile.tables;
  const samples = [];
  for await (const batch of profile.batches()) {
    for (let row = 0; row < batch.length; row++) {
      const frames = [locations[batch.location[row]]];
      for (let stack = batch.stack[row]; stack >= 0; stack = stacks.parent[stack])
        frames.push(locations[stacks.location[stack]]);
      const time = profile.facts.origin + BigInt(batch.time[row]);
      const [event, thread] = [events[batch.event[row]].name, threads[batch.thread[row]]];
      samples.push({ event, thread, time, frames, count: batch.count[row], period: batch.period[row] });
    }
  }
  return { samples, facts: profile.facts };
}

/** Compares each sample's thread, time and Java frames with what the JDK's own tool prints. */
async function assertLikeJfrTool(bytes: Buffer) {
  const file = join(scratchFolder(), 'run.jfr');
  writeFileSync(file, bytes);
  const printed = JSON.parse(jdkTool('jfr', ['print', '--json', '--stack-depth', '2048', '--events', execution, file]));
  const expected = printed.recording.events.map(({ values }) => ({
    time: Date.parse(values.startTime),
    tid: values.sampledThread?.osThreadId,
    frames: values.stackTrace.frames.map(({ method, lineNumber }) => `${method.name}:${Math.max(lineNumber, 0)}`),
  }));
  const samples = (await read(bytes)).samples.filter(({ event }) => event === execution);
  assert.ok(samples.length > 0);
  assert.equal(samples.length, expected.length);
  for (const { time, thread, frames } of samples) {
    const match = expected.findIndex(
      (other) =>
        other.tid === thread.tid &&
        Math.abs(Number(time / 1_000_000n) - other.time) <= 1 &&
        other.frames.length === frames.length &&
        frames.every(({ symbol, line = 0 }, depth) => `${symbol}:${line}`.endsWith(other.frames[depth])),
    );
    assert.ok(match >= 0, `jfr print has no sample like ${JSON.stringify(frames[0])} at ${time}`);
    expected.splice(match, 1);
  }
}

describe('public JFR files', function () {
  this.timeout(300_000);
  let files: { path: string; count: number; bytes: Buffer }[];

  before(function () {
    const corpus = requiresCorpus(this);
    const rows = readFileSync(join(corpus, 'MANIFEST.tsv'), 'utf8')
      .split('\n')
      .map((line) => line.split('\t'));
    files = rows
      .filter(([name]) => name.startsWith('jfr/'))
      .map(([name, , , , , count]) => {
        const path = join(corpus, name);
        return {
          path,
          count: Number(count),
          bytes: name.endsWith('.gz') ? gunzipSync(readFileSync(path)) : readFileSync(path),
        };
      });
    assert.ok(files.length > 0);
  });

  it("give their manifest's counts, and show that event first unless it has almost no samples", () => {
    for (const { path, count } of files) {
      const { event, events } = tailorprofJson(['report', path, '--level', 'symbol']);
      assert.deepEqual(events[0], { name: execution, samples: count }, path);
      assert.ok(event === execution || count < 30, path);
    }
  });

  it('read as the jfr tool reads them', async function () {
    requiresJdk(this);
    for (const { bytes } of files) await assertLikeJfrTool(bytes);
  });

  it('keep their own ids, metadata and clocks when joined as chunks of one file', async () => {
    const outline = ({ samples }) =>
      samples.map(({ event, frames, thread }) => JSON.stringify([event, thread.tid, frames]));
    const apart = await Promise.all(files.map(({ bytes }) => read(bytes)));
    const joined = await read(Buffer.concat(files.map(({ bytes }) => bytes)));
    assert.deepEqual(outline(joined), apart.flatMap(outline));
    // Years lie between them, and a time is a double.
    apart
      .flatMap(({ samples }) => samples)
      .forEach(({ time }, index) => assert.ok(Math.abs(Number(time - joined.samples[index].time)) < 100));
  });

  it('meet damage with an InputError, or read on', async () => {
    const { bytes } = files.reduce((a, b) => (a.bytes.length < b.bytes.length ? a : b));
    const edits = fc.array(fc.tuple(fc.nat(bytes.length - 1), fc.nat(255)), { minLength: 1, maxLength: 8 });
    const property = fc.asyncProperty(edits, async (changes) => {
      const copy = Buffer.from(bytes);
      for (const [offset, value] of changes) copy[offset] = value;
      await read(copy).catch((error) => assert.ok(error instanceof InputError, error.stack));
    });
    await fc.assert(property, { seed: 11, numRuns: 40 });
  });
});

describe("this JDK's recordings", function () {
  this.timeout(300_000);

  function record(flags: string[]) {
    const file = join(scratchFolder(), 'run.jfr');
    const recorder = ['-XX:FlightRecorderOptions:stackdepth=2048', `-XX:StartFlightRecording:filename=${file}`];
    jdkTool('java', [...flags, ...recorder, '-cp', programsJar(), 'DeepStack']);
    return readFileSync(file);
  }

  before(function () {
    requiresJdk(this);
  });

  it('have deep stacks, lines and periods, and no warning with DebugNonSafepoints', async () => {
    const { samples, facts } = await read(record(['-XX:+UnlockDiagnosticVMOptions', '-XX:+DebugNonSafepoints']));
    const { frames, period, thread } = samples.find((sample) => sample.frames.length === 1502);
    assert.deepEqual(frames[1], { symbol: 'DeepStack.descend', file: 'DeepStack.java', line: 7 });
    assert.deepEqual([period, thread.name, facts.warnings], [20e6, 'main', []]);
  });

  it('get a warning without DebugNonSafepoints', async () => {
    const { facts } = await read(record([]));
    assert.match(
      facts.warnings.join(),
      /run\.jfr was recorded without DebugNonSafepoints, so its lines are unreliable/,
    );
  });
});

describe('JFR layouts', () => {
  const [first, second] = [2n ** 63n + 1n, 2n ** 63n + 2n];
  const content: ChunkContent = {
    types: {
      long: [],
      int: [],
      'java.lang.String': [],
      Class: ['name java.lang.String'],
      Method: ['name java.lang.String', 'type *Class'],
      Frame: ['lineNumber int', 'method *Method'],
      Trace: ['frames Frame[]'],
      [execution]: ['novel java.lang.String', 'stackTrace *Trace', 'startTime long'],
      'jdk.CPUTimeSample': ['startTime long', 'stackTrace *Trace', 'samplingPeriod long'],
      'jdk.CPUTimeSamplesLost': ['lostSamples int'],
      'profiler.WallClockSample': ['startTime long', 'stackTrace *Trace', 'samples int'],
      'other.Event': ['what int'],
    },
    pools: {
      Class: [[1, 'a/Outer$Inner']],
      Method: [[1, 'run', 1]],
      Trace: [
        [first, 1, 11, 1],
        [second, 1, 22, 1],
      ],
    },
    events: [
      [execution, 'new field', first, 5, 'bytes that the metadata does not describe'],
      ['other.Event', 'anything'],
      [execution, '', second, 6],
      ['jdk.CPUTimeSample', 7, first, 3],
      ['jdk.CPUTimeSamplesLost', 4],
      ['profiler.WallClockSample', 8, second, 9],
    ],
    ticksPerSecond: 1_000_000n,
  };
  const chunk = jfrChunk(content);

  it('are decoded from the metadata, with ids of 64 bits and each kind of sample apart', async () => {
    const { samples, facts } = await read(chunk);
    assert.deepEqual(samples[0].frames, [{ symbol: 'a.Outer$Inner.run', file: 'a/Outer.java', line: 11 }]);
    assert.deepEqual(
      samples.map(({ event, frames, time, count, period }) => [event, frames[0].line, time, count, period]),
      [
        [execution, 11, 6000n, 1, 1],
        [execution, 22, 7000n, 1, 1],
        ['jdk.CPUTimeSample', 11, 8000n, 1, 3000],
        ['profiler.WallClockSample', 22, 9000n, 9, 9],
      ],
    );
    assert.equal(facts.lost, 4);
  });

  const path = join(scratchFolder(), 'run.jfr');
  writeFileSync(path, Buffer.concat([chunk, chunk]));
  for (const { name, run } of sampleSourceChecks(jfrSource, [{ path, samples: 24 }])) it(name, run).timeout(60_000);

  it("take periods from async-profiler's settings, if it sampled by time", async () => {
    const types = {
      ...content.types,
      'jdk.ActiveRecording': [],
      'jdk.ActiveSetting': ['id long', 'name java.lang.String', 'value java.lang.String'],
    };
    const periods = async (event: string) => {
      const settings: ChunkContent['events'] = [
        ['jdk.ActiveSetting', typeId(types, 'jdk.ActiveRecording'), 'event', event],
        ['jdk.ActiveSetting', typeId(types, execution), 'interval', '2000'],
        ['jdk.ActiveSetting', typeId(types, execution), 'wall', '50000'],
      ];
      const { samples } = await read(jfrChunk({ ...content, types, events: [...content.events, ...settings] }));
      return [samples[0].period, samples[3].period];
    };
    assert.deepEqual(await periods('cpu'), [2000, 9 * 50000]);
    assert.deepEqual(await periods('cache-misses'), [1, 9 * 50000]);
  });

  it('keep apart threads that have an id but no name, as virtual ones', async () => {
    const types = {
      ...content.types,
      Thread: ['osName java.lang.String', 'osThreadId long', 'javaName java.lang.String', 'javaThreadId long'],
      [execution]: ['startTime long', 'sampledThread *Thread', 'stackTrace *Trace'],
    };
    const threads = [
      [1, '', 0, '', 31],
      [2, '', 0, '', 32],
      [3, 'java', 4711, 'main', 1],
    ];
    const events: ChunkContent['events'] = threads.map(([id]) => [execution, id, id, first]);
    const { samples } = await read(jfrChunk({ types, pools: { ...content.pools, Thread: threads }, events }));
    assert.deepEqual(
      samples.map(({ thread }) => [thread.name, thread.tid]),
      [
        ['thread #31', undefined],
        ['thread #32', undefined],
        ['main', 4711],
      ],
    );
  });

  it('keep the whole chunks of a file that was cut', async () => {
    const { samples, facts } = await read(Buffer.concat([chunk, chunk.subarray(0, -1)]));
    assert.equal(samples.length, 4);
    assert.match(facts.warnings[0], new RegExp(`run.jfr: at byte ${chunk.length}: the chunk is cut short`));
    await assert.rejects(read(chunk.subarray(0, 100)), /run\.jfr: at byte 0: the chunk is cut short/);
  });

  it('refuse a type that contains itself', async () => {
    const looping = jfrChunk({ ...content, types: { ...content.types, Class: ['outer Class'] } });
    await assert.rejects(read(looping), /at byte \d+: the type "Class" contains itself/);
  });

  it('meet any damaged byte with an InputError, or read on', async () => {
    const property = fc.asyncProperty(fc.nat(chunk.length - 1), fc.nat(255), async (offset, value) => {
      const copy = Buffer.from(chunk);
      copy[offset] = value;
      await read(copy).catch((error) => assert.ok(error instanceof InputError, error.stack));
    });
    await fc.assert(property, { seed: 3, numRuns: 3000 });
  }).timeout(60_000);
});
