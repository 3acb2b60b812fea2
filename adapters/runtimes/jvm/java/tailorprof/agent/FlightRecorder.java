package tailorprof.agent;

import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.lang.reflect.Method;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import jdk.jfr.EventSettings;
import jdk.jfr.Recording;
import jdk.jfr.consumer.RecordedEvent;

/** The JDK Flight Recorder, which needs no privilege and no native code of ours. */
abstract class FlightRecorder implements EventSource {
  static EventSource open(long periodNanos) {
    Duration period = Duration.ofMillis(Math.max(1, Math.round(periodNanos / 1e6)));
    try {
      return new Streamed(period);
    } catch (ReflectiveOperationException beforeJava14) {
      return new Restarted(period);
    }
  }

  @Override
  public String name() {
    return "jfr";
  }

  @Override
  public List<String> warnings() {
    List<String> warnings = new ArrayList<>();
    warnings.add("JFR sees only Java code, so native cost, such as compression, is misplaced: it is spread over the "
        + "Java code of its stage or thread.");
    List<String> flags = ManagementFactory.getRuntimeMXBean().getInputArguments();
    if (flags.lastIndexOf("-XX:+DebugNonSafepoints") <= flags.lastIndexOf("-XX:-DebugNonSafepoints")) {
      warnings.add("The JVM ran without -XX:+UnlockDiagnosticVMOptions -XX:+DebugNonSafepoints, so lines, and with "
          + "them the operators of a fused stage, are unreliable.");
    }
    return warnings;
  }

  /** Follows one recording. It uses reflection so that the jar also builds with an older JDK. */
  private static final class Streamed extends FlightRecorder {
    /** JFR hands events over once a second. */
    private static final long DELAY_NANOS = 2_500_000_000L;

    private final Queue<RecordedEvent> events = new ConcurrentLinkedQueue<>();
    private final Semaphore flushes = new Semaphore(0);
    private final AutoCloseable stream;

    Streamed(Duration period) throws ReflectiveOperationException {
      Class<?> type = Class.forName("jdk.jfr.consumer.RecordingStream");
      stream = (AutoCloseable) type.getConstructor().newInstance();
      ((EventSettings) type.getMethod("enable", String.class).invoke(stream, EVENT)).withPeriod(period);
      type.getMethod("setMaxAge", Duration.class).invoke(stream, Duration.ofMinutes(1));
      type.getMethod("setReuse", boolean.class).invoke(stream, false);
      Consumer<RecordedEvent> keep = events::add;
      type.getMethod("onEvent", String.class, Consumer.class).invoke(stream, EVENT, keep);
      type.getMethod("onFlush", Runnable.class).invoke(stream, (Runnable) flushes::release);
      // The stream's own thread would keep the JVM from ending.
      Method start = type.getMethod("start");
      Threads.startDaemon("recorder", () -> start.invoke(stream));
    }

    @Override
    public long take(Consumer<RecordedEvent> consumer, boolean last) {
      flushes.drainPermits();
      try {
        boolean isWhole = last && flushes.tryAcquire(1200, TimeUnit.MILLISECONDS);
        for (RecordedEvent event = events.poll(); event != null; event = events.poll()) {
          consumer.accept(event);
        }
        return System.nanoTime() - (isWhole ? 0 : DELAY_NANOS);
      } catch (InterruptedException interrupted) {
        Thread.currentThread().interrupt();
        return System.nanoTime();
      }
    }

    @Override
    public void close() throws IOException {
      try {
        stream.close();
      } catch (Exception failure) {
        throw new IOException(failure);
      }
    }
  }

  /** Reads one recording after another. Each adds a chunk to any recording that the program makes itself. */
  private static final class Restarted extends FlightRecorder {
    private final Duration period;
    private Recording recording;

    Restarted(Duration period) {
      this.period = period;
      recording = begin();
    }

    private Recording begin() {
      Recording next = new Recording();
      next.setName("tailorprof");
      next.enable(EVENT).withPeriod(period);
      next.start();
      return next;
    }

    @Override
    public long take(Consumer<RecordedEvent> consumer, boolean last) throws IOException {
      Path file = Files.createTempFile("tailorprof", ".jfr");
      try (Recording finished = recording) {
        long now = System.nanoTime();
        finished.stop();
        recording = begin();
        finished.dump(file);
        EventSource.read(file, consumer);
        return now;
      } catch (IllegalStateException stoppedByExit) {
        return System.nanoTime();
      } finally {
        Files.deleteIfExists(file);
      }
    }

    @Override
    public void close() {
      recording.close();
    }
  }
}
