package tailorprof.jvm;

import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.Paths;
import java.nio.file.StandardCopyOption;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.TimeUnit;
import java.util.stream.Collectors;

/** Builds and writes a tailorprof dictionary: the components of an engine, and which code is whose. Not thread-safe. */
public final class Dictionary {
  private final String engine;
  private final String name;
  private final Map<String, Map<String, Component>> levels = new LinkedHashMap<>();
  private final Map<List<String>, Map<String, Set<String>>> logs = new LinkedHashMap<>();
  private final List<Object> code = new ArrayList<>();
  private final List<Object> sources = new ArrayList<>();
  private final List<Object> spans = new ArrayList<>();
  private String plan;
  private String description;
  private final Map<String, Object> run = new LinkedHashMap<>();

  /** The name tells this dictionary from the others of a profile, as "Q3" does. */
  public Dictionary(String engine, String name) {
    this.engine = engine;
    this.name = name;
  }

  /** Dictionaries with the same key are runs of one plan, which reports add up. */
  public Dictionary plan(String key) {
    plan = key;
    return this;
  }

  /** What the user calls the plan. */
  public Dictionary description(String text) {
    description = text;
    return this;
  }

  /**
   * Says when this run of the plan took place, by {@code System.nanoTime()}. Pass null for what is not known.
   *
   * @param elapsed how many nanoseconds it took, if that is not the time between {@code from} and {@code until}
   */
  public Dictionary run(String id, Long from, Long until, Long elapsed) {
    run.putAll(Json.object("id", id, "from", time(from), "until", time(until), "elapsed", elapsed));
    return this;
  }

  /** The nanoseconds of CPU time that the system billed to the run, and those that its threads were off a CPU. */
  public Dictionary cost(Long cpu, Long waiting) {
    run.putAll(Json.object("cpu", cpu, "waiting", waiting));
    return this;
  }

  private static String time(Long nanoseconds) {
    return nanoseconds == null ? null : Long.toUnsignedString(nanoseconds);
  }

  /** The component with this id, which is added unless it is there. Its level is added likewise. */
  public Component add(String level, String id, String componentName) {
    return levels
        .computeIfAbsent(level, key -> new LinkedHashMap<>())
        .computeIfAbsent(id, key -> new Component(level, id, componentName));
  }

  /** Says that {@code lower}, such as an operator, is part of {@code higher}, such as a pipeline. */
  public void link(Component lower, Component higher) {
    logs.computeIfAbsent(Arrays.asList(lower.level(), higher.level()), key -> new LinkedHashMap<>())
        .computeIfAbsent(lower.id(), key -> new LinkedHashSet<>())
        .add(higher.id());
  }

  /** Adds the source of a generated top-level class. Each class needs a name of its own, and line numbers. */
  public void addClass(String className, TrackedSource<Component> source) {
    addSource(className.replace('.', '/') + ".java", source, null);
  }

  /**
   * Keeps the text for the annotated view, and makes each owned line a component of the level "line".
   *
   * @param during the lines count only inside spans of this component; null for always
   */
  public void addSource(String file, TrackedSource<Component> source, Component during) {
    List<List<Component>> owners = new ArrayList<>();
    source.owners().forEach(owner -> owners.add(owner == null ? null : Arrays.asList(owner)));
    addSharedSource(file, new TrackedSource<>(source.text(), owners), during);
  }

  /** Like {@link #addSource}, for lines that have owners on several levels, or several on one that split its cost. */
  public void addSharedSource(String file, TrackedSource<List<Component>> source, Component during) {
    sources.add(Json.object("file", file, "text", source.text()));
    for (int number = 1; number <= source.owners().size(); number++) {
      List<Component> owners = source.owners().get(number - 1);
      if (owners != null) {
        Component line = add("line", file + ":" + number, file + ":" + number)
            .attribute("file", file)
            .attribute("line", number);
        owners.forEach(owner -> link(line, owner));
        addCode(Json.object("file", file, "lines", Arrays.asList(number, number)), line, during);
      }
    }
  }

