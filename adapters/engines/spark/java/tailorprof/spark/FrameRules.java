package tailorprof.spark;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import org.apache.spark.scheduler.StageInfo;
import org.apache.spark.sql.execution.SparkPlan;
import tailorprof.jvm.Component;
import tailorprof.jvm.Dictionary;

/**
 * Gives Spark's hand-written code to the operators of one stage. The nearest owned frame decides, so a rule needs only
 * the entry points of an operator's work, and none for what generated code calls.
 */
final class FrameRules {
  private static final String SPARK = "org.apache.spark.";
  private static final String EXECUTION = SPARK + "sql.execution.";
  /** The second is for toPandas. */
  private static final List<String> COLLECT = Arrays.asList(
      EXECUTION + "SparkPlan.$anonfun$getByteArrayRdd", EXECUTION + "arrow.ArrowConverters$ArrowBatchIterator");
  /** The second loads and makes what the first has compiled. */
  private static final List<String> COMPILE = Arrays.asList(
      SPARK + "sql.catalyst.expressions.codegen.CodeGenerator",
      SPARK + "sql.catalyst.expressions.GeneratedClass.generate");

  private static final List<String> TASK_SETUP = Arrays.asList(
      SPARK + "serializer.JavaSerializerInstance.deserialize",
      SPARK + "serializer.SerializerHelper",
      SPARK + "scheduler.Task.collectAccumulatorUpdates",
      SPARK + "memory.TaskMemoryManager.cleanUpAllAllocatedMemory",
      SPARK + "TaskContextImpl.markTaskCompleted",
      SPARK + "scheduler.Task.run",
      SPARK + "executor.Executor",
      "tailorprof.spark.ExecutorSide");
  /** Whatever the format, files are written through these. */
  private static final List<String> WRITE_FILES = Arrays.asList(
      EXECUTION + "datasources.FileFormatWriter", EXECUTION + "datasources.FileFormatDataWriter",
      EXECUTION + "datasources.SingleDirectoryDataWriter", EXECUTION + "datasources.BaseDynamicPartitionDataWriter",
      EXECUTION + "datasources.v2.WritingSparkTask", SPARK + "internal.io.");
  /** What lies under all operators. Work that reaches these frames must not pass for that of the stage's sink. */
  private static final List<String> UNDER_OPERATORS = Arrays.asList(
      SPARK + "rdd.RDD.iterator", SPARK + "scheduler.ResultTask.runTask", SPARK + "scheduler.ShuffleMapTask.runTask",
      "[task]");
  private static final List<String> SHUFFLE_READ = Arrays.asList(
      EXECUTION + "ShuffledRowRDD",
      EXECUTION + "UnsafeRowSerializerInstance$$anon$2",
      SPARK + "shuffle.BlockStoreShuffleReader",
      SPARK + "storage.ShuffleBlockFetcherIterator");
  private static final List<String> SHUFFLE_WRITE = Arrays.asList(
      SPARK + "shuffle.ShuffleWriteProcessor", SPARK + "shuffle.sort.SortShuffleWriter",
      SPARK + "shuffle.sort.UnsafeShuffleWriter", SPARK + "shuffle.sort.BypassMergeSortShuffleWriter",
      SPARK + "RangePartitioner");
  private static final String SERIALIZATION = "Python serialization";
  private static final String START_UP = "Python start-up";
  private static final String STARTING_WORKERS = SPARK + "api.python.PythonWorkerFactory";
  private static final List<String> PYTHON = Arrays.asList(EXECUTION + "python.", SPARK + "api.python.");

  /** By the class of a plan node: where it works, besides in classes named after it. */
  private static final Map<String, List<String>> WORKERS = new HashMap<>();

  static {
    workers("FileSourceScanExec", "datasources.FileScanRDD");
    workers("BatchScanExec", "datasources.v2.DataSourceRDD", "datasources.v2.MetricsIterator");
    workers("MicroBatchScanExec", "datasources.v2.DataSourceRDD", "datasources.v2.MetricsIterator");
    workers("RowDataSourceScanExec", "datasources.jdbc.");
    workers("InMemoryTableScanExec", "columnar.");
    workers("HashAggregateExec", "aggregate.TungstenAggregationIterator");
    workers("ObjectHashAggregateExec", "aggregate.ObjectAggregationIterator", "aggregate.SortBasedAggregator");
    workers("SortAggregateExec", "aggregate.SortBasedAggregationIterator");
    workers("SortExec", "UnsafeExternalRowSorter");
    workers("BroadcastHashJoinExec", "joins.HashJoin");
    workers("ShuffledHashJoinExec", "joins.HashJoin");
    workers("CartesianProductExec", "joins.UnsafeCartesianRDD");
    workers("WindowExec", "window.WindowEvaluator");
    workers("StateStoreRestoreExec", "streaming.state.ReadStateStoreRDD");
    workers("StateStoreSaveExec", "streaming.state.StateStoreRDD");
    workers("StreamingDeduplicateExec", "streaming.state.StateStoreRDD");
    workers("FlatMapGroupsWithStateExec", "streaming.state.StateStoreRDD");
  }

