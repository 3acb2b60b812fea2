package tailorprof.spark;

import java.util.ArrayDeque;
import java.util.Deque;
import java.util.Map;
import java.util.Objects;
import java.util.Properties;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Consumer;
import org.apache.spark.SparkContext;
import org.apache.spark.TaskContext;
import tailorprof.agent.Failsafe;
import tailorprof.agent.Frame;
import tailorprof.agent.Sampling;
import tailorprof.agent.Span;
import tailorprof.jvm.Json;

/**
 * Follows what one of the driver's threads works for. Planning opens a {@link DriverWork}, which the next query on the
 * thread takes over. Threads that help that query, as in building a broadcast, are known by its execution id.
 */
final class DriverThreads {
  static final String DESCRIPTION = "spark.job.description";

  private static final Frame BETWEEN_PHASES = Frame.marker("driver");
  private static final int GROUP = -1;
  private static final ThreadLocal<DriverThreads> OF_THREAD = new ThreadLocal<>();
  private static volatile Driver current;

  private final Driver driver;
  private final Deque<Frame> phases = new ArrayDeque<>();
  private final Deque<Execution> executions = new ArrayDeque<>();
  private DriverWork work;
  private long phaseStart;
  /** A query has run under the thread's job description, so what is planned now may be meant for the next one. */
  private boolean descriptionIsSpent;

  /** What all threads of one SparkContext share. */
  private static final class Driver {
    private SparkContext spark;
    private Sampling sampling;
    private Queries queries;
    private final Map<String, DriverWork> byExecution = new ConcurrentHashMap<>();
    private final Set<DriverWork> open = ConcurrentHashMap.newKeySet();
  }

  private static final class Execution {
    private String id;
    /** The id that the thread gets back when this one is over. */
    private String outer;
    private boolean isOwn;
  }

  private DriverThreads(Driver driver) {
    this.driver = driver;
  }

  static void start(SparkContext spark, Sampling sampling, Queries queries) {
    Driver driver = new Driver();
    driver.spark = spark;
    driver.sampling = sampling;
    driver.queries = queries;
    current = driver;
  }

  static void stop() {
    Driver driver = current;
    current = null;
    if (driver != null) {
      driver.open.stream().filter(work -> !work.isClaimed()).forEach(work -> driver.queries.adopt(work, null));
    }
  }

  /** Null if the execution is not known. */
  static DriverWork workOf(String executionId) {
    Driver driver = current;
    return driver == null ? null : driver.byExecution.get(executionId);
  }

  static void with(Consumer<DriverThreads> step) {
    Driver driver = current;
    if (driver != null && TaskContext.get() == null) {
      Failsafe.run(() -> {
        if (OF_THREAD.get() == null || OF_THREAD.get().driver != driver) {
          OF_THREAD.set(new DriverThreads(driver));
        }
        step.accept(OF_THREAD.get());
      });
    }
  }

  void beginPhase(String name) {
    phaseStart = phases.isEmpty() ? System.nanoTime() : phaseStart;
    phases.push(Frame.marker(name));
    if (work == null) {
      open();
    }
    driver.sampling.mark(marker());
  }

  void endPhase() {
    if (phases.poll() != null && work != null) {
      work.addPhase(phases.isEmpty() ? System.nanoTime() - phaseStart : 0);
      driver.sampling.mark(marker());
    }
  }

  void setProperty(String key, String value) {
    if (Queries.EXECUTION_ID.equals(key)) {
      setExecution(value, true);
    } else if (DESCRIPTION.equals(key) && executions.isEmpty() && phases.isEmpty()) {
      setDescription(value);
    }
  }

  void setProperties(Properties properties) {
    setExecution(properties == null ? null : properties.getProperty(Queries.EXECUTION_ID), false);
  }

  private void setDescription(String text) {
    if (work != null && work.description() != null && !descriptionIsSpent && !work.description().equals(text)) {
      close(null);
    } else if (work != null) {
      work.describe(text);
    }
    descriptionIsSpent = false;
  }

  private void setExecution(String id, boolean mayBeNew) {
    if (!executions.isEmpty() && Objects.equals(id, executions.peek().outer)) {
      leave(executions.pop());
      return;
    }
    DriverWork known = id == null ? null : driver.byExecution.get(id);
    if (id == null || known == null && !mayBeNew) {
      return;
    }
    Execution execution = new Execution();
    execution.id = id;
    execution.outer = driver.spark.getLocalProperty(Queries.EXECUTION_ID);
    execution.isOwn = known == null;
    if (execution.isOwn) {
      if (work == null || work.isClaimed()) {
        open();
      }
      work.beginExecution();
      driver.byExecution.put(id, work);
    } else if (work == null) {
      begin(known);
    }
    executions.push(execution);
  }

  private void leave(Execution execution) {
    if (execution.isOwn) {
      driver.byExecution.remove(execution.id);
      descriptionIsSpent = true;
    }
    if (executions.isEmpty() && execution.isOwn) {
      close(execution.id);
    } else if (executions.isEmpty()) {
      driver.sampling.end();
      work = null;
    }
    if (work == null && !phases.isEmpty()) {
      phaseStart = System.nanoTime();
      open();
    }
  }

  private void open() {
    if (work != null) {
      driver.open.remove(work);
    }
    begin(new DriverWork());
    work.describe(driver.spark.getLocalProperty(DESCRIPTION));
    driver.open.add(work);
  }

  private void begin(DriverWork next) {
    work = next;
    driver.sampling.begin(new Span(Json.object("stage", work.stage()), false), GROUP, marker());
  }

  private void close(String executionId) {
    driver.sampling.end();
    driver.open.remove(work);
    if (!work.isClaimed()) {
      driver.queries.adopt(work, executionId);
    }
    work = null;
  }

  private Frame marker() {
    return phases.isEmpty() ? BETWEEN_PHASES : phases.peek();
  }
}
