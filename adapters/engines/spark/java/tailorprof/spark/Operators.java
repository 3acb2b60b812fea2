package tailorprof.spark;

import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import org.apache.hadoop.fs.Path;
import org.apache.spark.sql.execution.FileSourceScanExec;
import org.apache.spark.sql.execution.InputAdapter;
import org.apache.spark.sql.execution.ReusedSubqueryExec;
import org.apache.spark.sql.execution.SparkPlan;
import org.apache.spark.sql.execution.WholeStageCodegenExec;
import org.apache.spark.sql.execution.adaptive.AQEShuffleReadExec;
import org.apache.spark.sql.execution.adaptive.AdaptiveSparkPlanExec;
import org.apache.spark.sql.execution.adaptive.QueryStageExec;
import org.apache.spark.sql.execution.columnar.InMemoryTableScanExec;
import org.apache.spark.sql.execution.datasources.v2.V2TableWriteExec;
import org.apache.spark.sql.execution.exchange.ReusedExchangeExec;

/** How Spark's plan nodes appear as operators. */
final class Operators {
  /** A word of the node's class name and the kind it gives. The first that matches counts. */
  private static final String[][] KINDS = {
    {"Join", "join"}, {"CartesianProduct", "join"}, {"Aggregate", "aggregate"}, {"Exchange", "exchange"},
    {"Scan", "scan"}, {"ColumnarToRow", "scan"}, {"RangeExec", "scan"}, {"Filter", "filter"}, {"Window", "window"},
    {"Sort", "sort"}, {"TakeOrdered", "sort"}, {"Project", "project"}, {"Limit", "limit"}, {"Writ", "write"},
  };

  private Operators() {}

  /** Tells a node from all others. A query stage has an id of another kind, which repeats. */
  static int key(SparkPlan node) {
    return node instanceof QueryStageExec ? ~((QueryStageExec) node).plan().id() : node.id();
  }

  /** The operator that a node is, or stands for. */
  static SparkPlan unwrapped(SparkPlan node) {
    SparkPlan wrapped = wrapped(node);
    return wrapped == null ? node : unwrapped(wrapped);
  }

  /** What a reused exchange or subquery repeats, or null. */
  static SparkPlan reused(SparkPlan node) {
    if (node instanceof ReusedExchangeExec) {
      return ((ReusedExchangeExec) node).child();
    }
    return node instanceof ReusedSubqueryExec ? ((ReusedSubqueryExec) node).child() : null;
  }

  /** The node that a mere wrapper stands for, or null for a real operator. */
  static SparkPlan wrapped(SparkPlan node) {
    if (node instanceof AdaptiveSparkPlanExec) {
      return ((AdaptiveSparkPlanExec) node).executedPlan();
    }
    if (node instanceof QueryStageExec) {
      return ((QueryStageExec) node).plan();
    }
    boolean wraps =
        node instanceof WholeStageCodegenExec || node instanceof InputAdapter || node instanceof AQEShuffleReadExec;
    return wraps ? node.children().apply(0) : null;
  }

  static List<SparkPlan> inputs(SparkPlan node) {
    List<SparkPlan> inputs = new ArrayList<>(ScalaCollections.toJava(node.children()));
    inputs.addAll(ScalaCollections.toJava(node.subqueries()));
    if (node instanceof InMemoryTableScanExec) {
      inputs.add(((InMemoryTableScanExec) node).relation().cachedPlan());
    }
    return inputs;
  }

  static String name(SparkPlan node) {
    String name = node.nodeName().trim();
    if (node instanceof FileSourceScanExec && ((FileSourceScanExec) node).tableIdentifier().isEmpty()) {
      List<Path> paths = ScalaCollections.toJava(((FileSourceScanExec) node).relation().location().rootPaths());
      return paths.size() == 1 ? name + " " + paths.get(0).getName() : name;
    }
    return name;
  }

  static String kind(SparkPlan node) {
    if (node instanceof V2TableWriteExec) {
      return "write";
    }
    String className = node.getClass().getSimpleName();
    for (String[] kind : KINDS) {
      if (className.contains(kind[0])) {
        return kind[1];
      }
    }
    return className.replaceAll("Exec$", "").toLowerCase(Locale.ROOT);
  }

  static boolean isExchange(SparkPlan node) {
    return "exchange".equals(kind(node));
  }

  static String detail(SparkPlan node) {
    String text = Texts.withoutIds(node.simpleString(Integer.MAX_VALUE)).trim();
    String name = node.nodeName().trim();
    // Reports show the name beside it.
    return text.startsWith(name) ? text.substring(name.length()).trim() : text;
  }

  static boolean runsPython(SparkPlan node) {
    return node.getClass().getName().startsWith("org.apache.spark.sql.execution.python.");
  }
}
