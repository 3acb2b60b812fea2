import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { Analysis, writeProfile } from '../../sdk/index.js';
import { resolveServices } from '../../sdk/plugins/plugin.js';
import { jfrChunk } from '../jvm/jfr-writer.js';
import { compressedRecords, eventOf, fileOf, finishedRound, jit, pipeOf, zstdOf } from '../perf/perf-file.js';
import { scratchFolder } from '../support/paths.js';
import { exampleDictionary, profileOf } from '../support/profiles.js';
import { agentRecord } from './containers.js';

/** The small public files of one format, unpacked, if TAILORPROF_CORPUS is set. */
export function corpus(format: string, maxBytes = 50_000) {
  if (!process.env.TAILORPROF_CORPUS) return [];
  const folder = join(process.env.TAILORPROF_CORPUS, format);
  return readdirSync(folder)
    .sort()
    .map((name) => readFileSync(join(folder, name)))
    .filter((bytes) => bytes.length <= maxBytes)
    .map((bytes) => (bytes.readUInt16BE() === 0x1f8b ? gunzipSync(bytes) : bytes))
    .filter((bytes) => bytes.length <= maxBytes);
}

export function exampleProfile(dictionary = exampleDictionary()) {
  const places = [0x7f0000001001, 'scan_next', 'hash_insert', { symbol: 'query', file: 'query1.c', line: 13 }];
  const samples = Array.from({ length: 12 }, (_, row) => ({
    at: places[row % 4],
    callers: ['scan_next', 'main'].slice(row % 3),
    time: 1000 + 500 * row,
    tid: 1 + (row % 2),
    period: 1000,
    count: 1,
    registers: { r15: 0xa55a000000000000n + BigInt(row % 3) },
  }));
  return profileOf(samples, [dictionary], { step: 8 });
}

export async function tprof() {
  const path = join(scratchFolder(), 'seed.tprof');
  await writeProfile(path, exampleProfile());
  return readFileSync(path);
}

export async function pprof() {
  const pieces = [];
  const exporter = (await resolveServices()).exporters.find(({ name }) => name === 'pprof');
  await exporter.write(new Analysis(exampleProfile()), { write: (piece) => void pieces.push(Buffer.from(piece)) }, {});
  return gunzipSync(Buffer.concat(pieces));
}

/** A recording of process 10, whose code is named by the files beside it. */
export function perfData() {
  const event = eventOf();
  const records = [
    event.mmap({ path: '//anon', size: 0x8000 }),
    event.mmap({ path: '/elsewhere/jit-10.dump', start: 0x90000 }),
    ...[0x1000, 0x1008, 0x1090, 0x2004].map((ip, row) => event.sample({ ip, time: 100 + 40 * row, pid: 10 })),
    finishedRound,
  ];
  const packed = [compressedRecords(zstdOf(Buffer.concat(records)), 81, 150)].flat();
  return [fileOf([event], records), pipeOf([event], records), fileOf([event], packed)];
}

export function jitdumps() {
  const lines = jit.lines([0, 8].map((offset) => [offset, 3 + offset, 'q.c']));
  const records = [lines, jit.load({ name: 'f', size: 16 }), jit.move({ from: 0x1000, to: 0x2000, time: 150 })];
  return [0, 0xdeadbeef].map((padding) => jit.file(records, { padding }));
}

export function jfr() {
  return jfrChunk({
    types: {
      long: [],
      int: [],
      'java.lang.String': [],
      Class: ['name java.lang.String'],
      Method: ['name java.lang.String', 'type *Class'],
      Frame: ['lineNumber int', 'method *Method'],
      Trace: ['frames Frame[]'],
      'jdk.ExecutionSample': ['stackTrace *Trace', 'startTime long'],
      'jdk.CPUTimeSample': ['startTime long', 'stackTrace *Trace', 'samplingPeriod long'],
      'jdk.CPUTimeSamplesLost': ['lostSamples int'],
      'profiler.Span': ['startTime long', 'duration long', 'tag java.lang.String'],
      'profiler.WallClockSample': ['startTime long', 'stackTrace *Trace', 'samples int'],
    },
    pools: { Class: [[1, 'a/Query']], Method: [[1, 'run', 1]], Trace: [[1, 2, 11, 1, 22, 1]] },
    events: [
      ['jdk.ExecutionSample', 1, 5],
      ['jdk.ExecutionSample', 1, 6],
      ['jdk.CPUTimeSample', 7, 1, 3],
      ['jdk.CPUTimeSamplesLost', 4],
      ['profiler.Span', 4, 3, 'query'],
      ['profiler.WallClockSample', 8, 1, 9],
    ],
  });
}

