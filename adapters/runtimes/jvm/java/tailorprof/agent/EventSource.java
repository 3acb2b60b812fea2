package tailorprof.agent;

import java.io.IOException;
import java.nio.file.Path;
import java.time.Instant;
import java.util.List;
import java.util.function.Consumer;
import jdk.jfr.consumer.RecordedEvent;
import jdk.jfr.consumer.RecordingFile;

/** A profiler that samples every thread by itself, and whose samples are JFR's events. */
interface EventSource {
  String EVENT = "jdk.ExecutionSample";

  String name();

  List<String> warnings();

  /** Hands over the new events. Returns the value of System.nanoTime() up to which none is missing. */
  long take(Consumer<RecordedEvent> consumer, boolean last) throws IOException;

  void close() throws IOException;

  static void read(Path file, Consumer<RecordedEvent> consumer) throws IOException {
    try (RecordingFile events = new RecordingFile(file)) {
      while (events.hasMoreEvents()) {
        RecordedEvent event = events.readEvent();
        if (EVENT.equals(event.getEventType().getName())) {
          consumer.accept(event);
        }
      }
    }
  }

  static long epochNanos(Instant instant) {
    return instant.getEpochSecond() * 1_000_000_000L + instant.getNano();
  }
}
