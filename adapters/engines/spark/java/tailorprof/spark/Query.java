package tailorprof.spark;

import java.io.IOException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.IdentityHashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import org.apache.spark.scheduler.SparkListenerTaskEnd;
import org.apache.spark.scheduler.StageInfo;
import org.apache.spark.sql.execution.QueryExecution;
import org.apache.spark.sql.execution.SparkPlan;
import org.apache.spark.sql.execution.ui.SparkListenerDriverAccumUpdates;
import org.apache.spark.storage.RDDInfo;
import scala.Tuple2;
import tailorprof.agent.Records;

/** What is known of one query so far. */
final class Query {
  private final String name;
  /** Keeps alive the nodes that ran, including those that adaptive execution has since planned away. */
  private final Set<SparkPlan> ran = Collections.newSetFromMap(new IdentityHashMap<>());
  /** The plan nodes of each stage, from its inputs to its output. */
  private final Map<StageInfo, List<SparkPlan>> stages = new LinkedHashMap<>();
  private Metrics metrics = new Metrics();
  private QueryExecution execution;
  private DriverWork driverWork;
  private String description;
  /** In milliseconds of the epoch. 0 if not known. */
  private long from;
  private long until;
  private boolean isFinal;
  private volatile long endedAt;
  private volatile byte[] written;

  Query(String name) {
    this.name = name;
  }

  synchronized void start(String text, long time) {
    String line = text == null ? "" : text.trim().replaceAll("\\s+", " ");
    description = line.isEmpty() ? null : line;
    from = time;
  }

  synchronized void executed(QueryExecution source, SparkPlan node) {
    if (!hasEnded()) {
      execution = source;
      ran.add(node);
    }
  }

  /** Returns whether the work is this query's from now on. It may be null. */
  synchronized boolean claim(DriverWork work) {
    boolean claims = work != null && driverWork == null && !isFinal && work.claim();
    driverWork = claims ? work : driverWork;
    return claims;
  }

  synchronized void addStage(StageInfo stage) {
    List<RDDInfo> rdds = ScalaCollections.toJava(stage.rddInfos());
    rdds.sort(Comparator.comparingInt(RDDInfo::id));
    List<SparkPlan> nodes = new ArrayList<>();
    rdds.forEach(rdd -> nodes.addAll(PlanRegistry.nodesOf(rdd.id())));
    stages.put(stage, nodes);
  }

  synchronized void addMetrics(SparkListenerTaskEnd task) {
    if (!hasEnded()) {
      metrics.addTask(task);
    }
  }

  synchronized void addDriverMetrics(SparkListenerDriverAccumUpdates updates) {
    for (Tuple2<Object, Object> update : ScalaCollections.toJava(updates.accumUpdates())) {
      if (!hasEnded()) {
        metrics.setByDriver((Long) update._1(), (Long) update._2());
      }
    }
  }

  synchronized void end(long time) {
    until = time;
    endedAt = System.currentTimeMillis();
  }

  boolean hasEnded() {
    return endedAt != 0;
  }

  boolean endedBefore(long time) {
    return hasEnded() && endedAt < time;
  }

  /** The record of the latest dictionary. Null for a query that has done no work. */
  byte[] written() {
    return written;
  }

  /** Makes the dictionary anew. Spark's plan is read outside the lock, which the query's own thread needs. */
  byte[] describe() throws IOException {
    QueryExecution source;
    QueryDictionary dictionary;
    synchronized (this) {
      if (isFinal || stages.isEmpty() && driverWork == null) {
        return null;
      }
      source = execution;
      isFinal = hasEnded();
      dictionary = new QueryDictionary(name, description, stages, driverWork, isFinal ? metrics : null);
      setTimes(dictionary);
      if (isFinal) {
        execution = null;
        ran.clear();
        stages.clear();
        metrics = null;
      }
    }
    String json = dictionary.build(source == null ? null : source.executedPlan());
    written = JvmSide.RECORDS.encode(Records.DICTIONARY, json);
    return written;
  }

  /** An execution that only wraps this one has begun earlier, and the planning earlier still. */
  private void setTimes(QueryDictionary dictionary) {
    long outer = driverWork == null ? 0 : driverWork.executionMillis();
    long start = TimeUnit.MILLISECONDS.toNanos(outer > 0 && from > 0 ? Math.min(outer, from) : from);
    long end = Math.max(start, TimeUnit.MILLISECONDS.toNanos(hasEnded() ? until : System.currentTimeMillis()));
    long preparation = driverWork == null ? 0 : driverWork.preparationNanos();
    dictionary.setTimes(start > 0 ? start : null, start > 0 && hasEnded() ? end : null,
        preparation + (start > 0 ? end - start : 0));
  }
}
