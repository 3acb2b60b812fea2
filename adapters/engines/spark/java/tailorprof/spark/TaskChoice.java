package tailorprof.spark;

import java.util.HashMap;
import java.util.Map;
import org.apache.spark.TaskContext;

/** Chooses the tasks that are sampled. */
final class TaskChoice {
  private static final double GOLDEN_RATIO = 0.6180339887498949;

  private final double fraction;
  /** By thread, whether its task is sampled. */
  private final Map<Long, Boolean> running = new HashMap<>();
  private long seen;
  private long sampled;

  TaskChoice(double fraction) {
    this.fraction = fraction;
  }

  /** The calling thread starts a task. Returns whether to sample it. */
  synchronized boolean begin(TaskContext task) {
    // Multiples of the golden ratio spread evenly over any run of ids, and keep in step with no partition count.
    boolean isSampled = task.taskAttemptId() * GOLDEN_RATIO % 1 < fraction;
    running.put(Thread.currentThread().getId(), isSampled);
    seen++;
    sampled += isSampled ? 1 : 0;
    return isSampled;
  }

  synchronized void end() {
    running.remove(Thread.currentThread().getId());
  }

  /** Of the tasks that ran since the last call, the part that was sampled. 0 if none ran. */
  synchronized double takeSampledShare() {
    double share = seen == 0 ? 0 : (double) sampled / seen;
    seen = running.size();
    sampled = running.values().stream().filter(Boolean::booleanValue).count();
    return share;
  }
}