export function spark() {
  const during = { level: 'stage', component: '0.0' };
  const levels = [
    { id: 'operator', components: [{ id: '1', name: 'Scan' }] },
    { id: 'stage', components: [{ id: '0.0', name: 'Stage 0' }] },
  ];
  const code = [{ symbolPrefix: 'work', level: 'operator', component: '1', during }];
  const spans = [{ id: 1, stage: '0.0', partition: 0, thread: 40, from: 100, until: 200 }];
  const frames = [
    ['work', 'Work.java', 3, null],
    [null, null, 0, 'libjvm.so'],
  ];
  const rows = { threads: [40, 0], times: [150, 160], stacks: [0, 1], periods: [1000, 1000], counts: [1, 2] };
  const records = {
    A: { version: 1, id: 'app', name: 'job', spark: '4.0.0', origin: 1_700_000_000_000, taskFraction: 1 },
    D: { format: 'tailorprof-dictionary', version: 1, name: 'Query 0', levels, code },
    T: { executor: '1', host: 'node', pid: 1, sampler: 'llss', frequency: 199, warnings: ['slow'], spans },
    S: { executor: '1', lost: 2, frames, stackParents: [-1, 0], stackFrames: [0, 1], ...rows },
    W: 'a warning',
  };
  return Buffer.concat(Object.entries(records).map(([kind, content]) => agentRecord(kind, JSON.stringify(content))));
}

export async function parquet() {
  const { parquetWriteBuffer } = await import('hyparquet-writer');
  const column = (name, type, value) => ({ name, type, data: Array.from({ length: 20 }, (_, row) => value(row)) });
  const columnData = [
    column('id', 'INT32', (row) => row),
    column('big', 'INT64', (row) => (row % 5 ? BigInt(row) << 40n : null)),
    column('price', 'DOUBLE', (row) => row / 3),
    column('name', 'STRING', (row) => ['ä', 'long name', null][row % 3]),
    column('flag', 'BOOLEAN', (row) => row % 2 === 0),
  ];
  const codecs = ['UNCOMPRESSED', 'SNAPPY'] as const;
  const written = codecs.map((codec) => Buffer.from(parquetWriteBuffer({ columnData, codec, rowGroupSize: 12 })));
  return [...written, ...(await duckDbParquet())];
}

/** Pages of version 1, and the encodings and codecs that the other writer lacks. */
async function duckDbParquet() {
  const duck = await (await import('../support/duckdb.js')).duckDbOf();
  const path = join(scratchFolder(), 'seed.parquet');
  const table = `select i, (i * 7)::int j, if(i % 3 = 0, null, i % 2) few, i / 7 x, 'row ' || i t, i::decimal(30, 2) d from range(40) r(i)`;
  const files = [];
  for (const codec of ['uncompressed', 'zstd', 'lz4_raw']) {
    for (const version of ['v1', 'v2']) {
      await duck.run(`copy (${table}) to '${path}' (format parquet, compression ${codec}, parquet_version ${version})`);
      files.push(readFileSync(path));
    }
  }
  duck.closeSync();
  return files;
}

export const perfScript = `engine 10/11 [001] 12.000100: 1000 cpu-clock:
\t7f0000001001 scan_next+0x11 (/opt/engine)
\t401000 main+0x20 (/opt/engine)

engine 10/12 [000] 12.000200: 1000 cpu-clock:
\tffffffff81000000 [unknown] ([kernel.kallsyms])
\t401200 hash_insert+0x4 (/opt/engine)

`;

export const cpuProfile = JSON.stringify({
  nodes: ['(root)', 'scan_next', 'hash_insert'].map((functionName, index) => ({
    id: index + 1,
    callFrame: { functionName, scriptId: '1', url: 'query1.c', lineNumber: 10 * index, columnNumber: 0 },
    hitCount: index,
    children: index < 2 ? [index + 2] : [],
    positionTicks: index > 0 ? [{ line: 12, ticks: index }] : [],
  })),
  startTime: 1000,
  endTime: 1400,
  samples: [2, 3, 3],
  timeDeltas: [100, 100, 100],
});

export const regions = `class Query {
/* BeginCodeRegion(PRODUCE_1) */ scan("/* no comment */"); // a comment
/* BeginCodeRegion(CONSUME_2) */
probe('"');
/* EndCodeRegion(CONSUME_2) */
/* EndCodeRegion(PRODUCE_1) */
}`;

export const csv = 'id,price,day,name,flag\r\n1,2.50,2020-02-29,"a ""b"",\nc",true\r\n-3000000000,1e3,,ä,false\r\n';

export const tbl = '1|2|3|4|17|21168.23|0.04|0.02|N|O|1996-03-13|1996-02-12|1996-03-22|NONE|TRUCK|a remark|\n';
