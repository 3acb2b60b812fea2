package tailorprof.spark;

import java.util.List;
import java.util.stream.Collectors;
import tailorprof.jvm.Component;
import tailorprof.jvm.Dictionary;

/** Names the parts of the driver's work for a query. Markers of Spark's own phases lie under the stacks. */
final class DriverRules {
  private static final String SQL = "org.apache.spark.sql.";
  private static final String EXECUTION = SQL + "execution.";

  /** Each row is a name and the starts of its symbols. Tasks list files and infer schemas too. */
  static final String[][] READING_METADATA = {
    {"List files", EXECUTION + "datasources.InMemoryFileIndex", "org.apache.spark.util.HadoopFSUtils",
      EXECUTION + "datasources.DataSource$.checkAndGlobPathIfNecessary"},
    {"Infer schemas", SQL + "catalyst.csv.CSVInferSchema", SQL + "catalyst.json.JsonInferSchema",
      SQL + "catalyst.xml.XmlInferSchema", EXECUTION + "datasources.SchemaMergeUtils",
      EXECUTION + "datasources.csv.TextInputCSVDataSource$.infer",
      EXECUTION + "datasources.csv.TextInputCSVDataSource$.$anonfun$infer",
      EXECUTION + "datasources.DataSource.getOrInferFileFormatSchema"},
  };
  private static final String[][] PLANNING = {
    {"Parsing", "[parsing]"},
    {"Analysis", "[analysis]", "[resolving]", SQL + "catalyst.analysis.Analyzer.execute"},
    {"Optimization", "[optimization]", EXECUTION + "adaptive.AdaptiveSparkPlanExec.reOptimize"},
    {"Physical planning", "[planning]", EXECUTION + "adaptive.AdaptiveSparkPlanExec$.applyPhysicalRules"},
    {"Code generation", EXECUTION + "WholeStageCodegenExec.doCodeGen",
      SQL + "catalyst.expressions.codegen.CodeGenerator"},
    {"Describe the plan", EXECUTION + "QueryExecution.explainString", EXECUTION + "SparkPlanInfo"},
    {"Other driver work", "[driver]"},
  };
  private static final String[] COLLECTING = {
    EXECUTION + "SparkPlan.decodeUnsafeRows", EXECUTION + "SparkPlan$$anon$1.",
    SQL + "catalyst.encoders.ExpressionEncoder$Deserializer.apply"};
  private static final String BROADCASTING = EXECUTION + "exchange.BroadcastExchangeExec.$anonfun$relationFuture";

  private DriverRules() {}

  static void add(Dictionary dictionary, PlanTree plan, Component stage) {
    addAll(PLANNING, dictionary, plan, stage);
    addAll(READING_METADATA, dictionary, plan, stage);
    for (String prefix : COLLECTING) {
      dictionary.addMethods(prefix, plan.aside("Collect results", "overhead"), stage);
    }
    dictionary.addMethods("tailorprof.spark.Hooks.", plan.aside("Profiler", "overhead"), stage);
    List<Operator> broadcasts = plan.operators().stream()
        .filter(operator -> "BroadcastExchange".equals(operator.node.nodeName()))
        .collect(Collectors.toList());
    if (!broadcasts.isEmpty()) {
      Component builder =
          broadcasts.size() == 1 ? broadcasts.get(0).component : plan.aside("Build broadcasts", "overhead");
      dictionary.addMethods(BROADCASTING, builder, stage);
      dictionary.addMethods(EXECUTION + "joins.HashedRelationBroadcastMode", builder, stage);
    }
  }

  static void addAll(String[][] rules, Dictionary dictionary, PlanTree plan, Component stage) {
    for (String[] rule : rules) {
      for (int index = 1; index < rule.length; index++) {
        dictionary.addMethods(rule[index], plan.aside(rule[0], "planning"), stage);
      }
    }
  }
}
