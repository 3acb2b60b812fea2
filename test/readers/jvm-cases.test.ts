import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { jdkTool, requiresJdk } from '../jvm/java-programs.js';
import { tailorprofJson } from '../support/command-line.js';
import { scratchFolder } from '../support/paths.js';
import { requires } from '../support/requirements.js';

const source = `
import java.lang.management.ManagementFactory;
import java.util.concurrent.locks.LockSupport;
import one.profiler.Span;

public class Work {
  static volatile Object sink;
  static final Object gate = new Object();
  static long cpu() { return ManagementFactory.getThreadMXBean().getCurrentThreadCpuTime(); }
  static void spin(long milliseconds) {
    long x = 1;
    for (long until = cpu() + milliseconds * 1000000; cpu() < until;) for (int i = 0; i < 500000; i++) x = x * 31 + (x >>> 7);
    sink = x;
  }
  static void allocate() { for (int i = 0; i < 200000; i++) sink = new byte[2000]; }
  static void enter() { synchronized (gate) { sink = gate; } }
  public static void main(String[] arguments) throws Exception {
    Thread sleeper = new Thread(() -> { while (true) LockSupport.park(); }, "sleeper");
    sleeper.setDaemon(true);
    sleeper.start();
    switch (arguments[0]) {
      case "spin": spin(1500); break;
      case "allocate": allocate(); break;
      case "malloc": for (int i = 0; i < 200; i++) sink = java.nio.ByteBuffer.allocateDirect(1 << 20); break;
      case "block":
        Thread blocked = new Thread(Work::enter);
        synchronized (gate) {
          blocked.start();
          while (blocked.getState() != Thread.State.BLOCKED) Thread.yield();
          Thread.sleep(400);
        }
        blocked.join();
        break;
      default:
        long outer = Span.start();
        spin(300);
        long inner = Span.start();
        spin(900);
        Span.end(inner, "inner");
        Span.end(outer, "outer");
    }
  }
}`;

describe('what people record with async-profiler', () => {
  const { TAILORPROF_ASYNC_PROFILER: newest, TAILORPROF_ASYNC_PROFILER_3: old } = process.env;
  let classPath: string;

  before(function () {
    requiresJdk(this);
    requires(this, newest && old, 'TAILORPROF_ASYNC_PROFILER and its _3 do not name their folders');
    const cwd = scratchFolder();
    writeFileSync(join(cwd, 'Work.java'), source);
    classPath = `${cwd}:${join(newest, 'async-profiler.jar')}`;
    jdkTool('javac', ['-cp', classPath, join(cwd, 'Work.java')]);
  });

  function record(profiler: string, options: string, work: string) {
    const file = join(scratchFolder(), 'run.jfr');
    const agent = `-agentpath:${join(profiler, 'libasyncProfiler.so')}=start,${options},file=${file}`;
    jdkTool('java', [agent, '-cp', classPath, 'Work', work]);
    return (...flags: string[]) => tailorprofJson(['report', file, ...flags]);
  }
  const weightOf = ({ components }, name: string) => components.find((each) => each.name.includes(name))?.weight ?? 0;
  // The sampled amounts are at least 120 samples each, taken at fixed steps, so a fifth is a wide margin.
  const assertNear = (actual: number, expected: number) =>
    assert.ok(Math.abs(actual / expected - 1) < 0.2, `${actual} is not ${expected}`);

  it('keeps wall time apart from the CPU time that version 3 mixes it with', () => {
    const report = record(old, 'event=itimer,interval=10ms,wall=50ms', 'spin');
    const cpu = report('--level', 'thread');
    assertNear(weightOf(report('--level', 'symbol'), 'Work.spin'), 1.5e9);
    assert.ok(weightOf(cpu, 'sleeper') < 5e7);
    assert.ok(weightOf(report('--level', 'thread', '--event', 'profiler.WallClockSample'), 'sleeper') > 1e9);
  });

  for (const timer of ['ctimer', 'itimer']) {
    it(`gives the CPU time really used where ${timer} is asked for more than the kernel's tick`, () => {
      assertNear(
        weightOf(record(newest, `event=${timer},interval=1ms`, 'spin')('--level', 'symbol'), 'Work.spin'),
        1.5e9,
      );
    });
  }

  it('gives allocations in bytes', () => {
    const report = record(newest, 'event=alloc', 'allocate')('--level', 'symbol');
    assert.equal(report.unit, 'bytes');
    assertNear(weightOf(report, 'Work.allocate'), 200_000 * 2016);
  });

  it('gives native memory in bytes', () => {
    const report = record(newest, 'nativemem=0', 'malloc')('--level', 'thread', '--event', 'profiler.Malloc');
    assert.equal(report.unit, 'bytes');
    assertNear(report.components[0].weight, 200 * 2 ** 20);
  });

  it('gives the time spent at a lock', () => {
    const report = record(newest, 'event=lock', 'block')('--level', 'symbol', '--event', 'jdk.JavaMonitorEnter');
    assert.equal(report.unit, 'nanoseconds');
    assert.ok(weightOf(report, 'Work.enter') > 3.9e8 && weightOf(report, 'Work.enter') < 2e9);
  });

  it('gives each sample to its innermost span', () => {
    const report = record(newest, 'event=ctimer,interval=1ms', 'spans')('--level', 'span');
    const [inner, outer] = [weightOf(report, 'inner'), weightOf(report, 'outer')];
    assertNear(inner / (inner + outer), 0.75);
  });
});
