package tailorprof.agent;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CopyOnWriteArraySet;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.function.DoubleSupplier;
import tailorprof.jvm.Json;

/** The sampling of one JVM. An engine says what its threads work on, and a {@link Shipper} takes the messages away. */
public final class Sampling {
  /** Longer than any sampler holds a sample back after a message was due. */
  private static final long DELAY_NANOS = TimeUnit.SECONDS.toNanos(10);

  private final Options options;
  private final Records records;
  private final SpanLog log = new SpanLog();
  private final Set<String> warnings = new CopyOnWriteArraySet<>();
  private final List<String> obstacles = new ArrayList<>();
  private final Sampler sampler;
  /** Threads are sampled between their spans too. */
  private final boolean staysOn;
  private final WallClock wallClock;
  private final UnsampledThreads unsampled;
  private volatile Runnable onThreadStart = () -> { };
  private volatile Consumer<List<Frame>> frameNamer = stack -> { };
  private volatile Helpers helpers;
  private volatile DoubleSupplier sampledShare = () -> 1;
  private volatile boolean closed;
  private SampleBuffer buffer;
  private long lastPoll = System.nanoTime();
  private long helped;

  /** Starts at once. */
  public Sampling(Options options, Records records) {
    this.options = options;
    this.records = records;
    buffer = new SampleBuffer(options.origin);
    sampler = Samplers.open(options, obstacles);
    warnings.addAll(sampler.warnings());
    if (options.allocation && !sampler.sampleAllocations()) {
      warn("Allocations were not sampled. That needs the low-level sampler and Java 11 or later.");
    }
    boolean hearsOfThreads = sampler.onThreadStart(this::threadStarted, () -> log.switchTo(null, null));
    staysOn = options.threads == Options.Threads.ALL || options.threads == Options.Threads.STARTED && hearsOfThreads;
    if (staysOn) {
      sampleThisThread(0);
    }
    boolean coversAll = options.threads == Options.Threads.ALL && !hearsOfThreads;
    unsampled = new UnsampledThreads(options.period(), log::isSampled, !coversAll);
    wallClock = options.wallClock ? new WallClock(sampler, log, options) : null;
  }

  public void warn(String message) {
    warnings.add(message);
  }

  /** Runs this on each thread that starts, if the sampler hears of them. */
  public void onThreadStart(Runnable action) {
    onThreadStart = action;
  }

  /** Shows each stack to the engine, which may give its frames second names. The innermost frame comes first. */
  public void nameFrames(Consumer<List<Frame>> namer) {
    frameNamer = namer;
  }

  public void setHelpers(Helpers processes) {
    helpers = processes;
  }

  /** For an engine that samples only some of its work: the part of the collector's and compilers' time to count. */
  public void setSampledShare(DoubleSupplier share) {
    sampledShare = share;
  }

  /**
   * The calling thread works on this from now on. Spans of one group run the same code. The marker goes under the
   * thread's stacks, and may be null.
   */
  public void begin(Span span, int group, Frame marker) {
    if (!closed) {
      log.switchTo(span, marker);
      sampleThisThread(group);
    }
  }

  public void mark(Frame marker) {
    if (!closed) {
      log.mark(marker);
    }
  }

  /** The calling thread's span is over. It need not have one. */
  public void end() {
    if (log.at(Thread.currentThread().getId(), Long.MAX_VALUE).span != null) {
      log.switchTo(null, null);
      if (!staysOn) {
        sampler.stopThread();
      }
    }
  }

  private void sampleThisThread(int group) {
    log.enrol();
    sampler.startThread(group);
  }

  private void threadStarted() {
    Failsafe.run(() -> {
      // A native thread that calls into Java has no class loader, and its stack says nothing of what it works for.
      boolean isJavas = Thread.currentThread().getContextClassLoader() != null;
      if (staysOn && (isJavas || options.threads == Options.Threads.ALL)) {
        sampleThisThread(0);
      }
      onThreadStart.run();
    });
  }

  Options options() {
    return options;
  }

  /** Gathers what is new. Only the shipper's thread calls this and the methods below. */
  void poll(Sampler.Occasion occasion) throws IOException {
    if (occasion == Sampler.Occasion.LAST) {
      unsampled.catchUp();
    }
    long now = System.nanoTime();
    unsampled.poll((kind, count, mayHelp) -> addUnsampled(kind, count, mayHelp, now), sampledShare.getAsDouble());
    lastPoll = now;
    // The helpers come first, since waiting for one counts only as long as it has not been heard of.
    if (helpers != null) {
      helpers.drain(new HelpersSamples());
    }
    sampler.drain(new OwnSamples(), occasion);
    if (wallClock != null) {
      wallClock.drain(new OwnSamples(), horizon());
    }
  }

