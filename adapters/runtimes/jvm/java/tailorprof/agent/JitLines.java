package tailorprof.agent;

import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import javax.management.JMException;
import javax.management.ObjectName;
import tailorprof.jvm.Json;

/**
 * Keeps the lines of generated code right in HotSpot's optimizing compiler. It inlines boxing last, and then gives that
 * call's line to all code that it copies afterwards, which is the whole loop. So one UDF would get the time of every
 * operator in its pipeline. A boxing call that is not inlined does no such harm, and is still dropped where it can be.
 */
public final class JitLines {
  private static boolean kept;

  private JitLines() {}

  /** Takes patterns of methods, such as "org/engine/Generated*.*". Returns whether the JVM took the directive. */
  public static boolean keep(List<String> pipelines) throws IOException {
    return keep(pipelines, Collections.emptyList(), Collections.emptyList());
  }

  /**
   * In a very large compilation, other calls are inlined late too. The pipelines therefore do not inline the
   * `boundaries`, such as the calls from one operator to the next, and no blur crosses those.
   *
   * <p>Each call that is not inlined slows every row. The `exempt` methods, in which a blur would change no owner, are
   * compiled as usual.
   */
  public static synchronized boolean keep(List<String> pipelines, List<String> boundaries, List<String> exempt)
      throws IOException {
    if (kept) {
      return true;
    }
    Stream<String> boxing = Stream.of("Boolean", "Byte", "Character", "Short", "Integer", "Long", "Float", "Double")
        .map(type -> "java/lang/" + type + ".valueOf");
    List<String> calls = Stream.concat(boxing, boundaries.stream())
        .map(method -> "-" + method)
        .collect(Collectors.toList());
    // The first directive that matches a method holds.
    List<Object> directives = new ArrayList<>();
    if (!exempt.isEmpty()) {
      directives.add(Json.object("match", exempt, "c2", Json.object("Enable", true)));
    }
    directives.add(Json.object("match", pipelines, "c2", Json.object("inline", calls)));
    Path folder = Files.createTempDirectory("tailorprof");
    Path file = folder.resolve("directives.json");
    try {
      Files.write(file, Json.text(directives).getBytes(StandardCharsets.UTF_8));
      Object answer = ManagementFactory.getPlatformMBeanServer().invoke(
          new ObjectName("com.sun.management:type=DiagnosticCommand"),
          "compilerDirectivesAdd",
          new Object[] {new String[] {'"' + file.toString() + '"'}},
          new String[] {String[].class.getName()});
      kept = String.valueOf(answer).contains("directives added");
    } catch (JMException | RuntimeException unsupported) {
      kept = false;
    } finally {
      Files.deleteIfExists(file);
      Files.delete(folder);
    }
    return kept;
  }
}
