package tailorprof.agent;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.locks.LockSupport;

/**
 * Samples the whole time of the threads that are at work, without a signal that would cut a system call short. At each
 * tick it asks Linux for a thread's state. One that sleeps has its stack read. One that runs, or waits for a CPU, would
 * show a stack only at a safepoint, so the tick goes to its next CPU sample.
 */
final class WallClock {
  private static final int CPU_PERIODS_PER_TICK = 4;
  private static final long SHORTEST_TICK = 5_000_000;

  private final Sampler sampler;
  private final SpanLog log;
  private final long period;
  private final boolean allThreads;
  private final List<Tick> waits = new ArrayList<>();
  private final Map<Long, Deque<Tick>> runs = new HashMap<>();
  /** By thread. The stack is the same for as long as the thread's CPU clock stands still. */
  private Map<Long, Tick> lastTicks = new HashMap<>();
  private volatile boolean closed;

  private static final class Tick {
    private long thread;
    private long time;
    private long weight;
    private long cpuTime;
    private List<Frame> stack;
  }

  WallClock(Sampler sampler, SpanLog log, Options options) {
    this.sampler = sampler;
    this.log = log;
    period = Math.max(SHORTEST_TICK, CPU_PERIODS_PER_TICK * options.period());
    allThreads = options.threads == Options.Threads.ALL;
    Threads.startDaemon("wall clock", this::tickUntilClosed);
  }

  private void tickUntilClosed() {
    for (long before = System.nanoTime(); !closed; ) {
      // An even rate could keep step with the program's own.
      LockSupport.parkNanos(ThreadLocalRandom.current().nextLong(period / 2, period * 3 / 2));
      long now = System.nanoTime();
      Map<Long, Tick> ticks = new HashMap<>();
      for (Span span : log.running()) {
        ticks.put(span.threadId(), look(span.thread, span.waits, now - before));
      }
      for (Thread thread : allThreads ? Threads.all() : new ArrayList<Thread>()) {
        // Daemons are mostly idle pools, whose waiting would drown the program's.
        ticks.put(thread.getId(), look(thread, !thread.isDaemon(), now - before));
      }
      lastTicks = ticks;
      before = now;
    }
  }

  private Tick look(Thread thread, boolean countsWaiting, long weight) {
    Tick tick = new Tick();
    tick.thread = thread.getId();
    tick.time = System.nanoTime();
    tick.weight = weight;
    tick.cpuTime = Threads.cpuTime(tick.thread);
    Tick last = lastTicks.get(tick.thread);
    boolean stoodStill = last != null && last.cpuTime == tick.cpuTime;
    if (stoodStill && last.stack != null) {
      tick.stack = last.stack;
    } else if (isRunnable(thread, stoodStill)) {
      synchronized (this) {
        runs.computeIfAbsent(tick.thread, key -> new ArrayDeque<>()).add(tick);
      }
    } else if (countsWaiting) {
      tick.stack = sampler.stackOf(thread);
    }
    if (tick.stack != null && !tick.stack.isEmpty() && countsWaiting) {
      synchronized (this) {
        waits.add(tick);
      }
    }
    return tick;
  }

  private boolean isRunnable(Thread thread, boolean stoodStill) {
    SpanLog.Timeline timeline = log.timelineOf(thread.getId());
    Threads.Status status = timeline == null || timeline.nativeId == null ? null : Threads.Status.of(timeline.nativeId);
    return status != null ? status.isRunnable : !stoodStill && thread.getState() == Thread.State.RUNNABLE;
  }

  /** The weight of the ticks up to this time that found the thread running, and that no earlier sample has taken. */
  synchronized long takeRunning(long thread, long time) {
    long weight = 0;
    for (Deque<Tick> ticks = runs.get(thread); ticks != null && !ticks.isEmpty() && ticks.peek().time <= time; ) {
      weight += ticks.poll().weight;
    }
    return weight;
  }

  /** Hands over the ticks that found a thread waiting, and forgets those that no CPU sample took before the horizon. */
  void drain(Sink sink, long horizon) {
    List<Tick> taken;
    synchronized (this) {
      taken = new ArrayList<>(waits);
      waits.clear();
      runs.values().forEach(ticks -> ticks.removeIf(tick -> tick.time < horizon));
      runs.values().removeIf(Deque::isEmpty);
    }
    taken.forEach(tick -> sink.add(Event.WALL, tick.thread, tick.time, tick.weight, tick.stack));
  }

  void close() {
    closed = true;
  }
}
