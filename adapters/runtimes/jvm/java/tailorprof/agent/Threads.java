package tailorprof.agent;

import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.lang.management.ThreadMXBean;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Paths;
import java.util.Arrays;
import java.util.List;

/** What the JVM and Linux say of this process's threads. */
public final class Threads {
  private static final ThreadMXBean CLOCKS = ManagementFactory.getThreadMXBean();

  private Threads() {}

  /** Starts one of the profiler's own threads. The reader knows them by their names. */
  public static Thread startDaemon(String job, Failsafe.Work work) {
    Thread thread = new Thread(() -> Failsafe.run(work), "tailorprof " + job);
    thread.setDaemon(true);
    thread.start();
    return thread;
  }

  /** In nanoseconds. Negative once the thread has ended. */
  public static long cpuTime(long thread) {
    return CLOCKS.getThreadCpuTime(thread);
  }

  static List<Thread> all() {
    ThreadGroup root = Thread.currentThread().getThreadGroup();
    while (root.getParent() != null) {
      root = root.getParent();
    }
    Thread[] threads = new Thread[2 * root.activeCount() + 16];
    return Arrays.asList(threads).subList(0, root.enumerate(threads));
  }

  /** The calling thread's id in Linux, or null on another system. */
  static String nativeId() {
    return linkTarget("/proc/thread-self");
  }

  static long processId() {
    // The JVM's name also holds the host's, which can take seconds to look up.
    String id = linkTarget("/proc/self");
    return Long.parseLong(id != null ? id : ManagementFactory.getRuntimeMXBean().getName().split("@")[0]);
  }

  private static String linkTarget(String link) {
    try {
      return Files.readSymbolicLink(Paths.get(link)).getFileName().toString();
    } catch (IOException | UnsupportedOperationException notLinux) {
      return null;
    }
  }

  /** One reading of a thread's line in /proc. */
  static final class Status {
    private static final long NANOS_PER_TICK = 10_000_000;

    final String name;
    final boolean isRunnable;
    final long cpuTime;

    private Status(String line) {
      int nameEnd = line.lastIndexOf(')');
      name = line.substring(line.indexOf('(') + 1, nameEnd);
      String[] fields = line.substring(nameEnd + 2).split(" ", 14);
      isRunnable = "R".equals(fields[0]);
      cpuTime = (Long.parseLong(fields[11]) + Long.parseLong(fields[12])) * NANOS_PER_TICK;
    }

    /** Null once the thread has ended. */
    static Status of(String nativeId) {
      try {
        byte[] line = Files.readAllBytes(Paths.get("/proc/self/task", nativeId, "stat"));
        return line.length == 0 ? null : new Status(new String(line, StandardCharsets.UTF_8));
      } catch (IOException ended) {
        return null;
      }
    }
  }
}
