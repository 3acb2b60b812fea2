package tailorprof.spark;

import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicLong;
import tailorprof.agent.Threads;

/** What the driver does for one query. It begins with the analysis, long before the query has a number. */
final class DriverWork {
  private static final AtomicLong NUMBERS = new AtomicLong();

  final long number = NUMBERS.getAndIncrement();
  private final AtomicBoolean claimed = new AtomicBoolean();
  private final long thread = Thread.currentThread().getId();
  private final long cpuAtStart = Threads.cpuTime(thread);
  private volatile String description;
  private volatile long phaseNanos;
  private volatile long preparationNanos = -1;
  private volatile long executionMillis;

  /** Its spans count as the tasks of a stage with this id. */
  String stage() {
    return "driver-" + number;
  }

  /** True for the first that asks. */
  boolean claim() {
    return claimed.compareAndSet(false, true);
  }

  boolean isClaimed() {
    return claimed.get();
  }

  String description() {
    return description;
  }

  void describe(String text) {
    description = text;
  }

  void addPhase(long nanos) {
    phaseNanos += nanos;
  }

  void beginExecution() {
    if (executionMillis == 0) {
      preparationNanos = preparationNanos();
      executionMillis = System.currentTimeMillis();
    }
  }

  /** When its first execution began, in milliseconds of the epoch. 0 if none has. */
  long executionMillis() {
    return executionMillis;
  }

  /** How long it took before that, without the time in which the user's program did something else or nothing. */
  long preparationNanos() {
    return preparationNanos >= 0 ? preparationNanos : Math.max(phaseNanos, Threads.cpuTime(thread) - cpuAtStart);
  }
}
