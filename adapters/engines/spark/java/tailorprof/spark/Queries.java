package tailorprof.spark;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Properties;
import java.util.Set;
import org.apache.spark.SparkContext;
import org.apache.spark.scheduler.SparkListenerJobStart;
import org.apache.spark.scheduler.SparkListenerTaskEnd;
import org.apache.spark.scheduler.StageInfo;
import org.apache.spark.sql.execution.QueryExecution;
import org.apache.spark.sql.execution.SQLExecution;
import org.apache.spark.sql.execution.SparkPlan;
import org.apache.spark.sql.execution.ui.SparkListenerDriverAccumUpdates;

/** The application's running and lately finished queries. A job outside SQL counts as a query of its own. */
final class Queries {
  static final String EXECUTION_ID = "spark.sql.execution.id";
  /** Longer than any executor holds samples back. */
  private static final long LINGER_MILLIS = 70_000;

  private final SparkContext spark;
  private final Map<String, Query> byName = new LinkedHashMap<>();
  private final Map<Integer, Query> byStage = new HashMap<>();
  private final Set<Query> changed = new LinkedHashSet<>();
  private final Set<String> executorsSeen = new HashSet<>();

  Queries(SparkContext spark) {
    this.spark = spark;
  }

  /** Runs on the query's own thread: by the time a listener hears of a query, Spark may have dropped its plan. */
  void executed(SparkPlan node) {
    String id = spark.getLocalProperty(EXECUTION_ID);
    QueryExecution execution = id == null ? null : SQLExecution.getQueryExecution(Long.parseLong(id));
    if (execution != null) {
      Query query = named("Query " + id);
      query.executed(execution, node);
      query.claim(DriverThreads.workOf(id));
    }
  }

  void executionStarted(long id, String description, long time) {
    named("Query " + id).start(description, time);
  }

  synchronized void executionEnded(long id, long time) {
    end(byName.get("Query " + id), time);
  }

  synchronized void driverCounted(SparkListenerDriverAccumUpdates updates) {
    Query query = byName.get("Query " + updates.executionId());
    if (query != null) {
      query.addDriverMetrics(updates);
    }
  }

  /** Driver work that led to no stage. It is the given execution's, or without one a query of its own. */
  synchronized void adopt(DriverWork work, String executionId) {
    Query query = named(executionId != null ? "Query " + executionId : "Planning " + work.number);
    if (query.claim(work)) {
      changed.add(query);
    }
    if (executionId == null) {
      query.start(work.description(), 0);
      end(query, 0);
    }
  }

  synchronized void jobStarted(SparkListenerJobStart job) {
    if (runningQuery(job.properties()) != null) {
      return;
    }
    Query query = named("Job " + job.jobId());
    for (StageInfo stage : ScalaCollections.toJava(job.stageInfos())) {
      byStage.merge(stage.stageId(), query, (earlier, later) -> earlier.hasEnded() ? later : earlier);
    }
    query.start(job.properties() == null ? null : job.properties().getProperty(DriverThreads.DESCRIPTION), job.time());
  }

  synchronized void jobEnded(int id, long time) {
    end(byName.get("Job " + id), time);
  }

  synchronized void stageSubmitted(StageInfo stage, Properties properties) {
    Query running = runningQuery(properties);
    Query query = running != null ? running : byStage.get(stage.stageId());
    if (query != null) {
      byStage.put(stage.stageId(), query);
      query.addStage(stage);
      changed.add(query);
    }
  }

  synchronized void taskEnded(SparkListenerTaskEnd task) {
    Query query = byStage.get(task.stageId());
    executorsSeen.add(task.taskInfo().executorId());
    if (query != null && task.taskInfo().successful()) {
      query.addMetrics(task);
    }
  }

  /** The queries whose dictionaries are out of date. At the application's end, that is all that still run. */
  synchronized List<Query> takeChanged(boolean last) {
    if (last) {
      byName.values().forEach(query -> end(query, System.currentTimeMillis()));
    }
    List<Query> taken = new ArrayList<>(changed);
    changed.clear();
    Set<Query> old = new HashSet<>(byName.values());
    old.removeIf(query -> !query.endedBefore(System.currentTimeMillis() - LINGER_MILLIS));
    old.removeAll(taken);
    byName.values().removeAll(old);
    byStage.values().removeAll(old);
    return taken;
  }

  /** The executors that have run a task. */
  synchronized Set<String> executors() {
    return new HashSet<>(executorsSeen);
  }

  /** The queries whose samples may yet arrive. */
  synchronized List<Query> recent() {
    return new ArrayList<>(byName.values());
  }

  private Query runningQuery(Properties properties) {
    Query query = properties == null ? null : byName.get("Query " + properties.getProperty(EXECUTION_ID));
    return query == null || query.hasEnded() ? null : query;
  }

  private synchronized Query named(String name) {
    return byName.computeIfAbsent(name, Query::new);
  }

  private void end(Query query, long time) {
    if (query != null && !query.hasEnded()) {
      query.end(time);
      changed.add(query);
    }
  }
}
