package tailorprof.spark;

import java.util.Collections;
import java.util.Map;
import java.util.Properties;
import java.util.WeakHashMap;
import java.util.regex.Pattern;
import org.apache.spark.SparkConf;
import org.apache.spark.TaskContext;
import org.apache.spark.sql.catalyst.expressions.Expression;
import org.apache.spark.sql.catalyst.expressions.codegen.CodeAndComment;
import org.apache.spark.sql.catalyst.expressions.codegen.CodegenContext;
import org.apache.spark.sql.catalyst.expressions.codegen.ExprCode;
import org.apache.spark.sql.execution.CodegenSupport;
import org.apache.spark.sql.execution.SparkPlan;
import org.apache.spark.sql.execution.WholeStageCodegenExec;
import scala.Tuple2;
import tailorprof.agent.Failsafe;
import tailorprof.jvm.RegionTracker;

/** What Spark's patched methods call. After a failure, each hook leaves its input as it is. */
public final class Hooks {
  private static final Pattern MARKERS =
      Pattern.compile("/\\* BeginCodeRegion\\(\\d+\\) \\*/\n|\n/\\* EndCodeRegion\\(\\d+\\) \\*/");
  /** By CodegenContext, while its class is being generated. */
  private static final Map<Object, CodeTracker> TRACKERS = Collections.synchronizedMap(new WeakHashMap<>());
  /** The tracker that a task's thread has used last, whose class is the next that it compiles. */
  private static final ThreadLocal<CodeTracker> LAST_IN_TASK = new ThreadLocal<>();

  private Hooks() {}

  /** Gets the context's own copy of the settings, after the user's files, flags and code have had their say. */
  public static SparkConf configure(SparkConf conf) {
    Failsafe.run(() -> Deployment.addPlugin(conf));
    return conf;
  }

  public static void setProperty(Object key, Object value) {
    DriverThreads.with(thread -> thread.setProperty((String) key, (String) value));
    if (value == null && Queries.EXECUTION_ID.equals(key)) {
      Bindings.forget();
    }
  }

  public static void setProperties(Object properties) {
    DriverThreads.with(thread -> thread.setProperties((Properties) properties));
    Bindings.forget();
  }

  public static void beginPhase(Object name) {
    DriverThreads.with(thread -> thread.beginPhase((String) name));
  }

  public static void beginResolving() {
    beginPhase("resolving");
  }

  public static void endPhase() {
    DriverThreads.with(DriverThreads::endPhase);
  }

  public static void beginTask() {
    LateStart.withExecutor(ExecutorSide::onTaskStart);
  }

  public static void endTask() {
    LateStart.withExecutor(ExecutorSide::onTaskSucceeded);
    Failsafe.run(Bindings::forget);
  }

  public static String pythonPath(String path) {
    return Failsafe.get(() -> PythonDaemon.extendPath(path), path);
  }

  public static void executing(Object node) {
    Failsafe.run(() -> Rivals.survey((SparkPlan) node));
  }

  public static Object executed(Object result, Object node) {
    return Failsafe.get(() -> {
      Object marked = Rivals.mark((SparkPlan) node, result);
      PlanRegistry.executed((SparkPlan) node, marked);
      return marked;
    }, result);
  }

  public static void beginProduce(Object operator, Object context) {
    Failsafe.run(() -> trackerOf(context).enter((SparkPlan) operator, (CodegenContext) context));
  }

  public static void beginConsume(Object operator, Object context, Object variables) {
    Failsafe.run(
        () -> trackerOf(context).enterConsumer((CodegenSupport) operator, (CodegenContext) context, variables));
  }

  public static String endRegion(String code, Object context) {
    return Failsafe.get(() -> TRACKERS.get(context).leave(code, (CodegenContext) context), code);
  }

  public static Expression bound(Expression copy, Object original) {
    Failsafe.run(() -> Bindings.add(copy, (Expression) original));
    return copy;
  }

  public static Expression copied(Expression copy, Object original) {
    return copy == original ? copy : bound(copy, original);
  }

  public static void beginExpression(Object expression, Object context) {
    Failsafe.run(() -> {
      CodeTracker tracker = TaskContext.get() != null ? trackerOf(context) : TRACKERS.get(context);
      if (tracker != null) {
        tracker.enterExpression((Expression) expression);
      }
    });
  }

  public static ExprCode endExpression(ExprCode code, Object context) {
    Failsafe.run(() -> {
      CodeTracker tracker = TRACKERS.get(context);
      if (tracker != null) {
        tracker.leaveExpression(code);
        LAST_IN_TASK.set(TaskContext.get() != null ? tracker : null);
      }
    });
    return code;
  }

  public static String markMember(String code, Object context) {
    CodeTracker tracker = TRACKERS.get(context);
    return tracker == null ? code : Failsafe.get(() -> tracker.mark(code), code);
  }

  /** Spark splits methods by this length, and must split them just as it would unprofiled. */
  public static int lengthWithoutMarkers(int length, Object block) {
    return length - Failsafe.get(() -> RegionTracker.markerLength(block.toString()), 0);
  }

  /** Spark measures this text for the same purpose. */
  public static String withoutMarkers(String code) {
    return MARKERS.matcher(code).replaceAll("");
  }

  public static Tuple2<?, ?> generated(Tuple2<?, ?> result, Object stage) {
    return Failsafe.get(() -> {
      CodeAndComment code = (CodeAndComment) result._2();
      WholeStageCodegenExec node = (WholeStageCodegenExec) stage;
      GeneratedClass generated = TRACKERS.remove(result._1()).finish(code.body(), node);
      PlanRegistry.generated(node, generated);
      Bindings.forget();
      return new Tuple2<>(result._1(), new CodeAndComment(generated.source().text(), code.comment()));
    }, result);
  }

  public static CodeAndComment compiling(CodeAndComment code) {
    return Failsafe.get(() -> {
      CodeTracker tracker = LAST_IN_TASK.get();
      LAST_IN_TASK.remove();
      if (tracker == null || !code.body().contains("BeginCodeRegion")) {
        return code;
      }
      try {
        return new CodeAndComment(UnfusedClasses.register(tracker.finish(code.body())), code.comment());
      } catch (IllegalArgumentException anotherTrackers) {
        return code;
      }
    }, code);
  }

  private static CodeTracker trackerOf(Object context) {
    return TRACKERS.computeIfAbsent(context, key -> new CodeTracker());
  }
}
