import assert from 'node:assert/strict';
import { copyFileSync, mkdirSync, readFileSync, renameSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { elfSymbolizer } from '../../adapters/formats/perf/sources.js';
import { loadDemangler } from '../../adapters/formats/perf/symbols/demangle.js';
import { symbolizerChecks } from '../../sdk/conformance/index.js';
import { tailorprof } from '../support/command-line.js';
import { forMutations } from '../support/mutations.js';
import { scratchFolder } from '../support/paths.js';
import { flatDictionary } from '../support/profiles.js';
import { hasCommand, requires } from '../support/requirements.js';
import { assertShares, readSamples, reportOn, saved } from '../support/samples.js';
import { eventOf, fileOf } from './perf-file.js';
import { fixture, record, requiresPerf, run } from './recording.js';

const source = fixture('native-work.cc');
const lineOf = (comment: string) =>
  readFileSync(source, 'utf8')
    .split('\n')
    .findIndex((line) => line.endsWith(comment)) + 1;
const compile = (folder: string, rounds: number, ...flags: string[]) =>
  run(folder, ['c++', '-O1', '-g', '-Wl,--build-id', `-DROUNDS=${rounds}`, ...flags, source, '-o', 'work']);

/** Empty for a process that is gone. */
function stateOf(pid: string) {
  try {
    return readFileSync(`/proc/${pid}/stat`, 'utf8').split(') ')[1];
  } catch {
    return '';
  }
}

describe('native symbols', () => {
  let folder: string, path: string;
  let probe;

  /** A recording with one sample in `engine::probe`, whose binary is said to be at `module`. */
  function probeIn(module: string, beside = {}) {
    const event = eventOf();
    const mapping = event.mmap({ path: module, start: 0, size: 1 << 20, buildId: probe.buildId });
    return saved(fileOf([event], [mapping, event.sample({ ip: probe.offset })]), beside);
  }

  before(async function () {
    requiresPerf(this);
    requires(this, hasCommand('addr2line') && hasCommand('llvm-addr2line'), 'needs binutils and LLVM');
    folder = scratchFolder();
    compile(folder, 3000);
    path = record(folder, [], ['./work']);
    probe = (await readSamples(path)).samples.find(({ at }) => at.symbol === 'engine::mix' || at.symbol === 'mix').at;
  });

  it('agrees with perf report on every symbol, through a fork, in libraries and in the kernel', async () => {
    const table = run(folder, ['perf', 'report', '--stdio', '--sort', 'symbol', '-n', '-t', '|']).toString();
    const expected = new Map<string, number>();
    for (const [, count, name] of table.matchAll(/^[^#|]*\| *(\d+) *\|\[.\] (?!0x)(.*?) *(?:\|.*)?$/gm)) {
      expected.set(name, (expected.get(name) ?? 0) + Number(count));
    }
    const { components, samples } = await reportOn(path, 'symbol');
    const ours = (name: string) =>
      components.filter((each) => each.name === name).reduce((sum, each) => sum + each.samples, 0);
    for (const name of ['engine::probe', 'engine::build<unsigned long>'])
      assert.equal(ours(name), expected.get(name), name);
    // Some addresses have several names, and the two tools may pick differently.
    const differing = [...expected].reduce((sum, [name, count]) => sum + Math.abs(ours(name) - count), 0);
    assert.ok(differing <= 0.01 * samples, `${differing} of ${samples} samples differ from:\n${table}`);
  });

  it('gives lines with inlined frames, through either tool', () => {
    for (const tool of ['llvm-addr2line', 'addr2line']) {
      const tools = scratchFolder();
      symlinkSync(run(folder, ['sh', '-c', 'command -v "$0"', tool]).toString().trim(), join(tools, tool));
      const { stdout } = tailorprof(['report', path, '--level', 'line', '--format', 'json'], { env: { PATH: tools } });
      const hottest = JSON.parse(stdout).components.map(({ name }) => name);
      assert.ok(
        ['in mix', 'in build'].every((mark) => hottest.slice(0, 3).includes(`${source}:${lineOf(mark)}`)),
        stdout,
      );
    }
    const [{ symbol, linkageName, file, line }] = probe.inlinedInto;
    assert.deepEqual(
      [symbol, linkageName, file, line],
      ['engine::probe', '_ZN6engine5probeEm', source, lineOf('calls mix')],
    );
  });

  it('leaves no line tool behind, even one that ignores the end of its input', async () => {
    const tools = scratchFolder();
    const stubborn = '#!/bin/sh\necho $$ >>"$0.pids"\naddr2line "$@"\nexec sleep 60\n';
    writeFileSync(join(tools, 'llvm-addr2line'), stubborn, { mode: 0o755 });
    const env = { PATH: `${tools}:${process.env.PATH}` };
    assert.match(tailorprof(['report', path, '--level', 'line'], { env }).stdout, /native-work\.cc:\d+/);
    const isAlive = (pid: string) => !/^Z|^$/.test(stateOf(pid));
    const pids = readFileSync(join(tools, 'llvm-addr2line.pids'), 'utf8').trim().split('\n');
    for (let waited = 0; pids.some(isAlive); waited += 50) {
      assert.ok(waited < 30_000, `${pids.filter(isAlive)} outlived the report.`);
      await setTimeout(50);
    }
  });

  it('says what to install for lines', () => {
    const { status, stderr } = tailorprof(['report', path, '--level', 'line'], { env: { PATH: '' } });
    assert.equal(status, 0);
    assert.match(stderr, /need llvm-addr2line or addr2line/);
  });

  it('lets a dictionary name code by the line of an inlined call, and by either name of a symbol', async () => {
    const { shares: bySymbol } = await reportOn(path, 'symbol');
    const line = lineOf('calls mix');
    for (const place of [
      { file: 'native-work.cc', lines: [line, line] },
      { symbol: 'engine::probe' },
      { symbol: '_ZN6engine5probeEm' },
    ]) {
      const dictionaries = [flatDictionary(['join'], { code: [{ ...place, level: 'operator', component: 'join' }] })];
      assertShares(
        (await reportOn(path, 'operator', { dictionaries })).shares,
        { join: bySymbol['engine::probe'] },
        0.1,
      );
    }
  });

  it('resolves a binary that is not position-independent', async () => {
    const other = scratchFolder();
    compile(other, 500, '-no-pie');
    assert.ok((await reportOn(record(other, [], ['./work']), 'symbol')).shares['engine::probe'] > 0.2);
  });

  it('refuses a binary with another build id, and warns', async () => {
    const other = scratchFolder();
    compile(other, 1);
    const { samples, warnings } = await readSamples(probeIn(join(other, 'work')));
    assert.equal(samples[0].at.symbol, undefined);
    assert.match(
      warnings,
      new RegExp(`work has build id \\w+, but the recording has ${probe.buildId}. It was not used`),
    );
  });

  it('warns of a replaced binary when the recording has no build ids', async () => {
    const other = scratchFolder();
    compile(other, 100);
    const unchecked = record(other, ['-B'], ['./work']);
    copyFileSync(join(other, 'work'), join(other, 'copy'));
    renameSync(join(other, 'copy'), join(other, 'work'));
    assert.match((await readSamples(unchecked)).warnings, /no build id for .*--buildid-mmap/);
  });

  it("finds a binary beside the recording and in perf's cache, and its debug file by its link", async () => {
    const binary = readFileSync(join(folder, 'work'));
    const lineAt = async (input: string) => (await readSamples(input)).samples[0].at.line;
    assert.equal(await lineAt(probeIn('/gone/work', { work: binary })), lineOf('in mix'));

    const cache = scratchFolder();
    const entry = join(cache, '.build-id', probe.buildId.slice(0, 2), probe.buildId.slice(2));
    mkdirSync(entry, { recursive: true });
    writeFileSync(join(entry, 'elf'), binary);
    assert.match(
      tailorprof(['report', probeIn('/gone/work')], { env: { PERF_BUILDID_DIR: cache } }).stdout,
      /engine::probe/,
    );

    run(folder, ['objcopy', '--only-keep-debug', 'work', 'work.debug']);
    run(folder, ['objcopy', '--strip-all', '--add-gnu-debuglink=work.debug', 'work', 'stripped']);
    assert.equal(await lineAt(probeIn(join(folder, 'stripped'))), lineOf('in mix'));
  });

  it('does not wait on a pipe that has the name of a binary', async () => {
    run(folder, ['mkfifo', 'pipe']);
    assert.match((await readSamples(probeIn(join(folder, 'pipe')))).warnings, /pipe is not on this machine/);
  });

  it('passes the conformance kit', async () => {
    const { address, module, offset, buildId } = probe;
    const example = { location: { address, module, offset, buildId }, expected: { line: lineOf('in mix') } };
    for (const check of symbolizerChecks(elfSymbolizer, [example])) await check.run();
  });

  it('survives seeded mutations of a binary', async () => {
    const module = join(scratchFolder(), 'mutant');
    const needs = { symbols: true, lines: false, stacks: false, registers: [] };
    await forMutations(readFileSync(join(folder, 'work')), 300, async (bytes) => {
      writeFileSync(module, bytes);
      await elfSymbolizer.start(needs, () => {})([{ module, offset: probe.offset }]);
    });
  });
});

describe('demangling', () => {
  it('gives C++ and Rust names as perf shows them', async () => {
    const demangle = await loadDemangler();
    const names = {
      _ZNK5Table4findEPKci: 'Table::find',
      _ZN5Table4growEv: 'Table::grow',
      '_ZN5Table4growEv.cold': 'Table::grow',
      _ZN4HashclEi: 'Hash::operator()',
      '_Znwm@plt': 'operator new@plt',
      _ZN4core3fmt5write17h0123456789abcdefE: 'core::fmt::write',
      _RNvCs1234_7mycrate3run: 'mycrate::run',
      _Zebra: '_Zebra',
    };
    assert.deepEqual(Object.keys(names).map(demangle), Object.values(names));
  });
});
