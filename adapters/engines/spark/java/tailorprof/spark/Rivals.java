package tailorprof.spark;

import java.util.ArrayList;
import java.util.Collections;
import java.util.IdentityHashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.apache.spark.rdd.RDD;
import org.apache.spark.sql.execution.InputAdapter;
import org.apache.spark.sql.execution.SparkPlan;
import org.apache.spark.sql.execution.WholeStageCodegenExec;

/** Finds the unfused operators of a stage that run the same code, and gives each an {@link Instance}. */
final class Rivals {
  /** By the start of a method's name, the nodes that run it. */
  private final Map<String, List<SparkPlan>> runners = new LinkedHashMap<>();
  /** The line of generated code that pulls a node's rows tells it from the others, but not while it sets up. */
  private final Set<SparkPlan> pulled = Collections.newSetFromMap(new IdentityHashMap<>());

  private Rivals() {}

  /** The top node of a stage is executed first, so it surveys them all. */
  static void survey(SparkPlan top) {
    if (!PlanRegistry.isObserved() || !PlanRegistry.noteSurveyed(top)) {
      return;
    }
    Rivals rivals = new Rivals();
    rivals.visit(top, null, false);
    int used = 0;
    for (List<SparkPlan> nodes : rivals.runners.values()) {
      // Scans and exchanges do little before their first row.
      boolean needsMarks = nodes.stream().anyMatch(node -> !rivals.pulled.contains(node) || !isInput(node));
      for (SparkPlan node : nodes.size() > 1 && needsMarks ? nodes : Collections.<SparkPlan>emptyList()) {
        if (PlanRegistry.instanceOf(node) == null && used < Instance.values().length) {
          PlanRegistry.setInstance(node, Instance.values()[used++], !rivals.pulled.contains(node));
        }
      }
    }
  }

  static Object mark(SparkPlan node, Object result) {
    Instance instance = result instanceof RDD && PlanRegistry.isObserved() ? PlanRegistry.instanceOf(node) : null;
    return instance == null ? result : new InstanceRdd<>((RDD<?>) result, instance, PlanRegistry.marksRows(node));
  }

  private static boolean isInput(SparkPlan node) {
    SparkPlan operator = Operators.unwrapped(node);
    return operator.children().isEmpty() || Operators.isExchange(operator);
  }

  private void visit(SparkPlan node, SparkPlan consumer, boolean fused) {
    PlanRegistry.noteSurveyed(node);
    boolean isBorder = node instanceof WholeStageCodegenExec || node instanceof InputAdapter;
    SparkPlan operator = isBorder ? node : Operators.unwrapped(node);
    // Another project's operator may expect its input to be of a class that it knows.
    if (!isBorder && !fused && isSparks(node) && (consumer == null || isSparks(consumer))) {
      FrameRules.prefixesOf(operator)
          .forEach(prefix -> runners.computeIfAbsent(prefix, key -> new ArrayList<>()).add(node));
      if (consumer instanceof InputAdapter) {
        pulled.add(node);
      }
    }
    if (operator == node && !Operators.isExchange(node)) {
      for (SparkPlan child : ScalaCollections.toJava(node.children())) {
        visit(child, node, isBorder ? node instanceof WholeStageCodegenExec : fused);
      }
    }
  }

  private static boolean isSparks(SparkPlan node) {
    return node.getClass().getName().startsWith("org.apache.spark.sql.execution.");
  }
}
