package tailorprof.agent;

import java.io.IOException;
import java.net.InetAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.Paths;
import java.util.concurrent.TimeUnit;

/** How one JVM is sampled. */
public final class Options {
  /** Tells the JVM from the others of its application. */
  public String id;
  public String host;
  /** The value of System.nanoTime() that the application's times count from. */
  public long origin;
  /** A sampler's name, or "auto" for the best that can run. */
  public String sampler = "auto";
  /** The jar of async-profiler, unless it is on the class path. */
  public String asyncProfiler;
  public int frequency;
  public boolean wallClock;
  public boolean allocation;
  public long sendMillis;
  public Threads threads;
  /** Put under the stacks of threads that are in no span. May be null. */
  public Frame outside;

  /** The threads that are sampled. */
  public enum Threads {
    /** Only those in spans. */
    WORKING,
    /** Also those that Java starts from now on, where the sampler hears of them. */
    STARTED,
    /** All, in a program that has no spans. */
    ALL
  }

  /** This machine's name. Asking Java could take seconds, as it looks the name up. */
  public static String hostName() throws IOException {
    Path name = Paths.get("/proc/sys/kernel/hostname");
    return Files.exists(name) ? Files.readAllLines(name).get(0) : InetAddress.getLocalHost().getHostName();
  }

  long period() {
    return TimeUnit.SECONDS.toNanos(1) / frequency;
  }
}
