package tailorprof.agent;

import java.io.File;
import java.util.Arrays;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;
import java.util.function.Predicate;
import java.util.regex.Pattern;

/**
 * Accounts for the threads that no sampler sees: the collector's, the compilers', and those of native libraries. It
 * reads their CPU clocks from Linux, and counts one sample for each period that they have run.
 */
final class UnsampledThreads {
  private static final int POLLS_PER_LISTING = 4;
  private static final int LONGEST_NATIVE_NAME = 15;
  private static final Pattern COLLECTOR = Pattern.compile("(Par)?GC |G1 |[XZ](Worker|Driver)|Shenandoah|VM Thread");
  private static final Pattern COMPILER = Pattern.compile("C[12] Compiler|JVMCI|Sweeper");
  /** The reader's dictionary for the JVM knows these names. */
  private static final Frame COLLECTION = Frame.marker("garbage collection");
  private static final Frame COMPILATION = Frame.marker("JIT compilation");
  private static final String OTHER = "not sampled: ";

  /** Takes the periods that threads of one kind have run. */
  interface Counter {
    /** Threads that Java does not know {@code mayHelp} the threads that are at work, as those of a native engine do. */
    void add(Frame kind, long count, boolean mayHelp);
  }

  private static final class Clock {
    private long cpuTime;
    private boolean isActive = true;
  }

  private final long period;
  private final Predicate<String> isSampled;
  private final boolean countsOthers;
  private final Map<String, Clock> clocks = new HashMap<>();
  /** Nanoseconds that have not yet made a whole period. */
  private final Map<Frame, Double> pending = new HashMap<>();
  private final Set<Frame> helpers = new HashSet<>();
  private final Set<String> javaNames = new HashSet<>();
  private long polls;

  /** Without {@code countsOthers}, only the collector and the compilers are counted. */
  UnsampledThreads(long period, Predicate<String> isSampled, boolean countsOthers) {
    this.countsOthers = countsOthers;
    this.period = period;
    this.isSampled = isSampled;
    poll((kind, count, mayHelp) -> { }, 0);
  }

  /** Counts {@code share} of the time used since the last call: the part that is owed to sampled work. */
  void poll(Counter counter, double share) {
    boolean readsAll = polls++ % POLLS_PER_LISTING == 0;
    if (readsAll) {
      listThreads();
    }
    clocks.forEach((id, clock) -> {
      Threads.Status status = (readsAll || clock.isActive) && !isSampled.test(id) ? Threads.Status.of(id) : null;
      clock.isActive = status != null && status.cpuTime > clock.cpuTime;
      if (clock.isActive) {
        pending.merge(kindOf(status.name), share * (status.cpuTime - clock.cpuTime), Double::sum);
        clock.cpuTime = status.cpuTime;
      }
    });
    pending.replaceAll((kind, nanos) -> {
      long count = (long) (nanos / period);
      if (count > 0 && (countsOthers || kind == COLLECTION || kind == COMPILATION)) {
        counter.add(kind, count, helpers.contains(kind));
      }
      return nanos - count * period;
    });
  }

  /** Makes the next poll look at every thread. */
  void catchUp() {
    polls = 0;
  }

  private Frame kindOf(String name) {
    if (COMPILER.matcher(name).lookingAt()) {
      return COMPILATION;
    }
    if (COLLECTOR.matcher(name).lookingAt()) {
      return COLLECTION;
    }
    Frame kind = Frame.marker(OTHER + name.replaceAll("\\d+", "*"));
    if (!javaNames.contains(name) && !name.matches("java|VM .*|Service Thread|Monitor Deflati.*|JFR .*")) {
      helpers.add(kind);
    }
    return kind;
  }

  private void listThreads() {
    String[] ids = new File("/proc/self/task").list();
    if (ids == null) {
      return;
    }
    clocks.keySet().retainAll(new HashSet<>(Arrays.asList(ids)));
    Arrays.stream(ids).forEach(id -> clocks.computeIfAbsent(id, key -> new Clock()));
    javaNames.clear();
    for (Thread thread : Threads.all()) {
      String name = thread.getName();
      javaNames.add(name.substring(0, Math.min(name.length(), LONGEST_NATIVE_NAME)));
    }
  }
}