  private final Dictionary dictionary;
  private final PlanTree plan;
  private final Component stage;
  private final Map<String, Set<Operator>> claims = new LinkedHashMap<>();
  private final Set<String> settled = new HashSet<>();
  private final List<String> toldByCallers = new ArrayList<>();
  private Component writer;

  FrameRules(Dictionary dictionary, PlanTree plan, Component stage) {
    this.dictionary = dictionary;
    this.plan = plan;
    this.stage = stage;
  }

  private static void workers(String nodeClass, String... prefixes) {
    WORKERS.put(nodeClass, Arrays.stream(prefixes).map(prefix -> EXECUTION + prefix).collect(Collectors.toList()));
  }

  /** The starts of the methods in which a node works. An exchange works in them while its rows are read. */
  static List<String> prefixesOf(SparkPlan node) {
    return Operators.isExchange(node) ? SHUFFLE_READ : ownPrefixes(node);
  }

  private static List<String> ownPrefixes(SparkPlan node) {
    Class<?> nodeClass = node.getClass();
    List<String> prefixes = new ArrayList<>(WORKERS.getOrDefault(nodeClass.getSimpleName(), Collections.emptyList()));
    prefixes.add(nodeClass.getName().replaceAll("Exec$", ""));
    if (Operators.runsPython(node)) {
      prefixes.addAll(PYTHON);
    }
    return prefixes;
  }

  /** The first operator is the one whose rows leave the stage. */
  void addOperators(List<Operator> running) {
    for (Operator operator : running) {
      claim(operator, prefixesOf(operator.node));
      if (operator.instance != null) {
        claim(operator, Collections.singletonList(operator.instance.symbol()));
      }
      if ("write".equals(Operators.kind(operator.node)) && writer == null) {
        writer = operator.component;
      }
    }
    Operator sink = running.isEmpty() ? null : running.get(0).consumer;
    if (sink != null) {
      claimOutput(sink);
    }
    if (writer != null) {
      give(WRITE_FILES, writer);
    }
    addExpressions(running);
    claims.forEach(this::settle);
  }

  /** Call it after {@link #addOperators}. In a job outside SQL, what is no operator's is the user's own RDD code. */
  void addRest(StageInfo info, boolean outsideSql) {
    give(COLLECT, plan.aside("Collect results", "overhead"));
    give(COMPILE, plan.aside("Compile generated code", "overhead"));
    give(TASK_SETUP, plan.aside("Task setup", "overhead"));
    // Where several operators read one kind of input, opening it is told apart by no caller.
    toldByCallers.stream().filter(prefix -> prefix.endsWith("RDD"))
        .forEach(rdd -> give(Collections.singletonList(rdd + ".compute"), plan.aside("Task setup", "overhead")));
    give(Collections.singletonList("[not sampled: "), plan.aside("Threads that were not sampled", "unseen"));
    if (info.shuffleDepId().isDefined()) {
      give(SHUFFLE_WRITE, plan.aside("Write a shuffle", "overhead"));
    }
    if (ScalaCollections.toJava(info.rddInfos()).stream().anyMatch(rdd -> rdd.name().contains("Python"))) {
      give(Collections.singletonList("[Python "), plan.aside("Python RDD functions", "python"));
      give(Arrays.asList("[" + SERIALIZATION, SPARK + "api.python."), plan.aside(SERIALIZATION, "overhead"));
      give(Arrays.asList("[" + START_UP, STARTING_WORKERS), plan.aside(START_UP, "overhead"));
    }
    if (outsideSql) {
      DriverRules.addAll(DriverRules.READING_METADATA, dictionary, plan, stage);
      give(SHUFFLE_READ, plan.aside("Read a shuffle", "overhead"));
    }
    give(UNDER_OPERATORS, outsideSql ? plan.aside("RDD functions", "overhead") : stage);
    give(Collections.singletonList(GeneratedClass.ANY), stage);
  }