  /** The spans that were at work take turns at the time of threads that may have helped them. */
  private void addUnsampled(Frame kind, long count, boolean mayHelp, long now) {
    List<Frame> stack = Collections.singletonList(kind);
    List<Span> working = mayHelp ? log.since(lastPoll) : new ArrayList<>();
    working.removeIf(span -> !span.waits);
    if (working.isEmpty()) {
      buffer.add(Event.CPU, SampleBuffer.NO_THREAD, now, count, count * options.period(), stack, null);
      return;
    }
    for (long each = 0; each < count; each++) {
      Span span = working.get((int) (helped++ % working.size()));
      buffer.add(Event.CPU, span.threadId(), span.nearest(now), 1, options.period(), stack, null);
      log.addHelperCpu(span, options.period());
    }
  }

  private long horizon() {
    return System.nanoTime() - 2 * TimeUnit.MILLISECONDS.toNanos(options.sendMillis) - DELAY_NANOS;
  }

  /** Records, and the number of samples that are lost if they are. */
  static final class Message {
    final ByteArrayOutputStream records = new ByteArrayOutputStream();
    long samples;
  }

  Message takeMessage(long lostEarlier) throws IOException {
    SampleBuffer samples = buffer;
    buffer = new SampleBuffer(options.origin);
    samples.addLost(lostEarlier);
    List<Map<String, Object>> spans = log.takeChanged(options.origin, horizon());
    Message message = new Message();
    message.samples = samples.total();
    if (spans.isEmpty() && message.samples == 0) {
      return message;
    }
    Map<String, Object> threads = Json.object(
        "executor", options.id,
        "host", options.host,
        "pid", Threads.processId(),
        "sampler", sampler.name(),
        "obstacle", obstacles.isEmpty() ? null : String.join(", and ", obstacles),
        "frequency", options.frequency,
        "warnings", warnings,
        "spans", spans);
    threads.putAll(helpers == null ? Collections.emptyMap() : helpers.takeNotes());
    message.records.write(records.encode(Records.THREADS, Json.text(threads)));
    message.records.write(records.encode(Records.SAMPLES, samples.toJson(options.id, describe(samples.threads()))));
    return message;
  }

  private Map<Long, List<Object>> describe(Set<Long> threads) {
    Map<Long, List<Object>> described = new HashMap<>();
    for (long thread : threads) {
      SpanLog.Timeline timeline = log.timelineOf(thread);
      Long systemId = timeline == null || timeline.nativeId == null ? null : Long.valueOf(timeline.nativeId);
      described.put(thread,
          timeline != null ? Arrays.asList(timeline.thread.getName(), systemId) : sampler.describe(thread));
    }
    return described;
  }

  void close() throws IOException {
    closed = true;
    if (wallClock != null) {
      wallClock.close();
    }
    sampler.close();
  }

  private abstract class BufferedSamples implements Sink {
    @Override
    public void addLost(long count) {
      buffer.addLost(count);
    }
  }

  /** Samples of this JVM's threads. */
  private final class OwnSamples extends BufferedSamples {
    @Override
    public void add(Event event, long thread, long time, long weight, List<Frame> sampled) {
      if (event == Event.WALL && helpers != null && helpers.isAwaited(sampled)) {
        return;
      }
      List<Frame> stack = new ArrayList<>(sampled);
      frameNamer.accept(stack);
      SpanLog.Activity activity = log.at(thread, time);
      Frame marker = activity.span == null ? options.outside : activity.marker;
      buffer.add(event, thread, time, 1, weight, stack, marker);
      boolean isWorking = activity.span != null || options.threads == Options.Threads.ALL;
      long running = event == Event.CPU && wallClock != null && isWorking ? wallClock.takeRunning(thread, time) : 0;
      if (running > 0) {
        buffer.add(Event.WALL, thread, time, 1, running, stack, marker);
      }
    }
  }

  private final class HelpersSamples extends BufferedSamples {
    @Override
    public void add(Event event, long thread, long time, long weight, List<Frame> stack) {
      Span span = log.at(thread, time).span;
      if (span != null && (event != Event.WALL || wallClock != null)) {
        buffer.add(event, thread, time, 1, weight, stack, null);
        log.addHelperCpu(span, event == Event.CPU ? weight : 0);
      }
    }
  }
}
