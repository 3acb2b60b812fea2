import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { sampleSourceChecks } from '../../sdk/conformance/index.js';
import { withAdapters } from '../../sdk/plugins/adapters.js';
import { zstdOf } from '../perf/perf-file.js';
import { tailorprof, tailorprofJson } from '../support/command-line.js';
import { scratchFolder } from '../support/paths.js';
import { readSamples, reportOn, saved } from '../support/samples.js';
import { viewerFiles, zipOf } from './files.js';

const plugins = await withAdapters();
const read = (content: string | Uint8Array) => readSamples(saved(content), { plugins });

describe("other viewers' files", () => {
  for (const [name, content] of Object.entries(viewerFiles)) {
    it(`reads the stacks, the times and the thread of ${name}, also as UTF-16`, async () => {
      const text = JSON.stringify(content, null, 1).replaceAll('\n', '\r\n');
      for (const bytes of [text, Buffer.from(`\ufeff${text}`, 'utf16le')]) {
        const { samples } = await read(bytes);
        const rows = samples.map(({ at, callers, period, thread }) => [
          at.symbol,
          callers[0].symbol,
          period,
          thread.name,
        ]);
        assert.deepEqual(
          rows,
          ['scan', 'scan', 'probe', 'scan'].map((symbol) => [symbol, 'main', 1e6, 'main']),
        );
      }
    });

    const format = { trace: 'chrome-trace', newFirefox: 'firefox' }[name] ?? name;
    const source = plugins.flatMap(({ sources = [] }) => sources).find((each) => each.name === format);
    for (const check of sampleSourceChecks(source, [{ path: saved(JSON.stringify(content)), samples: 4 }])) {
      it(`${name}: ${check.name}`, check.run);
    }
  }

  it("takes a line and a file only where Firefox's flags say so", async () => {
    const { samples } = await read(JSON.stringify(viewerFiles.newFirefox));
    assert.deepEqual(
      samples.slice(1, 3).map(({ at }) => [at.file, at.line, at.module]),
      [
        ['q.js', 3, undefined],
        [undefined, undefined, undefined],
      ],
    );
  });

  it('reads a trace that is a bare array, closed or not, and says what a trace without a profile lacks', async () => {
    const array = JSON.stringify(viewerFiles.trace.traceEvents);
    for (const text of [array, `${array.slice(0, -1)},\n`]) assert.equal((await read(text)).total, 4);
    await assert.rejects(read('{"traceEvents":[{"ph":"X"}]}'), /no CPU profile.*cpu_profiler/);
  });

  it("reads speedscope's calls as times", async () => {
    const events = [
      ['O', 0, 0],
      ['O', 1, 2],
      ['C', 1, 9],
      ['C', 0, 10],
    ].map(([type, frame, at]) => ({ type, frame, at }));
    const file = { ...viewerFiles.speedscope, profiles: [{ type: 'evented', unit: 'seconds', events }] };
    const { shares, warnings } = await reportOn(saved(JSON.stringify(file)), 'symbol', { plugins });
    assert.deepEqual([shares.scan, shares.main], [0.7, 0.3]);
    assert.match(warnings, /calls and no samples/);
  });

  it("reads Node's own trace and DevTools' answer, and its own export for speedscope", () => {
    const cwd = scratchFolder();
    const spin =
      'function spin() { for (const end = Date.now() + 400; Date.now() < end; ) for (let i = 0; i < 1e5; i++); } spin();';
    const session =
      "const session = new (require('inspector').Session)(); session.connect(); session.post('Profiler.enable');";
    const answer =
      "session.post('Profiler.stop', (_, answer) => require('fs').writeFileSync('answer.json', JSON.stringify(answer)));";
    const flags = [
      '--trace-event-categories',
      'disabled-by-default-v8.cpu_profiler',
      '--trace-event-file-pattern',
      'trace.json',
    ];
    execFileSync(process.execPath, [...flags, '-e', `${session} session.post('Profiler.start'); ${spin} ${answer}`], {
      cwd,
    });
    assert.equal(
      tailorprof(['export', 'answer.json', '--format', 'speedscope', '-o', 'again.json'], { cwd }).status,
      0,
    );
    const hottest = (file) => tailorprofJson(['report', file], { cwd }).components[0];
    for (const file of ['trace.json', 'answer.json', 'again.json']) assert.equal(hottest(file).name, 'spin', file);
    assert.ok(Math.abs(hottest('again.json').weight / hottest('answer.json').weight - 1) < 1e-6);
    assert.ok(readFileSync(join(cwd, 'answer.json'), 'utf8').startsWith('{"profile"'));
  });
});

describe('packed files', () => {
  const text = Buffer.from(Array.from({ length: 5000 }, (_, line) => `main;f${line} 2\n`).join(''));

  it('are read from zstd and from zip, also with gzip inside', async () => {
    const archives = [{ 'a/run.txt': text, 'a/': '', '__MACOSX/a/._run.txt': 'x' }, { 'run.gz': gzipSync(text) }].map(
      zipOf,
    );
    for (const packed of [zstdOf(text), ...archives]) assert.equal((await read(packed)).total, 10_000);
  });

  it('name what is wrong with an archive', async () => {
    await assert.rejects(read(zipOf({ a: text, b: text })), /has 2 files \("a", "b"\). Unzip it/);
    await assert.rejects(read(zipOf({ a: text }).subarray(0, 500)), /input: this zip archive cannot be read/);
  });

  it('refuse a zip bomb, as one of gzip', async () => {
    await assert.rejects(read(zipOf({ a: Buffer.alloc(300 << 20) })), /over 400 times its size.*unzip it first/);
  });
});