  /** The operator that writes the stage's rows to files. Some formats write without one, and so get one here. */
  Component writer() {
    if (writer == null) {
      writer = plan.aside("Write files", "write");
      if (!plan.operators().isEmpty()) {
        plan.operators().get(0).component.parent(writer);
      }
      give(WRITE_FILES, writer);
    }
    return writer;
  }

  private void claimOutput(Operator sink) {
    claim(sink, ownPrefixes(sink.node));
    claim(sink, COLLECT);
    if (Operators.isExchange(sink.node)) {
      claim(sink, SHUFFLE_WRITE);
    } else if (writer == null && "write".equals(Operators.kind(sink.node))) {
      writer = sink.component;
    } else {
      claim(sink, Arrays.asList(SPARK + "rdd.RDD.$anonfun$takeOrdered", SPARK + "shuffle.ShuffleWriteProcessor"));
    }
  }

  private void addExpressions(List<Operator> running) {
    Map<String, Set<Component>> owners = new LinkedHashMap<>();
    Map<String, Set<Operator>> operators = new HashMap<>();
    for (Operator operator : running) {
      Map<String, List<Component>> rules =
          operator.runsUnfused ? operator.expressions.byFrame(operator.instance) : new HashMap<>();
      for (String checksum : operator.runsUnfused ? operator.expressions.pythonChecksums() : new HashSet<String>()) {
        for (String work : Arrays.asList(SERIALIZATION, START_UP)) {
          rules.put("[" + work + " " + checksum, Arrays.asList(operator.expressions.overhead(work)));
        }
        rules.put(STARTING_WORKERS, Arrays.asList(operator.expressions.overhead(START_UP)));
        claim(operator, Collections.singletonList("[Python code " + checksum));
      }
      rules.forEach((prefix, components) -> {
        owners.computeIfAbsent(prefix, key -> new LinkedHashSet<>()).addAll(components);
        operators.computeIfAbsent(prefix, key -> new HashSet<>()).add(operator);
      });
    }
    owners.forEach((prefix, components) -> {
      // The frames under a task's own code say which operator ran it. A Python worker has no such frames.
      if (!components.isEmpty() && (operators.get(prefix).size() == 1 || prefix.startsWith("[Python"))) {
        Component owner = components.size() == 1 ? components.iterator().next() : shared(components);
        give(Collections.singletonList(prefix), owner);
      }
    });
  }

  /** Code that several expressions have in common stands on the level of lines, which splits it among them. */
  private Component shared(Set<Component> owners) {
    String ids = owners.stream().map(Component::id).collect(Collectors.joining("+"));
    Component line = dictionary.add("line", ids, "Code shared by " + owners.size() + " expressions");
    owners.forEach(owner -> dictionary.link(line, owner));
    return line;
  }

  private void claim(Operator operator, List<String> prefixes) {
    prefixes.forEach(prefix -> claims.computeIfAbsent(prefix, key -> new LinkedHashSet<>()).add(operator));
  }

  private void settle(String prefix, Set<Operator> rivals) {
    Operator first = rivals.iterator().next();
    boolean callersTell = !prefix.startsWith("[") && !prefix.startsWith("tailorprof.")
        && rivals.stream().allMatch(rival -> rival.underGeneratedCode && !isFallback(rival) || rival.instance != null);
    if (rivals.size() == 1 && (first.pipeline == null || first.runsUnfused)) {
      give(Collections.singletonList(prefix), first.component);
    } else if (rivals.size() > 1 && !callersTell) {
      String name = rivals.stream()
          .map(rival -> rival.component.name() + " " + rival.component.id())
          .collect(Collectors.joining(" or "));
      give(Collections.singletonList(prefix), plan.aside(name, "overhead").parent(first.component));
    }
    if (rivals.size() > 1 && rivals.stream().allMatch(rival -> rival.instance == null)) {
      toldByCallers.add(prefix);
    }
    settled.add(prefix);
  }

  private static boolean isFallback(Operator operator) {
    return operator.pipeline != null && operator.runsUnfused;
  }

  /** The first rule for a prefix counts. */
  private void give(List<String> prefixes, Component owner) {
    prefixes.stream().filter(settled::add).forEach(prefix -> dictionary.addMethods(prefix, owner, stage));
  }
}
