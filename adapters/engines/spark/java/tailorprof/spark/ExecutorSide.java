package tailorprof.spark;

import java.io.IOException;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import org.apache.spark.TaskContext;
import org.apache.spark.TaskFailedReason;
import org.apache.spark.api.plugin.ExecutorPlugin;
import org.apache.spark.api.plugin.PluginContext;
import org.codehaus.janino.Scanner;
import tailorprof.agent.Failsafe;
import tailorprof.agent.Frame;
import tailorprof.agent.JaninoLines;
import tailorprof.agent.JitLines;
import tailorprof.agent.Sampling;
import tailorprof.agent.Span;
import tailorprof.jvm.Json;

/** Says which of an executor's threads works for which task. */
public final class ExecutorSide implements ExecutorPlugin {
  private static final Frame TASK = Frame.marker("task");
  private static final List<String> GENERATED = Arrays.asList(
      GeneratedClass.OUTER.replace('.', '/') + "*.*", "org/apache/spark/sql/execution/BufferedRowIterator.*");

  /** Inherited, because Spark 3 runs all that feeds a Python worker on a thread that the task starts. */
  private final ThreadLocal<TaskContext> sampledTask = new InheritableThreadLocal<>();
  private TaskChoice choice;
  private JvmSide jvm;
  private PythonWorkers python;
  private volatile Sampling sampling;

  @Override
  public void init(PluginContext plugin, Map<String, String> fromDriver) {
    if (fromDriver.containsKey(DriverSide.ORIGIN)) {
      start(new Settings(plugin.conf()), plugin.executorID(), fromDriver, plugin::ask);
    }
  }

  void start(Settings settings, String id, Map<String, String> fromDriver, JvmSide.Channel driver) {
    long origin = Long.parseLong(fromDriver.get(DriverSide.ORIGIN));
    jvm = JvmSide.DRIVER.equals(id) ? JvmSide.ofDriver() : new JvmSide(settings, id, origin, driver);
    Failsafe.run(() -> {
      choice = new TaskChoice(settings.taskFraction());
      if (settings.taskFraction() < 1) {
        jvm.sampling.setSampledShare(choice::takeSampledShare);
      }
      jvm.sampling.onThreadStart(this::onThreadStart);
      keepLines(jvm.sampling);
      python = new PythonWorkers(jvm.sampling, settings);
      sampling = jvm.sampling;
    });
  }

  private static void keepLines(Sampling sampling) throws IOException, ReflectiveOperationException {
    if (!Agent.isLoaded()) {
      byte[] original = SparkPatches.read(SparkPatches.JANINO);
      JaninoLines.enable(Scanner.class, SparkPatches.apply(SparkPatches.JANINO, original));
      sampling.warn("An executor could not load the agent, which needs Java 9 or later. Its Python workers, and its "
          + "expressions outside fused stages, are not sampled.");
    }
    if (!JitLines.keep(GENERATED)) {
      sampling.warn("This JVM takes no compiler directives, so a UDF may get the time of its whole stage.");
    }
  }

  @Override
  public void onTaskStart() {
    if (sampling == null) {
      return;
    }
    Failsafe.run(() -> {
      TaskContext task = TaskContext.get();
      if (choice.begin(task)) {
        sampledTask.set(task);
        python.addTask(task, begin(task, null));
      }
    });
  }

  private void onThreadStart() {
    TaskContext task = sampledTask.get();
    sampledTask.remove();
    if (sampling != null && task != null && Thread.currentThread().getName().startsWith("stdout writer for")) {
      begin(task, true);
    }
  }

  private Span begin(TaskContext task, Boolean helps) {
    Span span = new Span(Json.object(
        "id", task.taskAttemptId(),
        "stage", task.stageId() + "." + task.stageAttemptNumber(),
        "partition", task.partitionId(),
        "helps", helps), true);
    sampling.begin(span, task.stageId(), TASK);
    return span;
  }

  /** Spark also reports the end of a task that failed before it began. */
  @Override
  public void onTaskSucceeded() {
    Sampling current = sampling;
    if (current != null) {
      sampledTask.remove();
      Failsafe.run(() -> {
        choice.end();
        current.end();
      });
    }
  }

  @Override
  public void onTaskFailed(TaskFailedReason reason) {
    onTaskSucceeded();
  }

  @Override
  public void shutdown() {
    sampling = null;
    if (jvm != null) {
      jvm.stop();
    }
    if (python != null) {
      python.close();
    }
  }
}
