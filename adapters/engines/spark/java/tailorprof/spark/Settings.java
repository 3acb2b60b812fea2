package tailorprof.spark;

import java.util.Arrays;
import java.util.List;
import java.util.function.Function;
import org.apache.spark.SparkConf;
import org.apache.spark.network.util.JavaUtils;
import org.apache.spark.util.Utils;
import tailorprof.agent.Failsafe;
import tailorprof.agent.Frame;
import tailorprof.agent.Options;
import tailorprof.agent.Samplers;

/** The spark.tailorprof.* settings. A bad value is an obstacle to profiling, never to the job. */
final class Settings {
  private static final String PREFIX = "spark.tailorprof.";

  private final SparkConf conf;

  Settings(SparkConf conf) {
    this.conf = conf;
  }

  /** Reads all settings, so that the driver reports a bad one before any executor meets it. */
  void check() {
    folder();
    options("", 0);
    samplesPython();
    rollBytes();
    rollMillis();
    keptFiles();
  }

  String folder() {
    String folder = Agent.folder() != null ? Agent.folder() : conf.get(PREFIX + "dir", "");
    if (folder.isEmpty()) {
      throw new Failsafe.Obstacle(PREFIX + "dir must name the folder for the recording");
    }
    return folder;
  }

  /** How to sample the JVM with this executor id. */
  Options options(String id, long origin) {
    Options options = new Options();
    options.id = id;
    options.host = Utils.localHostName();
    options.origin = origin;
    options.sampler = choice("sampler", Samplers.NAMES);
    options.asyncProfiler = conf.get(PREFIX + "asyncProfiler", null);
    options.frequency = frequency();
    options.allocation = "allocation".equals(choice("event", Arrays.asList("wall-clock", "cpu-clock", "allocation")));
    options.wallClock = !"cpu-clock".equals(conf.get(PREFIX + "event", ""));
    options.sendMillis = sendMillis();
    options.threads = taskFraction() < 1 ? Options.Threads.WORKING : Options.Threads.STARTED;
    options.outside = Frame.marker("outside queries");
    return options;
  }

  boolean samplesPython() {
    return "true".equals(choice("python", Arrays.asList("true", "false")));
  }

  /** The first choice is the default. */
  private String choice(String key, List<String> choices) {
    String value = conf.get(PREFIX + key, choices.get(0));
    if (!choices.contains(value)) {
      throw new Failsafe.Obstacle(PREFIX + key + " is \"" + value + "\", and must be one of " + choices);
    }
    return value;
  }

  int frequency() {
    return (int) number("frequency", "99", Integer::valueOf, 1, 5000, "a whole number from 1 to 5000");
  }

  double taskFraction() {
    return number("taskFraction", "1", Double::valueOf, 0, 1, "a number from 0 to 1");
  }

  long sendMillis() {
    return (long) number("sendInterval", "2s", JavaUtils::timeStringAsMs, 100, 60_000, "a time from 100ms to 60s");
  }

  long rollBytes() {
    return (long) number("rolling.size", "64m", JavaUtils::byteStringAsBytes, 1, Long.MAX_VALUE, "a size such as 64m");
  }

  long rollMillis() {
    return (long) number("rolling.interval", "10min", JavaUtils::timeStringAsMs, 1000, 1e12, "a time of 1s or more");
  }

  /** 0 keeps all. */
  int keptFiles() {
    return (int) number("rolling.keep", "0", Integer::valueOf, 0, Integer.MAX_VALUE, "a number of files");
  }

  private double number(
      String key, String preset, Function<String, Number> parser, double least, double most, String expected) {
    String text = conf.get(PREFIX + key, preset);
    double value;
    try {
      value = parser.apply(text.trim()).doubleValue();
    } catch (IllegalArgumentException unreadable) {
      value = Double.NaN;
    }
    if (value >= least && value <= most) {
      return value;
    }
    throw new Failsafe.Obstacle(PREFIX + key + " is \"" + text + "\", and must be " + expected);
  }
}
