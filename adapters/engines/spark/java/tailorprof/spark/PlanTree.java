package tailorprof.spark;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CancellationException;
import org.apache.spark.sql.execution.BaseSubqueryExec;
import org.apache.spark.sql.execution.ExplainUtils$;
import org.apache.spark.sql.execution.InputAdapter;
import org.apache.spark.sql.execution.SparkPlan;
import org.apache.spark.sql.execution.WholeStageCodegenExec;
import tailorprof.jvm.Component;
import tailorprof.jvm.Dictionary;

/** A query's operators as one tree, on the levels "operator" and "pipeline" of its dictionary. */
final class PlanTree {
  private final Dictionary dictionary;
  private final Map<Object, Object> explainNumbers = new IdentityHashMap<>();
  /** By the key of a plan node. A wrapper has the operator that it stands for. */
  private final Map<Integer, Operator> byKey = new HashMap<>();
  private final List<Operator> operators = new ArrayList<>();
  private int pipelineCount;

  /** The plan is null for a job outside SQL. */
  PlanTree(Dictionary dictionary, SparkPlan plan) {
    this.dictionary = dictionary;
    if (plan == null) {
      return;
    }
    readExplainNumbers(plan);
    add(plan, null, null, false);
    // What a reused node repeats usually stands elsewhere in the plan, but may have been planned away there.
    for (int index = 0; index < operators.size(); index++) {
      SparkPlan reused = Operators.reused(operators.get(index).node);
      if (reused != null) {
        Component original = add(reused, operators.get(index), null, false).component;
        operators.get(index).component.attribute("reuses", original.id());
      }
    }
  }

  /** In the order of their ids. */
  List<Operator> operators() {
    return operators;
  }

  /** Null if the plan lacks the node. */
  Operator withKey(int key) {
    return byKey.get(key);
  }

  /**
   * The operator of a node that has run. The plan lacks a node that adaptive execution has planned away, or that is
   * part of another plan's RDD. That goes under {@code above}, or else under the top.
   */
  Operator find(SparkPlan node, Operator above) {
    int known = operators.size();
    Operator operator = add(node, null, null, false);
    if (known > 0 && operators.size() > known && operator == operators.get(known)) {
      operator.component.parent((above != null ? above : operators.get(0)).component);
    }
    return operator;
  }

  /** Work for the query that is no node of its plan. */
  Component aside(String name, String kind) {
    Component component = dictionary.add("operator", name, name).kind(kind);
    dictionary.link(component, unfused());
    return component;
  }

  Component unfused() {
    return dictionary.add("pipeline", "unfused", "Not fused");
  }

  /** Spark has numbered the nodes by the time it prints the first line, and forgets the numbers after the last. */
  private void readExplainNumbers(SparkPlan plan) {
    try {
      ExplainUtils$.MODULE$.processPlan(plan, text -> {
        explainNumbers.putAll(ExplainUtils$.MODULE$.localIdMap().get());
        throw new CancellationException();
      });
    } catch (RuntimeException | LinkageError doneOrUnsupported) {
      return;
    }
  }

  private Operator add(SparkPlan node, Operator consumer, Component pipeline, boolean pulled) {
    Operator operator = byKey.get(Operators.key(node));
    if (operator != null) {
      return operator;
    }
    SparkPlan wrapped = Operators.wrapped(node);
    if (wrapped != null) {
      Component inside = node instanceof WholeStageCodegenExec
          ? dictionary.add("pipeline", Integer.toString(++pipelineCount), node.nodeName())
          : null;
      operator = add(wrapped, consumer, inside, pulled || node instanceof InputAdapter);
      byKey.put(Operators.key(node), operator);
      return operator;
    }
    operator = describe(node, consumer, pipeline);
    operator.underGeneratedCode = pulled || pipeline != null;
    List<SparkPlan> inputs = Operators.inputs(node);
    for (int index = 0; index < inputs.size(); index++) {
      add(inputs.get(index), operator, index < node.children().length() ? pipeline : null, false);
    }
    return operator;
  }

  private Operator describe(SparkPlan node, Operator consumer, Component pipeline) {
    Operator operator = new Operator();
    operators.add(operator);
    byKey.put(Operators.key(node), operator);
    operator.node = node;
    operator.consumer = consumer;
    operator.pipeline = pipeline;
    operator.component = dictionary.add("operator", Integer.toString(operators.size()), Operators.name(node))
        .kind(Operators.kind(node))
        .parent(consumer == null ? null : consumer.component)
        .attribute("number", node instanceof BaseSubqueryExec ? null : explainNumbers.get(node))
        .attribute("detail", Operators.detail(node));
    operator.expressions = new Expressions(dictionary, node, operator.component);
    dictionary.link(operator.component, pipeline != null ? pipeline : unfused());
    return operator;
  }
}
