package tailorprof.agent;

import java.util.concurrent.Callable;
import java.util.concurrent.atomic.AtomicReference;

/** Keeps the profiler's failures from the job. The first one is reported, and ends profiling in this JVM. */
public final class Failsafe {
  private static final AtomicReference<String> FAILURE = new AtomicReference<>();

  private static volatile String engine = "Java";

  private Failsafe() {}

  /** Names what the jar was compiled against, for when its classes do not link. */
  public static void builtFor(String name) {
    engine = name;
  }

  public interface Work {
    void run() throws Exception;
  }

  /** A failure whose message is written for the user. */
  public static final class Obstacle extends RuntimeException {
    private static final long serialVersionUID = 1;

    public Obstacle(String message) {
      super(message);
    }
  }

  public static void run(Work work) {
    get(() -> {
      work.run();
      return null;
    }, null);
  }

  public static <T> T get(Callable<T> work, T otherwise) {
    if (FAILURE.get() != null) {
      return otherwise;
    }
    try {
      return work.call();
    } catch (Throwable failure) {
      String cause = explain(failure);
      if (FAILURE.compareAndSet(null, cause)) {
        System.err.println("tailorprof: " + cause + ". The job goes on unprofiled.");
      }
      return otherwise;
    }
  }

  /** Why profiling ended, or null while it goes on. */
  public static String failure() {
    return FAILURE.get();
  }

  private static String explain(Throwable failure) {
    if (failure instanceof Obstacle) {
      return failure.getMessage();
    }
    if (failure instanceof LinkageError) {
      return "this jar was built for another version of " + engine + " (" + failure + ")";
    }
    return failure.toString();
  }
}
