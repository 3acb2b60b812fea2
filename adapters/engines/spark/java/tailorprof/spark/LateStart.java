package tailorprof.spark;

import java.util.Collections;
import java.util.HashMap;
import java.util.Map;
import java.util.function.Consumer;
import org.apache.spark.SparkConf;
import org.apache.spark.SparkContext;
import org.apache.spark.SparkEnv;
import org.apache.spark.api.java.JavaSparkContext;
import org.apache.spark.api.java.function.VoidFunction;
import org.apache.spark.rpc.RpcEndpointRef;
import org.apache.spark.util.RpcUtils;
import scala.reflect.ClassTag$;
import tailorprof.agent.Failsafe;
import tailorprof.agent.LateLoad;

/** Records a SparkContext that was started without the plug-in, for a while. It does by hand what Spark would do. */
public final class LateStart {
  private static final String ENDPOINT = "tailorprof";
  /** Spark cannot be told to run a task on each executor. So many tasks for each core all but surely reach them all. */
  private static final int TASKS_PER_CORE = 4;

  private static volatile ExecutorSide executor;
  private static volatile boolean used;
  private static String startedFor;

  private SparkContext spark;
  private DriverSide driver;
  private RpcEndpointRef endpoint;

  static boolean hasLoadedAgent() {
    return used;
  }

  static void withExecutor(Consumer<ExecutorSide> step) {
    ExecutorSide current = executor;
    if (current != null) {
      step.accept(current);
    }
  }

  /** Takes settings such as "spark.tailorprof.dir". Returns why it cannot record, or null. */
  public String start(SparkContext context, Map<String, String> settings) {
    if (PlanRegistry.isObserved()) {
      return "this session is being recorded already";
    }
    try {
      settingsOf(settings).check();
    } catch (Failsafe.Obstacle wrong) {
      return wrong.getMessage();
    }
    used = true;
    spark = context;
    Failsafe.run(() -> {
      HashMap<String, String> told = new HashMap<>(settings);
      driver = new DriverSide();
      told.putAll(driver.start(context, settingsOf(told)));
      driver.registerMetrics(context.applicationId(), null);
      if (Deployment.isLocal(context.conf())) {
        tell(told);
      } else {
        endpoint = context.env().rpcEnv().setupEndpoint(ENDPOINT, new DriverEndpoint(driver, context.env().rpcEnv()));
        context.addJar(LateLoad.jarOf(LateStart.class).getPath());
        tellExecutors(told);
      }
    });
    return Failsafe.failure();
  }

  /** Returns when the recording is whole. */
  public void stop() {
    if (endpoint != null && !spark.isStopped()) {
      Failsafe.run(() -> tellExecutors(new HashMap<>()));
    }
    tell(Collections.emptyMap());
    driver.shutdown();
    if (endpoint != null) {
      spark.env().rpcEnv().stop(endpoint);
    }
  }

  private void tellExecutors(HashMap<String, String> told) {
    int tasks = TASKS_PER_CORE * spark.defaultParallelism();
    String description = spark.getLocalProperty(DriverThreads.DESCRIPTION);
    spark.setJobDescription("tailorprof reaches the executors");
    try {
      JavaSparkContext.fromSparkContext(spark).parallelize(Collections.nCopies(tasks, told), tasks)
          .foreach(new Teller());
    } finally {
      spark.setJobDescription(description);
    }
  }

  /** Runs in a task, in the class loader of the job's jars. */
  public static final class Teller implements VoidFunction<HashMap<String, String>> {
    private static final long serialVersionUID = 1;

    @Override
    public void call(HashMap<String, String> told) throws Exception {
      Object late = new ProfilerPlugin().lateStart();
      if (late != null) {
        late.getClass().getMethod("tell", Map.class).invoke(null, told);
      }
      // A task that ended at once would leave its core free for all the others.
      Thread.sleep(20);
    }
  }

  /** Starts on this JVM's tasks, or stops if it is told nothing. */
  public static synchronized void tell(Map<String, String> told) {
    String origin = told.get(DriverSide.ORIGIN);
    if (executor != null && !startedFor.equals(origin)) {
      executor.shutdown();
      executor = null;
    }
    if (executor == null && origin != null) {
      SparkEnv env = SparkEnv.get();
      ExecutorSide started = new ExecutorSide();
      RpcEndpointRef remote =
          JvmSide.DRIVER.equals(env.executorId()) ? null : RpcUtils.makeDriverRef(ENDPOINT, env.conf(), env.rpcEnv());
      started.start(settingsOf(told), env.executorId(), told,
          message -> remote.askSync(message, ClassTag$.MODULE$.AnyRef()));
      startedFor = origin;
      executor = started;
    }
  }

  private static Settings settingsOf(Map<String, String> told) {
    SparkConf conf = new SparkConf(false);
    told.forEach(conf::set);
    return new Settings(conf);
  }
}
