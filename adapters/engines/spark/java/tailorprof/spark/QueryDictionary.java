package tailorprof.spark;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import org.apache.spark.scheduler.StageInfo;
import org.apache.spark.sql.catalyst.expressions.Expression;
import org.apache.spark.sql.execution.SparkPlan;
import tailorprof.jvm.Component;
import tailorprof.jvm.Dictionary;
import tailorprof.jvm.TrackedSource;

/** Makes one query's dictionary. Its reader adds the tasks and Python's lines, from what the executors sent. */
final class QueryDictionary {
  private static final int LONGEST_NAME = 200;

  private final Dictionary dictionary;
  private final String name;
  private final String description;
  private final Map<StageInfo, List<SparkPlan>> stages;
  private final DriverWork driverWork;
  /** Null while the query runs. */
  private final Metrics metrics;
  private final Set<String> files = new HashSet<>();
  /** The operators of each stage, from the top down. */
  private final Map<StageInfo, List<Operator>> running = new LinkedHashMap<>();
  private PlanTree plan;
  private Component query;

  QueryDictionary(
      String name, String description, Map<StageInfo, List<SparkPlan>> stages, DriverWork work, Metrics metrics) {
    // The ids of operators follow the plan, which may yet change, so an early dictionary has a name of its own.
    dictionary = new Dictionary("spark", metrics != null ? name : name + " (running)");
    this.name = name;
    this.description = description;
    this.stages = new LinkedHashMap<>(stages);
    driverWork = work;
    this.metrics = metrics;
  }

  void setTimes(Long from, Long until, long elapsed) {
    dictionary.run(name, from, until, elapsed);
  }

  String build(SparkPlan top) {
    plan = new PlanTree(dictionary, top);
    addNames();
    stages.forEach((stage, nodes) -> running.put(stage, findOperators(nodes)));
    if (metrics != null) {
      plan.operators().forEach(operator -> metrics.describe(operator.node, operator.component));
    }
    running.forEach(this::addStage);
    if (driverWork != null) {
      Component stage = dictionary.add("stage", driverWork.stage(), "Driver").kind("planning");
      dictionary.link(stage, query);
      DriverRules.add(dictionary, plan, stage);
    }
    return dictionary.toJson();
  }

  private void addNames() {
    String callSite = stages.isEmpty() ? "Planning" : stages.keySet().iterator().next().name();
    String title = PlanNames.describe(description != null ? description : callSite, plan.operators());
    String shown = description == null ? null : description.startsWith("Spark Connect") ? title : description;
    query = dictionary.add("query", name, shown == null ? name : name + ": " + Texts.shorten(shown, LONGEST_NAME));
    // Outside SQL, only its RDDs tell one job from another.
    String rdds = !plan.operators().isEmpty() ? "" : stages.keySet().stream()
        .flatMap(stage -> ScalaCollections.toJava(stage.rddInfos()).stream())
        .map(rdd -> rdd.name().replaceAll("\\d", "")).distinct().sorted().collect(Collectors.joining());
    dictionary.description(title).plan(PlanNames.key(title + rdds, plan.operators()));
  }

  /** From the top down, so that a part of an earlier plan keeps its shape. */
  private List<Operator> findOperators(List<SparkPlan> nodes) {
    Set<Operator> found = new LinkedHashSet<>();
    Operator above = null;
    for (int index = nodes.size() - 1; index >= 0; index--) {
      SparkPlan node = nodes.get(index);
      Operator operator = plan.find(node, above);
      found.add(operator);
      above = operator;
      operator.runsUnfused |= node == operator.node;
      operator.instance = operator.instance != null ? operator.instance : PlanRegistry.instanceOf(node);
      GeneratedClass generated = PlanRegistry.classOf(node);
      if (generated != null) {
        generated.source().owners().stream().map(this::operatorOf).filter(owner -> owner != null).forEach(found::add);
        addClass(generated, operator.pipeline);
      }
    }
    return new ArrayList<>(found);
  }

  private Operator operatorOf(Owner owner) {
    return owner == null ? null : plan.withKey(owner.node);
  }

  private void addClass(GeneratedClass generated, Component pipeline) {
    if (!files.add(generated.file())) {
      return;
    }
    List<List<Component>> owners = new ArrayList<>();
    Map<Owner, List<Component>> known = new LinkedHashMap<>();
    for (Owner owner : generated.source().owners()) {
      owners.add(operatorOf(owner) == null ? null : known.computeIfAbsent(owner, this::componentsOf));
    }
    // Other queries may run the same cached class, with operators of their own.
    dictionary.addSharedSource(generated.file(), new TrackedSource<>(generated.indentedText(), owners), query);
    // A frame without a line must not pass its sample on to whatever called the pipeline.
    dictionary.addMethods(generated.qualifiedName(), pipeline != null ? pipeline : plan.unfused(), query);
  }

  private List<Component> componentsOf(Owner owner) {
    Operator operator = operatorOf(owner);
    List<Component> components = new ArrayList<>(Arrays.asList(operator.component));
    Expression expression = owner.expression();
    components.addAll(expression == null ? Collections.emptyList() : operator.expressions.computedBy(expression));
    return components;
  }

  private void addStage(StageInfo info, List<Operator> operators) {
    String id = info.stageId() + "." + info.attemptNumber();
    Component stage = dictionary.add("stage", id, "Stage " + (info.attemptNumber() == 0 ? info.stageId() : id))
        .attribute("detail", info.name())
        .attribute("tasks", info.numTasks());
    dictionary.link(stage, query);
    FrameRules rules = new FrameRules(dictionary, plan, stage);
    rules.addOperators(operators);
    rules.addRest(info, name.startsWith("Job"));
    if (metrics != null) {
      addFigures(metrics.stage(info.stageId()), stage, operators, rules);
    }
  }

  private void addFigures(Metrics.Stage figures, Component stage, List<Operator> operators, FrameRules rules) {
    Map<String, Object> skew = figures.skew();
    stage.attribute("skew", skew);
    if (skew != null && !operators.isEmpty()) {
      operators.get(0).component.attribute("skew", skew);
    }
    List<Operator> scans = operators.stream()
        .filter(operator -> operator.node.children().isEmpty() && "scan".equals(Operators.kind(operator.node)))
        .collect(Collectors.toList());
    if (figures.bytesRead > 0 && scans.size() == 1) {
      scans.get(0).component.attribute("bytesRead", figures.bytesRead);
    }
    if (figures.rowsWritten + figures.bytesWritten > 0) {
      rules.writer().attribute("rows", figures.rowsWritten).attribute("bytesWritten", figures.bytesWritten);
    }
  }
}
