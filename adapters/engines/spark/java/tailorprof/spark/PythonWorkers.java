package tailorprof.spark;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.apache.spark.TaskContext;
import tailorprof.agent.Event;
import tailorprof.agent.Frame;
import tailorprof.agent.Helpers;
import tailorprof.agent.Sampling;
import tailorprof.agent.Sink;
import tailorprof.agent.Span;
import tailorprof.jvm.Json;

/** Takes in the samples that an executor's Python workers leave in a folder. */
final class PythonWorkers implements Helpers {
  /** A worker's last samples follow its task's end at once, so the tasks of a few seconds are enough. */
  private static final int MOST_TASKS = 20_000;

  private final ObjectMapper json = new ObjectMapper();
  private final Sampling sampling;
  private final PythonDaemon daemon;
  private final Map<Long, Task> tasks = new LinkedHashMap<>();
  /** Each is a stage, the name of a function's owner, a file and a line. */
  private final Set<List<Object>> lines = new LinkedHashSet<>();
  private final Map<String, String> sources = new HashMap<>();
  private volatile boolean hasHeardOfWorker;

  private static final class Task {
    private Span span;
    private String stage;
  }

  PythonWorkers(Sampling sampling, Settings settings) {
    this.sampling = sampling;
    daemon = Agent.isLoaded() && settings.samplesPython() ? PythonDaemon.install(settings, sampling) : null;
    sampling.setHelpers(this);
  }

  synchronized void addTask(TaskContext context, Span span) {
    Task task = new Task();
    task.span = span;
    task.stage = context.stageId() + "." + context.stageAttemptNumber();
    tasks.put(context.taskAttemptId(), task);
    if (tasks.size() > MOST_TASKS) {
      long newest = context.taskAttemptId();
      tasks.entrySet().removeIf(each -> each.getValue().span.hasEnded() && each.getKey() < newest - MOST_TASKS / 2);
    }
  }

  @Override
  public void drain(Sink sink) throws IOException {
    for (File file : daemon == null ? new File[0] : daemon.reports()) {
      JsonNode report = json.readTree(file);
      Files.delete(file.toPath());
      hasHeardOfWorker |= !report.has("warnings");
      report.path("warnings").forEach(warning -> sampling.warn(warning.asText()));
      Task task;
      synchronized (this) {
        task = tasks.get(report.path("task").asLong());
      }
      if (task != null) {
        report.path("sources").forEach(source -> sources.put(source.path(0).asText(), source.path(1).asText()));
        report.path("samples").forEach(sample -> add(sample, task, sink));
      }
    }
  }

  /** A sample is its event, time and weight, the name of its owner, and frames of a function, a file and a line. */
  private void add(JsonNode sample, Task task, Sink sink) {
    String owner = sample.path(3).asText();
    List<Frame> stack = new ArrayList<>();
    for (JsonNode at : sample.path(4)) {
      Frame frame = Frame.ofSource(at.path(0).asText(), at.path(1).asText(), at.path(2).asInt());
      if (stack.isEmpty() && (owner.startsWith("[Python code") || owner.startsWith("[Python UDF"))) {
        lines.add(Arrays.asList(task.stage, owner, at.path(1).asText(), at.path(2).asInt()));
      }
      stack.add(stack.isEmpty() ? frame.alsoNamed(owner) : frame);
    }
    if (stack.isEmpty()) {
      stack.add(Frame.ofNative(owner, null));
    }
    Event event = "cpu".equals(sample.path(0).asText()) ? Event.CPU : Event.WALL;
    sink.add(event, task.span.threadId(), task.span.nearest(sample.path(1).asLong()), sample.path(2).asLong(), stack);
  }

  @Override
  public boolean isAwaited(List<Frame> stack) {
    String symbol = stack.stream().map(Frame::symbol).filter(name -> name.startsWith("org.apache.spark."))
        .filter(name -> !name.matches("org\\.apache\\.spark\\.(util|sql\\.execution\\.arrow)\\..*"))
        .findFirst().orElse("");
    boolean awaitsWorker = symbol.contains(".python.") && !symbol.contains("PythonWorkerFactory");
    if (awaitsWorker && daemon == null) {
      sampling.warn("Python workers are not sampled: a Python operator shows only the JVM's part of its CPU time.");
    }
    return awaitsWorker && hasHeardOfWorker;
  }

  @Override
  public Map<String, Object> takeNotes() {
    Map<String, Object> notes = lines.isEmpty()
        ? Json.object()
        : Json.object("pythonLines", new ArrayList<>(lines), "pythonSources", new HashMap<>(sources));
    lines.clear();
    sources.clear();
    return notes;
  }

  void close() {
    if (daemon != null) {
      daemon.remove();
    }
  }
}
