package tailorprof.spark;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.apache.spark.executor.TaskMetrics;
import org.apache.spark.scheduler.AccumulableInfo;
import org.apache.spark.scheduler.SparkListenerTaskEnd;
import org.apache.spark.sql.execution.SparkPlan;
import org.apache.spark.sql.execution.datasources.v2.V2TableWriteExec;
import org.apache.spark.sql.execution.metric.SQLMetric;
import scala.Option;
import tailorprof.jvm.Component;
import tailorprof.jvm.Json;

/** What Spark counted for one query. Its own sums start again whenever a DataFrame is run again, so we keep ours. */
final class Metrics {
  /** A stage is skewed if its longest task takes this long, and this many times the median. */
  private static final long SKEW_MILLIS = 1000;
  private static final int SKEW_FACTOR = 4;
  private static final long NANOS_PER_MILLI = 1_000_000;

  private final Map<Long, Long> byAccumulator = new HashMap<>();
  private final Map<Integer, Stage> byStage = new HashMap<>();

  /** The sums over a stage's tasks. */
  static final class Stage {
    long bytesRead;
    long rowsWritten;
    long bytesWritten;
    private final List<Task> tasks = new ArrayList<>();

    /** Null unless one task takes far longer than the rest. */
    Map<String, Object> skew() {
      tasks.sort(Comparator.comparingLong(task -> task.millis));
      if (tasks.size() < 2) {
        return null;
      }
      Task longest = tasks.get(tasks.size() - 1);
      Task median = tasks.get((tasks.size() - 2) / 2);
      // The first tasks on each core are slow because the JVM is cold, and then have no more rows than the others.
      boolean standsOut = longest.rows > 2 * median.rows || longest.millis > 2 * tasks.get(tasks.size() - 2).millis;
      boolean isSkewed = standsOut && longest.millis >= SKEW_MILLIS && longest.millis > SKEW_FACTOR * median.millis;
      return !isSkewed ? null : Json.object(
          "tasks", tasks.size(),
          "longestTime", longest.millis * NANOS_PER_MILLI,
          "medianTime", median.millis * NANOS_PER_MILLI,
          "longestRows", longest.rows,
          "medianRows", median.rows);
    }
  }

  private static final class Task {
    private long millis;
    private long rows;
  }

  void addTask(SparkListenerTaskEnd end) {
    for (AccumulableInfo metric : ScalaCollections.toJava(end.taskInfo().accumulables())) {
      if (metric.update().isDefined() && metric.update().get() instanceof Long) {
        // A size that was never set is -1.
        byAccumulator.merge(metric.id(), Math.max(0, (Long) metric.update().get()), Long::sum);
      }
    }
    TaskMetrics counted = end.taskMetrics();
    if (counted != null) {
      Stage stage = stage(end.stageId());
      stage.bytesRead += counted.inputMetrics().bytesRead();
      stage.rowsWritten += counted.outputMetrics().recordsWritten();
      stage.bytesWritten += counted.outputMetrics().bytesWritten();
      Task task = new Task();
      task.millis = counted.executorRunTime();
      task.rows = counted.inputMetrics().recordsRead() + counted.shuffleReadMetrics().recordsRead();
      stage.tasks.add(task);
    }
  }

  void setByDriver(long accumulator, long value) {
    byAccumulator.put(accumulator, value);
  }

  Stage stage(int id) {
    return byStage.computeIfAbsent(id, key -> new Stage());
  }

  /** Puts an operator's figures beside it. */
  void describe(SparkPlan node, Component operator) {
    operator.attribute("rows", rows(node))
        .attribute("shuffleBytesWritten", bytes(node, "shuffleBytesWritten"))
        .attribute("shuffleBytesRead", bytes(node, "localBytesRead", "remoteBytesRead"))
        .attribute("spillBytes", bytes(node, "spillSize"));
  }

  /** Null for an operator that counts no rows, as a Project does not. */
  private Long rows(SparkPlan node) {
    if (node instanceof V2TableWriteExec && ((V2TableWriteExec) node).commitProgress().isDefined()) {
      return ((V2TableWriteExec) node).commitProgress().get().numOutputRows();
    }
    Option<SQLMetric> rows = node.metrics().get("numOutputRows");
    if (rows.isDefined()) {
      // A broadcast counts its rows on the driver, and may have done so for an earlier query.
      return byAccumulator.getOrDefault(rows.get().id(), Operators.isExchange(node) ? rows.get().value() : 0);
    }
    Option<SQLMetric> shuffled = node.metrics().get("shuffleRecordsWritten");
    return shuffled.isDefined() && Operators.isExchange(node) ? byAccumulator.get(shuffled.get().id()) : null;
  }

  /** Null if there are none. */
  private Long bytes(SparkPlan node, String... names) {
    long sum = 0;
    for (String name : names) {
      Option<SQLMetric> metric = node.metrics().get(name);
      sum += metric.isDefined() ? byAccumulator.getOrDefault(metric.get().id(), 0L) : 0;
    }
    return sum > 0 ? sum : null;
  }
}
