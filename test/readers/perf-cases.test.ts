import assert from 'node:assert/strict';
import { execFileSync, spawnSync } from 'node:child_process';
import { copyFileSync, mkdirSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { loadDemangler } from '../../adapters/formats/perf/symbols/demangle.js';
import { eventOf, fileOf, jit } from '../perf/perf-file.js';
import { tailorprof, tailorprofJson } from '../support/command-line.js';
import { scratchFolder } from '../support/paths.js';
import { hasCommand, requires } from '../support/requirements.js';
import { readSamples, reportOn, saved } from '../support/samples.js';

const names = ['pool 7 12', '[io 0]', '#x', 'a', 'w:1 2.5: 9', 'io: cycles:', '1.000001: x'];
const source = `
#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <unistd.h>
volatile long sink;
__attribute__((noinline)) void churn(void) { for (int i = 0; i < 20000000; i++) sink += i; }
void* named(void* name) { prctl(PR_SET_NAME, name); churn(); return 0; }
int main(int count, char** arguments) {
  if (count > 1) { unlink(arguments[0]); execl("/proc/self/exe", "again", (char*)0); }
  const char* names[] = {${names.map((name) => `"${name}"`)}};
  for (int i = 0; i < ${names.length}; i++) { pthread_t t; pthread_create(&t, 0, named, (void*)names[i]); pthread_join(t, 0); }
  char* volatile pages = malloc(60 << 20);
  memset(pages, 1, 60 << 20);
}`;

describe('what people record with perf', () => {
  let cwd: string;
  const perf = (...args: string[]) =>
    execFileSync('perf', args, { cwd, stdio: 'pipe', encoding: 'utf8', maxBuffer: 1 << 28 });
  const record = (output: string, ...args: string[]) => perf('record', '-q', '-N', '-o', output, ...args);
  const linesOf = (text: string) => text.split('\n').filter(Boolean);

  before(function () {
    requires(
      this,
      hasCommand('perf') && spawnSync('perf', ['record', '-o', '-', 'true']).status === 0,
      'perf does not work here',
    );
    cwd = scratchFolder();
    mkdirSync(join(cwd, 'bin'));
    execFileSync('gcc', ['-O1', '-x', 'c', '-', '-pthread', '-o', 'bin/work'], { cwd, input: source });
    record('plain.data', '-e', 'cpu-clock', 'bin/work');
  });

  for (const fields of [
    '',
    'comm,tid,time,event,ip,sym',
    'comm,tid,event,ip,sym',
    'comm,tid,ip,sym',
    'comm,time,period,event,ip,sym,dso',
    'comm,pid,tid,cpu,time,ip,sym',
  ]) {
    it(`keeps thread names that resemble other fields, in the text of "${fields}"`, async function () {
      if (fields.includes('cpu')) record('plain.data', '--sample-cpu', '-e', 'cpu-clock', 'bin/work');
      const text = perf('script', '-i', 'plain.data', ...(fields ? ['-F', fields] : []));
      const [fromText, fromData] = [await readSamples(saved(text)), await readSamples(join(cwd, 'plain.data'))];
      const threadsOf = ({ samples }) => samples.map(({ thread }) => thread.name).sort();
      assert.deepEqual(threadsOf(fromText), threadsOf(fromData));
      assert.equal(fromText.events.length, 1);
      assert.ok(names.every((name) => threadsOf(fromText).includes(name)));
    });
  }

  it('has the counters of a group with :S as perf has them', async () => {
    execFileSync('gcc', ['-O1', '-x', 'c', '-', '-o', 'bin/pages'], {
      cwd,
      input: source.replace(/for \(int i = 0; i < \d; .*/, ''),
    });
    record('group.data', '-e', '{cpu-clock,page-faults}:S', 'bin/pages');
    const theirs = linesOf(perf('script', '-i', 'group.data', '-F', 'period,event')).filter((line) =>
      line.includes('page-faults'),
    );
    const ours = (await readSamples(join(cwd, 'group.data'))).samples.filter(({ event }) =>
      event.startsWith('page-faults'),
    );
    assert.ok(theirs.length > 0);
    assert.deepEqual(ours.map(({ period }) => period).sort(), theirs.map((line) => parseInt(line)).sort());
  });

  it('reads the folder of --threads', async () => {
    record('threads.data', '--threads', '-e', 'cpu-clock', 'bin/work');
    const { total } = await readSamples(join(cwd, 'threads.data'));
    assert.equal(total, linesOf(perf('script', '-i', 'threads.data', '-F', 'tid')).length);
  });

  it('says that a binary is stripped, and what to do', () => {
    execFileSync('strip', ['bin/work', '-o', 'bin/bare'], { cwd });
    record('bare.data', '-e', 'cpu-clock', 'bin/bare');
    assert.match(
      tailorprof(['report', 'bare.data'], { cwd }).stderr,
      /no symbol.*bin\/bare, which is stripped.*debug symbols/,
    );
  });

  it('uses a copy of a deleted binary', () => {
    copyFileSync(join(cwd, 'bin/work'), join(cwd, 'bin/gone'));
    record('gone.data', '-B', '-e', 'cpu-clock', 'bin/gone', 'delete');
    assert.match(
      tailorprof(['report', 'gone.data'], { cwd }).stderr,
      /gone \(deleted\) is not on this machine.*Put a copy beside/,
    );
    copyFileSync(join(cwd, 'bin/work'), join(cwd, 'gone'));
    assert.equal(tailorprofJson(['report', 'gone.data'], { cwd }).components[0].name, 'churn');
  });

  it("reads samply's file, and names its addresses as perf does", function () {
    const samply = process.env.TAILORPROF_SAMPLY;
    requires(this, samply, 'TAILORPROF_SAMPLY does not name samply');
    execFileSync(samply, ['import', '--save-only', '-o', 'samply.json.gz', 'plain.data'], { cwd, stdio: 'pipe' });
    const churn = (...args) =>
      tailorprofJson(['report', ...args], { cwd }).components.find(({ name }) => name === 'churn').samples;
    assert.equal(churn('samply.json.gz', '--event', 'wall-clock'), churn('plain.data'));
  });
});

describe('names of generated code', () => {
  const event = eventOf();
  const recording = fileOf(
    [event],
    [
      event.mmap({ path: '//anon', size: 0x8000 }),
      ...[0x1000, 0x2000].map((ip) => event.sample({ ip, time: 200, pid: 10 })),
    ],
  );

  it('come from the perf map where the jitdump knows nothing', async () => {
    const beside = {
      'jit-10.dump': jit.file([jit.load({ name: 'dumped', size: 16 })]),
      'perf-10.map': '1000 10 stale\n2000 10 mapped\n',
    };
    const { samples } = await readSamples(saved(recording, beside));
    assert.deepEqual(
      samples.map(({ at }) => at.symbol),
      ['dumped', 'mapped'],
    );
  });

  it("are missed aloud, and a container's map is pointed out", async () => {
    const path = saved(recording);
    assert.match((await reportOn(path, 'symbol')).warnings, /generated code without names.*perf map/);
    const beside = (name: string) => join(path, '..', name);
    writeFileSync(beside('perf-1.map'), '1000 2000 inside\n');
    assert.match(
      (await reportOn(path, 'symbol')).warnings,
      /perf-1.map lists its code.*rename the file to perf-10.map/,
    );
    renameSync(beside('perf-1.map'), beside('perf-10.map'));
    assert.equal((await reportOn(path, 'symbol')).shares.inside, 1);
  });
});

describe('hard names and lines', () => {
  it('demangles every template of a C++ program as c++filt does, or at least reads it', async function () {
    requires(this, hasCommand('c++filt'), 'c++filt is not installed');
    const program =
      '#include <algorithm>\n#include <vector>\nvoid f(std::vector<double>& v) { std::sort(v.begin(), v.end()); v.resize(9, 1); std::swap(v[0], v[1]); }';
    const assembly = execFileSync('g++', ['-S', '-x', 'c++', '-', '-o', '-'], { input: program, encoding: 'utf8' });
    // Older compilers spell a member in an expression without its closing E.
    const old = '_ZSt8exchangeIiENSt9enable_ifIXsrSt11is_integralIT_E5valueEvE4typeERS2_';
    const mangled = [old, ...Array.from(assembly.matchAll(/^(_Z\w+):/gm), ([, name]) => name)];
    const theirs = execFileSync('c++filt', ['-p', ...mangled], { encoding: 'utf8' }).split('\n');
    const demangle = await loadDemangler();
    const stem = (name: string) => name.replace(/<.*/, '').split(' ').at(-1);
    assert.equal(demangle(old), theirs[0]);
    assert.deepEqual(
      mangled.map(demangle).filter((name) => name.startsWith('_Z')),
      [],
    );
    assert.ok(mangled.every((name, index) => demangle(name).includes(stem(theirs[index]))));
  });

  it('counts a folded line without frames, and invents no symbol for it', async () => {
    const { samples } = await readSamples(saved('main;scan 7\n 3\n2\nmain;probe 1\n'));
    assert.deepEqual(
      samples.map(({ at, count }) => [at.symbol, count]),
      [
        ['scan', 7],
        [undefined, 3],
        [undefined, 2],
        ['probe', 1],
      ],
    );
  });

  it('names the cell that made text of a column', () => {
    const cwd = scratchFolder();
    writeFileSync(join(cwd, 'sales.csv'), 'id,price\n1,5\n2,7\n3,unknown price\n4,9\n');
    for (const sql of [
      'select sum(price) from sales',
      'select price * 2 from sales',
      'select id from sales where price > 6',
    ]) {
      assert.match(
        tailorprof(['query', '--data', '.', sql], { cwd }).stderr,
        /sales.csv: line 4: .*"unknown price"/,
        sql,
      );
    }
  });
});
