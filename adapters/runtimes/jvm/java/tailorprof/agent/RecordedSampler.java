package tailorprof.agent;

import java.io.IOException;
import java.time.Instant;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Deque;
import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import jdk.jfr.consumer.RecordedEvent;
import jdk.jfr.consumer.RecordedFrame;
import jdk.jfr.consumer.RecordedMethod;
import jdk.jfr.consumer.RecordedStackTrace;
import jdk.jfr.consumer.RecordedThread;

/**
 * Weighs the events of JFR or async-profiler. Neither keeps to its rate, so a thread's samples of one group share the
 * CPU time that it really used for that group.
 */
final class RecordedSampler implements Sampler {
  private final EventSource source;
  private final long period;
  private final boolean allThreads;
  private final Map<Long, Turn> running = new HashMap<>();
  /** Of the threads in the last drain. */
  private final Map<Long, RecordedThread> described = new HashMap<>();
  /** The oldest first. The last is the present one, and the others wait for their events. */
  private final Deque<Stretch> stretches = new ArrayDeque<>();

  RecordedSampler(EventSource source, long period, boolean allThreads) {
    this.source = source;
    this.period = period;
    this.allThreads = allThreads;
    stretches.add(new Stretch(System.nanoTime()));
  }

  /** One task's time on a thread, or the part of it that lies in one stretch. */
  private static final class Turn {
    private int group;
    private long until = Long.MAX_VALUE;
    private long cpuAtStart;
    private long cpu;
    private RecordedThread thread;
    private final TreeMap<Long, RecordedStackTrace> samples = new TreeMap<>();

    void add(RecordedThread sampled, long time, RecordedEvent event) {
      thread = sampled;
      samples.put(time, event.getStackTrace());
    }
  }

  /** The time between two messages. */
  private static final class Stretch {
    private final long from;
    private long until = Long.MAX_VALUE;
    /** Each thread's turns, by their start. */
    private final Map<Long, TreeMap<Long, Turn>> threads = new HashMap<>();

    Stretch(long from) {
      this.from = from;
    }

    Turn begin(long thread, long time) {
      return threads.computeIfAbsent(thread, key -> new TreeMap<>()).computeIfAbsent(time, key -> new Turn());
    }
  }

  @Override
  public String name() {
    return source.name();
  }

  @Override
  public List<String> warnings() {
    return source.warnings();
  }

  @Override
  public synchronized void startThread(int group) {
    stopThread();
    start(Thread.currentThread().getId(), group, System.nanoTime());
  }

  @Override
  public synchronized void stopThread() {
    stop(Thread.currentThread().getId(), System.nanoTime());
  }

  private void start(long thread, int group, long time) {
    Turn turn = stretches.getLast().begin(thread, time);
    turn.group = group;
    turn.cpuAtStart = Threads.cpuTime(thread);
    running.put(thread, turn);
  }

  private void stop(long thread, long time) {
    Turn turn = running.remove(thread);
    if (turn != null) {
      turn.until = time;
      turn.cpu = Math.max(0, Threads.cpuTime(thread) - turn.cpuAtStart);
    }
  }

  /** Ends the present stretch for all threads. Those that are running go on in the next one. */
  private synchronized void cut() {
    long now = System.nanoTime();
    Map<Long, Integer> groups = new HashMap<>();
    running.forEach((thread, turn) -> groups.put(thread, turn.group));
    groups.keySet().forEach(thread -> stop(thread, now));
    stretches.getLast().until = now;
    stretches.add(new Stretch(now));
    if (allThreads) {
      groups.clear();
      Threads.all().forEach(thread -> groups.put(thread.getId(), 0));
    }
    groups.forEach((thread, group) -> start(thread, group, now));
  }

  @Override
  public void drain(Sink sink, Occasion occasion) throws IOException {
    if (occasion == Occasion.TICK) {
      return;
    }
    cut();
    described.clear();
    long toNanoTime = System.nanoTime() - EventSource.epochNanos(Instant.now());
    long complete = source.take(event -> place(event, toNanoTime), occasion == Occasion.LAST);
    Map<RecordedStackTrace, List<Frame>> stacks = new IdentityHashMap<>();
    for (Stretch stretch : takeStretches(occasion == Occasion.LAST ? System.nanoTime() : complete)) {
      stretch.threads.forEach((thread, turns) -> {
        Map<Integer, Long> cpu = new HashMap<>();
        Map<Integer, Integer> counts = new HashMap<>();
        for (Turn turn : turns.values()) {
          cpu.merge(turn.group, turn.cpu, Long::sum);
          counts.merge(turn.group, turn.samples.size(), Integer::sum);
        }
        turns.values().forEach(turn -> turn.samples.forEach((time, trace) -> {
          long weight = cpu.get(turn.group) > 0 ? cpu.get(turn.group) / counts.get(turn.group) : period;
          described.put(thread, turn.thread);
          sink.add(Event.CPU, thread, time, weight, stacks.computeIfAbsent(trace, RecordedSampler::framesOf));
        }));
      });
    }
  }

  @Override
  public List<Object> describe(long thread) {
    RecordedThread known = described.get(thread);
    return known == null ? null : Arrays.asList(known.getJavaName(), known.getOSThreadId());
  }

  private synchronized List<Stretch> takeStretches(long complete) {
    List<Stretch> whole = new ArrayList<>();
    while (stretches.getFirst().until <= complete) {
      whole.add(stretches.removeFirst());
    }
    return whole;
  }

  private synchronized void place(RecordedEvent event, long toNanoTime) {
    RecordedThread thread = event.getThread("sampledThread");
    long time = EventSource.epochNanos(event.getStartTime()) + toNanoTime;
    if (thread == null || thread.getJavaThreadId() <= 0 || event.getStackTrace() == null) {
      return;
    }
    for (Stretch stretch : stretches) {
      if (time >= stretch.from && time < stretch.until) {
        TreeMap<Long, Turn> turns = stretch.threads.get(thread.getJavaThreadId());
        Map.Entry<Long, Turn> turn = turns == null ? null : turns.floorEntry(time);
        if (turn != null && time < turn.getValue().until) {
          turn.getValue().add(thread, time, event);
        } else if (allThreads) {
          stretch.begin(thread.getJavaThreadId(), stretch.from).add(thread, time, event);
        }
      }
    }
  }

  private static List<Frame> framesOf(RecordedStackTrace trace) {
    List<Frame> stack = new ArrayList<>();
    for (RecordedFrame frame : trace.getFrames()) {
      RecordedMethod method = frame.getMethod();
      if (method == null || method.getType() == null) {
        stack.add(Frame.ofNative(null, null));
      } else if (frame.getType().matches("C\\+\\+|Kernel") || "()L;".equals(method.getDescriptor())) {
        // async-profiler gives a native function its library for a class.
        stack.add(Frame.ofNative(method.getName(), method.getType().getName()));
      } else {
        stack.add(Frame.ofJava(method.getType().getName(), method.getName(), null, frame.getLineNumber()));
      }
    }
    return stack;
  }

  @Override
  public void close() throws IOException {
    source.close();
  }
}
