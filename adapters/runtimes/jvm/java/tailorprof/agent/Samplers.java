package tailorprof.agent;

import java.io.IOException;
import java.util.Arrays;
import java.util.Collection;
import java.util.List;

/** Opens the sampler that was asked for, or the best one that can run here. */
public final class Samplers {
  public static final List<String> NAMES = Arrays.asList("auto", "llss", "llss-timer", "async-profiler", "jfr");

  private static final List<String> BEST_FIRST = Arrays.asList("llss", "async-profiler", "jfr");

  private Samplers() {}

  /** The reasons why better samplers could not run go into {@code obstacles}. */
  static Sampler open(Options options, Collection<String> obstacles) {
    for (String name : "auto".equals(options.sampler) ? BEST_FIRST : Arrays.asList(options.sampler)) {
      try {
        return open(name, options, obstacles);
      } catch (IOException | LinkageError | IllegalStateException unavailable) {
        String title = name.startsWith("llss") ? "the low-level sampler" : "jfr".equals(name) ? "JFR" : name;
        obstacles.add(title + " cannot run (" + unavailable.getMessage() + ")");
      }
    }
    throw new Failsafe.Obstacle(String.join(", and ", obstacles));
  }

  private static Sampler open(String name, Options options, Collection<String> obstacles) throws IOException {
    boolean all = options.threads == Options.Threads.ALL;
    if ("jfr".equals(name)) {
      return new RecordedSampler(FlightRecorder.open(options.period()), options.period(), all);
    }
    if ("async-profiler".equals(name)) {
      return new RecordedSampler(new AsyncProfiler(options.asyncProfiler, options.period()), options.period(), all);
    }
    return new LowLevelSampler(options.period(), "llss".equals(name), obstacles);
  }
}
