import assert from 'node:assert/strict';
import { execFileSync, spawn, spawnSync, type ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, copyFileSync, existsSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { Elf } from '../../adapters/formats/perf/symbols/elf.js';
import { readFirst } from '../../adapters/formats/perf/side-file.js';
import { bin, tailorprof, tailorprofJson } from '../support/command-line.js';
import { scratchFolder } from '../support/paths.js';
import { requires, requiresHardware } from '../support/requirements.js';
import { assertNear, program, requiresSampling } from './programs.js';

const callers = () => program('libm-callers.c', ['-O2', '-fomit-frame-pointer', '-Wl,--no-as-needed', '-lm']);
const newOutput = () => join(scratchFolder(), 'run.tprof');
const has = (tool: string) => spawnSync(tool, ['--version']).status === 0;

function record(args: string[], { rights = [] as string[], env = {} } = {}) {
  const output = newOutput();
  const wrappers = rights.flatMap((name) => [program('restricted.c'), name]);
  const [first, ...rest] = [...wrappers, process.execPath, bin, 'record', '-o', output, ...args];
  const run = spawnSync(first, rest, { encoding: 'utf8', env: { ...process.env, ...env } });
  return { ...run, output, report: (...flags: string[]) => tailorprofJson(['report', output, ...flags]) };
}

const shareOf = ({ components }, name: string) => components.find((each) => each.name === name)?.share ?? 0;
const stacksOf = (file: string) =>
  tailorprof(['export', file, '--format', 'folded', '--level', 'symbol', '-o', '-']).stdout;

/** With 8,000 samples, two points are four standard errors. */
function assertCallers(report, tolerance = 0.02) {
  assertNear(shareOf(report, 'Light'), 0.25, tolerance, 'the share of Light');
  assertNear(shareOf(report, 'Heavy'), 0.75, tolerance, 'the share of Heavy');
  assert.ok(shareOf(report, 'Light') + shareOf(report, 'Heavy') > 0.97);
}

describe('code without frame pointers', () => {
  for (const rights of [[], ['user']]) {
    it(`keeps its callers${rights.length > 0 ? ' for an ordinary user' : ''}, and no stack memory is stored`, function () {
      requiresSampling(this, 'perf-event');
      const { report, output } = record(['--frequency', '4000', '--', callers(), '2000'], { rights });
      assertCallers(report());
      assert.match(stacksOf(output), /^_start;.*;main;heavy;\w*sin\w* \d{3,}$/m);
      assert.ok(statSync(output).size < 30 * report().samples);
    });
  }

  it('keeps them where perf_event_open is denied, and the report has the rate that was reached', () => {
    const report = record(['--frequency', '20000', '--', callers(), '3000'], { rights: ['container'] }).report();
    assert.equal(report.sampler, 'signal');
    // The kernel's tick may give as few as 300 samples.
    assertCallers(report, 0.1);
    assertNear(report.frequency, report.samples / 3, 0.1 * report.frequency, 'the rate');
  });

  it("keeps them in perf's DWARF stacks", function () {
    requiresSampling(this, 'perf-event');
    requires(this, has('perf'), 'perf is not installed');
    const [data, dictionaries] = [join(scratchFolder(), 'perf.data'), scratchFolder()];
    const flags = [
      '-qN',
      '-e',
      'cpu-clock',
      '-F',
      '4000',
      '-k',
      '1',
      '-m',
      '8M',
      '--call-graph',
      'dwarf,2048',
      '-o',
      data,
    ];
    execFileSync('perf', ['record', ...flags, callers(), '2000'], {
      env: { ...process.env, TAILORPROF_DICTIONARIES: dictionaries },
    });
    assertCallers(tailorprofJson(['report', data, '-d', dictionaries]));
    const theirs = execFileSync('perf', ['script', '-i', data, '-F', 'ip,sym', '--no-inline'], { maxBuffer: 2 ** 28 });
    const ours = [...stacksOf(data).matchAll(/;main;heavy\b.* (\d+)$/gm)].reduce((sum, [, count]) => sum + +count, 0);
    assertNear(ours, String(theirs).match(/ heavy\n\s+\w+ main\n/g).length, 0.01 * ours, 'the samples under heavy');
  });

  it('marks a stack that is deeper than the copy', function () {
    requiresSampling(this, 'perf-event');
    const { output } = record([
      '--set',
      'stackBytes=512',
      '--',
      'sh',
      '-c',
      'f() { [ $1 = 0 ] && for i in $(seq 200000); do :; done || f $(($1 - 1)); }; f 20',
    ]);
    assert.match(stacksOf(output), /^\[stack cut\];/m);
  });

  it('loses only its callers to a damaged unwind table', function () {
    requiresSampling(this, 'perf-event');
    const damaged = join(scratchFolder(), 'damaged');
    const bytes = readFileSync(callers());
    const { offset, size } = readFirst([callers()], (file) => new Elf(file).section('.eh_frame'));
    writeFileSync(damaged, bytes.fill(0x17, offset + 4, offset + size), { mode: 0o755 });
    const { status, stderr, report } = record(['--', damaged, '500']);
    assert.equal(status, 0);
    assert.match(stderr, /damaged: byte \d+: .* may lose its callers/);
    assert.ok(shareOf(report(), 'Heavy') > 0.6);
  });
});

describe('attaching', () => {
  const started: ChildProcess[] = [];
  afterEach(() => started.splice(0).forEach((child) => child.kill()));

  async function start([first, ...rest]: string[]) {
    const child = spawn(first, rest, { stdio: ['ignore', 'pipe', 'ignore'] });
    started.push(child);
    await once(child.stdout, 'readable');
    return { pid: String(child.pid), ending: Promise.all([once(child, 'exit'), text(child.stdout)]) };
  }

  for (const rights of [[], ['user']]) {
    it(`asks for dictionaries${rights.length > 0 ? ' as an ordinary user' : ''}, and leaves the process as it was`, async function () {
      requiresSampling(this, 'perf-event');
      const { pid, ending } = await start([
        ...rights.flatMap((name) => [program('restricted.c'), name]),
        callers(),
        '4000',
      ]);
      assertCallers(record(['--pid', pid, '--frequency', '4000', '--duration', '2s'], { rights }).report());
      assert.ok(!existsSync(`/tmp/tailorprof-${pid}`));
      const [[status], printed] = await ending;
      assert.deepEqual([status, /^started\n\d+ \d+\n$/.test(printed)], [0, true]);
    });
  }

  it('follows the children that it has and starts, each once, and keeps their samples when it ends', async function () {
    requiresSampling(this, 'perf-event');
    const { pid } = await start(['sh', '-c', `${callers()} 2000; ${callers()} 700; true`]);
    const { stderr, report } = record(['--pid', pid]);
    assert.match(stderr, /has ended, and the recording with it/);
    const [early, late] = report('--level', 'process')
      .components.filter(({ name }) => name === 'libm-callers')
      .sort((a, b) => a.id - b.id);
    assert.ok(early.weight > 0.3e9 && early.weight < 2.1e9, `${early.weight} ns`);
    assertNear(late.weight, 0.7e9, 0.1e9, 'the time of the later child');
    assert.ok(shareOf(report('--runs', 'merged'), 'Heavy') > 0.6);
  });

  it('says why it cannot', async function () {
    requiresSampling(this, 'perf-event');
    const { pid } = await start([callers(), '60000']);
    assert.match(record(['--pid', '4194305']).stderr, /no such process/);
    assert.match(record(['--pid', pid], { rights: ['container'] }).stderr, /needs perf_event_open, which is denied/);
    assert.match(record(['--pid', pid, '--sampler', 'poll']).stderr, /cannot attach/);
    if (process.geteuid() !== 0) return;
    const others = await start([callers(), '60000', '65534']);
    const { status, stderr } = record(['--pid', others.pid], { rights: ['user'] });
    assert.match(`${status} ${stderr}`, /^1 .*belongs to another user.*CAP_PERFMON/);
  });
});

describe('a server', () => {
  for (const sampler of ['perf-event', 'signal']) {
    it(`that drops its privileges hands over its dictionaries, with the ${sampler} sampler`, function () {
      requiresSampling(this, sampler);
      requiresHardware(this, process.geteuid() === 0, 'only root has privileges to drop');
      const folder = execFileSync('mktemp', ['-d'], { encoding: 'utf8' }).trim();
      chmodSync(folder, 0o755);
      copyFileSync(callers(), join(folder, 'server'));
      const script = `${folder}/server 1000; ls ${folder}/tailorprof-record-* || echo unlisted`;
      const nobody = ['setpriv', '--reuid=65534', '--regid=65534', '--clear-groups', 'sh', '-c', script];
      const { stdout, report } = record(['--sampler', sampler, '--', ...nobody], { env: { TMPDIR: folder } });
      execFileSync('rm', ['-r', folder]);
      assert.match(stdout, /unlisted\n$/);
      assert.ok(shareOf(report(), 'Heavy') > 0.55);
    });
  }

  it('has its tag word read by the timer', () => {
    const { report } = record(['--set', 'tags=word', '--no-stacks', '--', callers(), '2000']);
    assertCallers(report(), 0.12);
  });

  it('has its waiting recorded as wall-clock, and no sleep cut short', () => {
    const { report } = record(['--event', 'wall-clock', '--', callers(), '500'], { env: { RESTS: '1' } });
    const [cpu, wall] = [report(), report('--event', 'wall-clock')];
    assert.ok(shareOf(cpu, 'Rest') < 0.05 && shareOf(wall, 'Rest') > 0.4, JSON.stringify(wall.components));
    const { duration } = tailorprofJson(['info', record(['--', callers(), '500'], { env: { RESTS: '1' } }).output]);
    assertNear(wall.weight / duration, 1, 0.4, 'the wall time against an ordinary recording');
  });
});

describe('other machines', () => {
  const counters = () => ({ LD_PRELOAD: program('counters.c', ['-shared', '-fPIC', '-ldl']) });
  const limited = (limits: string, args: string[], env = {}) =>
    spawnSync(
      'sh',
      [
        '-c',
        `${limits}; exec "$@"`,
        '-',
        program('restricted.c'),
        'user',
        process.execPath,
        bin,
        'record',
        '-o',
        newOutput(),
        ...args,
      ],
      {
        encoding: 'utf8',
        env: { ...process.env, ...env },
      },
    );
  const cpuList = (count: number) => {
    const path = join(scratchFolder(), 'online');
    writeFileSync(path, Array(count).fill('0').join());
    return { ...counters(), CPU_LIST: path };
  };

  beforeEach(function () {
    requiresSampling(this, 'perf-event');
  });

  it('gives each CPU a buffer where no memory may be locked', () => {
    const { status, stderr } = limited('ulimit -l 0', ['--event', 'page-faults', '--', callers(), '10']);
    assert.match(`${status} ${stderr}`, /^0 [^]*samples of page-faults by the perf-event sampler/);
  });

  it('fits the buffers and descriptors of 192 CPUs into the usual limits, and else falls back', () => {
    const usual = limited('ulimit -l 8192; ulimit -n 1024', ['--event', 'page-faults', '--', 'true'], cpuList(192));
    assert.match(usual.stderr, /by the perf-event sampler/);
    const { status, stderr } = limited('ulimit -l 0', ['--', callers(), '300'], cpuList(4096));
    assert.match(`${status} ${stderr}`, /^0 [^]*The signal sampler was used, as perf-event failed/);
  });

  it('samples the cores that have an event, and says that others lack it', () => {
    const { status, stderr } = record(['--event', 'cache-misses', '--', callers(), '100'], {
      env: { ...counters(), HYBRID: '1' },
    });
    assert.match(
      `${status} ${stderr}`,
      /^0 [^]*(1 of the CPUs cannot count|only on this processor's performance cores)/,
    );
  });

  it("asks for a precise event's own registers, and reads tags from them", () => {
    const engine = program('tagged.c', ['-pthread', '-ffixed-r15']);
    const { stderr, report } = record(['--', engine, '300'], { env: counters() });
    assert.doesNotMatch(stderr, /late registers/);
    assert.ok(report().event === 'cycles' && report().otherShares.ambiguous.share < 0.02);
    const query = ['query', '--tpch', '6', '--scale', '0.05', '--repeat', '50'];
    const [tags, addresses] = [newOutput(), newOutput()];
    for (const flags of [
      ['-o', tags],
      ['--addresses', '-o', addresses],
    ])
      tailorprof([...query, ...flags], { env: { ...process.env, ...counters() } });
    assert.ok(tailorprofJson(['report', tags]).otherShares.unattributed.share < 0.1);
    assert.ok(tailorprofJson(['report', addresses, '--view', 'memory']).accesses > 0);
  });

  it("says when a counter misses the kernel's time", function () {
    requiresHardware(
      this,
      +readFileSync('/proc/sys/kernel/perf_event_paranoid', 'utf8') === 2,
      'users may sample the kernel',
    );
    const { stderr } = record(['--', 'dd', 'if=/dev/urandom', 'of=/dev/null', 'bs=1M', 'count=100'], {
      rights: ['user'],
      env: counters(),
    });
    assert.match(stderr, /About \d+% of the CPU time has no samples. This user may not sample the kernel/);
  });
});
