package tailorprof.flink;

import java.io.IOException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashSet;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.WeakHashMap;
import tailorprof.agent.Frame;
import tailorprof.agent.Span;
import tailorprof.jvm.Json;

/** One running subtask: its threads and its operators. */
final class Tasks {
  /** A source's own threads inherit it. */
  private static final ThreadLocal<Tasks> CURRENT = new InheritableThreadLocal<>();
  /** By the pending results of an operator's checkpoint: the fields of its span, and its marker. */
  private static final Map<Object, Snapshot> SNAPSHOTS = Collections.synchronizedMap(new WeakHashMap<>());
  private static final Frame BACK_PRESSURE = Frame.marker("back pressure");

  private final Map<String, Object> fields;
  private final Object backPressureGauge;
  private final Thread thread = Thread.currentThread();
  private final Map<Object, String> operators = new IdentityHashMap<>();
  private final Set<String> consumers = new HashSet<>();
  /** An operator that has a twin under the same producer, until its input is made. */
  private Object twin;

  private static final class Snapshot {
    private Map<String, Object> fields;
    private Frame marker;
  }

  private Tasks(Object task) throws ReflectiveOperationException {
    fields = Json.object(
        "job", Reflect.call(task, "getJobID").toString(),
        "chain", Reflect.call(task, "getJobVertexId").toString(),
        "subtask", Reflect.call(task, "getTaskInfo.getIndexOfThisSubtask"));
    backPressureGauge = Reflect.call(task, "getMetricGroup.getIOMetricGroup.getSoftBackPressuredTimePerSecond");
  }

  static void begin(Hook.Call call) throws ReflectiveOperationException {
    if (call.self().getClass().getName().endsWith(".taskmanager.Task")) {
      CURRENT.set(new Tasks(call.self()));
      Recording.sampling().begin(new Span(CURRENT.get().fields, true), 0, null);
    }
  }

  static void beginHelping(Hook.Call call) {
    if (CURRENT.get() != null) {
      Recording.sampling().begin(new Span(CURRENT.get().fields, true), 0, null);
    }
  }

  static void end(Hook.Call call) {
    Tasks task = CURRENT.get();
    if (task != null) {
      Recording.sampling().end();
    }
    // Threads that outlive the task must not keep the job's classes.
    if (task != null && task.thread == Thread.currentThread()) {
      task.operators.clear();
    }
  }

  static void noteUse(String file) throws IOException {
    if (CURRENT.get() != null) {
      Recording.note("job", CURRENT.get().fields.get("job"), "uses", file);
    }
  }

  static void noteOperator(Hook.Call call) throws IOException, ReflectiveOperationException {
    Tasks task = CURRENT.get();
    if (task == null) {
      return;
    }
    Object operator = Reflect.field(call.result, "f0");
    Object environment = Reflect.call(call.argument(1), "getEnvironment");
    Object config = call.argument(2);
    Object loader = Reflect.call(environment, "getUserCodeClassLoader.asClassLoader");
    Object node = Reflect.call(config, "getVertexID");
    Object name = Reflect.call(config, "getOperatorName");
    List<String> classes = new ArrayList<>();
    for (Class<?> type = operator.getClass(); type != Object.class; type = type.getSuperclass()) {
      classes.add(Compiling.keyOf(type));
    }
    // The operators inside a MultipleInput have no node of the graph.
    task.operators.put(operator, node + " " + name);
    Recording.note(
        "job", task.fields.get("job"),
        "jobName", Reflect.call(environment, "getJobInfo.getJobName"),
        "chain", task.fields.get("chain"),
        "chainName", Reflect.call(environment, "getTaskInfo.getTaskName"),
        "parallelism", Reflect.call(environment, "getTaskInfo.getNumberOfParallelSubtasks"),
        "operator", task.operators.get(operator),
        "node", node,
        "name", name,
        "isHead", node.equals(Reflect.call(call.argument(1), "getConfiguration.getVertexID")),
        "classes", classes,
        "outputs", endsOf(Reflect.call(config, "getChainedOutputs", loader), "getTargetId"),
        "inputs", endsOf(Reflect.call(config, "getInPhysicalEdges", loader), "getSourceId"));
  }

  private static List<Object> endsOf(Object edges, String getter) throws ReflectiveOperationException {
    List<Object> ends = new ArrayList<>();
    for (Object edge : (List<?>) edges) {
      ends.add(Reflect.call(edge, getter));
    }
    return ends;
  }

  static void noteChained(Hook.Call call) throws ReflectiveOperationException {
    Tasks task = CURRENT.get();
    Object operator = call.argument(0);
    String consumer = Reflect.call(call.argument(2), "getVertexID") + " " + Compiling.keyOf(operator.getClass());
    if (task != null && !task.consumers.add(consumer)) {
      task.twin = operator;
    }
  }

  /** Two operators of one class under one producer have the same stacks, so the second gets a frame of its own. */
  static void markEntry(Hook.Call call) throws IOException, ReflectiveOperationException {
    Tasks task = CURRENT.get();
    if (task != null && task.twin != null) {
      Object entry = Entry.around(call.result, task.consumers.size());
      task.consumers.add(entry.getClass().getName());
      Recording.note(
          "job", task.fields.get("job"), "entryOf", task.operators.get(task.twin), "entry", entry.getClass().getName());
      task.twin = null;
      call.result = entry;
    }
  }

  static void beginSnapshot(Hook.Call call) {
    if (CURRENT.get() != null) {
      Recording.sampling().mark(markerOf(call.argument(0)));
    }
  }

  static void noteSnapshot(Hook.Call call) {
    if (CURRENT.get() != null) {
      Snapshot snapshot = new Snapshot();
      snapshot.fields = CURRENT.get().fields;
      snapshot.marker = markerOf(call.argument(0));
      SNAPSHOTS.put(call.result, snapshot);
      Recording.sampling().mark(null);
    }
  }

  static void beginUpload(Hook.Call call) {
    Snapshot snapshot = SNAPSHOTS.remove(call.argument(0));
    if (snapshot != null) {
      Recording.sampling().begin(new Span(snapshot.fields, true), 0, snapshot.marker);
    }
  }

  private static Frame markerOf(Object operator) {
    return Frame.marker("checkpoint of " + CURRENT.get().operators.get(operator));
  }

  /** A task waits in the same place whether it has no input or no room for its output. */
  static void noteSuspension(Hook.Call call) {
    if (CURRENT.get() != null) {
      Recording.sampling().mark(call.argument(0) == CURRENT.get().backPressureGauge ? BACK_PRESSURE : null);
    }
  }
}
