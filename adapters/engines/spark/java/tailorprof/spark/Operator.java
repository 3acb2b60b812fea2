package tailorprof.spark;

import org.apache.spark.sql.execution.SparkPlan;
import tailorprof.jvm.Component;

/** An operator of a query's plan, and where it runs. */
final class Operator {
  SparkPlan node;
  Component component;
  /** Null for the top of the plan, and of a part that the final plan lacks. */
  Operator consumer;
  /** The fused pipeline that it is part of, or null. */
  Component pipeline;
  /** Generated code runs it, or pulls its rows, and so tells it from others of its class. */
  boolean underGeneratedCode;
  /** It runs in code of its own: outside a pipeline, or in one that Spark could not compile. */
  boolean runsUnfused;
  /** The frame that tells it from others of its class, or null. */
  Instance instance;
  Expressions expressions;
}
