package tailorprof.spark;

import java.lang.ref.Reference;
import java.lang.ref.ReferenceQueue;
import java.lang.ref.WeakReference;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import org.apache.spark.rdd.RDD;
import org.apache.spark.sql.execution.SparkPlan;

/**
 * What the hooks have learnt of plan nodes, for as long as Spark keeps each node. It outlives queries, because a
 * cached plan or an RDD made by one query runs in later ones.
 */
final class PlanRegistry {
  private static final Map<Integer, Entry> BY_NODE = new HashMap<>();
  private static final Map<Integer, List<Entry>> BY_RDD = new HashMap<>();
  private static final ReferenceQueue<SparkPlan> COLLECTED = new ReferenceQueue<>();
  private static volatile Consumer<SparkPlan> observer;

  private PlanRegistry() {}

  /** Starts afresh for a new SparkContext, whose RDD ids count from 0. The observer runs on the executing thread. */
  static synchronized void observe(Consumer<SparkPlan> onExecuted) {
    BY_NODE.clear();
    BY_RDD.clear();
    observer = onExecuted;
  }

  static boolean isObserved() {
    return observer != null;
  }

  static void executed(SparkPlan node, Object result) {
    Consumer<SparkPlan> current = observer;
    if (current == null) {
      return;
    }
    if (result instanceof RDD) {
      addRdd(node, ((RDD<?>) result).id());
    }
    current.accept(node);
  }

  private static synchronized void addRdd(SparkPlan node, int rdd) {
    Entry entry = entryOf(node);
    if (!entry.rdds.contains(rdd)) {
      entry.rdds.add(rdd);
      BY_RDD.computeIfAbsent(rdd, key -> new ArrayList<>()).add(entry);
    }
  }

  static synchronized void generated(SparkPlan pipeline, GeneratedClass generated) {
    entryOf(pipeline).generated = generated;
  }

  static synchronized GeneratedClass classOf(SparkPlan pipeline) {
    Entry entry = BY_NODE.get(Operators.key(pipeline));
    return entry == null ? null : entry.generated;
  }

  /** Returns false if the node had been surveyed before. */
  static synchronized boolean noteSurveyed(SparkPlan node) {
    Entry entry = entryOf(node);
    boolean isNew = !entry.surveyed;
    entry.surveyed = true;
    return isNew;
  }

  static synchronized void setInstance(SparkPlan node, Instance instance, boolean marksRows) {
    entryOf(node).instance = instance;
    entryOf(node).marksRows = marksRows;
  }

  static synchronized boolean marksRows(SparkPlan node) {
    return entryOf(node).marksRows;
  }

  /** Null for a node that needs none. */
  static synchronized Instance instanceOf(SparkPlan node) {
    Entry entry = BY_NODE.get(Operators.key(node));
    return entry == null ? null : entry.instance;
  }

  /** The nodes whose output is this RDD, innermost first. */
  static synchronized List<SparkPlan> nodesOf(int rdd) {
    List<SparkPlan> nodes = new ArrayList<>();
    for (Entry entry : BY_RDD.getOrDefault(rdd, Collections.emptyList())) {
      SparkPlan node = entry.get();
      if (node != null) {
        nodes.add(node);
      }
    }
    return nodes;
  }

  private static Entry entryOf(SparkPlan node) {
    for (Reference<?> gone = COLLECTED.poll(); gone != null; gone = COLLECTED.poll()) {
      Entry entry = (Entry) gone;
      BY_NODE.remove(entry.nodeId);
      for (int rdd : entry.rdds) {
        BY_RDD.computeIfPresent(rdd, (key, entries) -> entries.remove(entry) && entries.isEmpty() ? null : entries);
      }
    }
    return BY_NODE.computeIfAbsent(Operators.key(node), key -> new Entry(node));
  }

  private static final class Entry extends WeakReference<SparkPlan> {
    private final int nodeId;
    private final List<Integer> rdds = new ArrayList<>();
    private GeneratedClass generated;
    private boolean surveyed;
    private Instance instance;
    private boolean marksRows;

    Entry(SparkPlan node) {
      super(node, COLLECTED);
      nodeId = Operators.key(node);
    }
  }
}