  /**
   * Gives hand-written methods to an owner, by the start of "package.Class.method". The longest prefix counts.
   *
   * @param during the rule counts only inside spans of this component; null for always
   */
  public void addMethods(String prefix, Component owner, Component during) {
    addCode(Json.object("symbolPrefix", prefix), owner, during);
  }

  /**
   * Like {@link #addMethods}, but only on threads whose whole name matches a pattern, in which * stands for any text.
   * An empty prefix gives all code of those threads to the owner.
   */
  public void addMethodsOnThreads(String prefix, String threadPattern, Component owner, Component during) {
    addCode(Json.object("symbolPrefix", prefix, "thread", threadPattern), owner, during);
  }

  /**
   * Says that this thread worked on a component, such as a task, between two values of {@code System.nanoTime()}.
   * Outside Linux the thread is not known, and the span covers all threads.
   */
  public void addSpan(Component component, long from, long until) {
    Map<String, Object> span = Json.object("from", time(from), "until", time(until), "tid", systemId("thread-self"));
    span.putAll(reference(component));
    spans.add(span);
  }

  /** Gives machine code that this process has generated, and never frees, to an owner. */
  public void addMachineCode(long address, long size, Component owner) {
    Map<String, Object> range = Json.object("address", "0x" + Long.toHexString(address), "size", size);
    range.put("pid", systemId("self"));
    addCode(range, owner, null);
  }

  private static Long systemId(String link) {
    try {
      return Long.valueOf(Files.readSymbolicLink(Paths.get("/proc", link)).getFileName().toString());
    } catch (IOException | UnsupportedOperationException notLinux) {
      return null;
    }
  }

  private static String clockZero() {
    Instant now = Instant.now();
    return time(TimeUnit.SECONDS.toNanos(now.getEpochSecond()) + now.getNano() - System.nanoTime());
  }

  private void addCode(Map<String, Object> entry, Component owner, Component during) {
    entry.putAll(reference(owner));
    entry.put("during", during == null ? null : reference(during));
    code.add(entry);
  }

  private static Map<String, Object> reference(Component component) {
    return Json.object("level", component.level(), "component", component.id());
  }

  public String toJson() {
    List<Object> levelList = new ArrayList<>();
    levels.forEach((id, components) -> levelList.add(Json.object(
        "id", id,
        "components", components.values().stream().map(Component::toJson).collect(Collectors.toList()))));
    List<Object> logList = new ArrayList<>();
    logs.forEach((ends, links) -> logList.add(Json.object("from", ends.get(0), "to", ends.get(1), "links", links)));
    return Json.text(Json.object(
        "format", "tailorprof-dictionary",
        "version", 1,
        "engine", engine,
        "name", name,
        "plan", plan,
        "description", description,
        "run", run.isEmpty() ? null : run,
        "levels", levelList,
        "logs", logList,
        "code", code,
        "spans", spans.isEmpty() ? null : spans,
        "clockZero", spans.isEmpty() ? null : clockZero(),
        "sources", sources));
  }

  /** Writes the file whole or not at all. */
  public void save(Path file) throws IOException {
    Path temporary = file.resolveSibling(file.getFileName() + "." + UUID.randomUUID() + ".tmp");
    try {
      Files.write(temporary, toJson().getBytes(StandardCharsets.UTF_8));
      Files.move(temporary, file, StandardCopyOption.ATOMIC_MOVE);
    } finally {
      Files.deleteIfExists(temporary);
    }
  }

  /** Writes a new file into the folder that the variable TAILORPROF_DICTIONARIES names. Without it, does nothing. */
  public void publish() throws IOException {
    String folder = System.getenv("TAILORPROF_DICTIONARIES");
    if (folder != null && !folder.isEmpty()) {
      save(Files.createDirectories(Paths.get(folder)).resolve(UUID.randomUUID() + ".dictionary.json"));
    }
  }
}
