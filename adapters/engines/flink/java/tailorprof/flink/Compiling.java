package tailorprof.flink;

import java.io.IOException;
import java.lang.reflect.InvocationTargetException;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.WeakHashMap;
import tailorprof.agent.Failsafe;
import tailorprof.agent.Frame;
import tailorprof.agent.JitLines;

/** Gives generated classes lines, and a file that is named after their text. Their own names repeat. */
final class Compiling {
  private static final List<String> PIPELINES = Arrays.asList(
      "StreamExec*.*", "BatchExec*.*", "FusionStreamOperator*.*", "ConditionFunction*.*",
      "org/apache/flink/*.*", "tailorprof/flink/*.*");
  private static final List<String> BOUNDARIES = Arrays.asList(
      "StreamExec*.processElement",
      "BatchExec*.processElement",
      "org/apache/flink/streaming/runtime/tasks/*.pushToOperator",
      "org/apache/flink/streaming/runtime/io/RecordWriterOutput.pushToRecordWriter");
  /** These only hold, copy and convert rows. They box much, and call no operator or expression. */
  private static final List<String> ROW_HANDLING = Arrays.asList(
      "org/apache/flink/api/common/typeutils/*.*",
      "org/apache/flink/api/java/typeutils/*.*",
      "org/apache/flink/table/data/*.*",
      "org/apache/flink/table/runtime/typeutils/*.*",
      "org/apache/flink/types/*.*");
  private static final Map<Class<?>, String> FILES = Collections.synchronizedMap(new WeakHashMap<>());

  private Compiling() {}

  static String hashOf(String text) {
    return UUID.nameUUIDFromBytes(text.getBytes(StandardCharsets.UTF_8)).toString().replace("-", "").substring(0, 16);
  }

  static String fileOf(String code) {
    return "generated-" + hashOf(code) + ".java";
  }

  /** What frames of this class are known by. */
  static String keyOf(Class<?> type) {
    return FILES.getOrDefault(type, type.getName());
  }

  static void prepareJvm() {
    Frame.locateClasses((className, symbol, line) -> {
      String file = className.indexOf('.') < 0 ? onlyFileOf(className) : null;
      return file == null ? null : Frame.ofSource(symbol, file, line);
    });
    Failsafe.run(() -> {
      if (!JitLines.keep(PIPELINES, BOUNDARIES, ROW_HANDLING)) {
        Recording.note("isBlurred", true);
      }
    });
  }

  /** For samplers that know no files. */
  private static String onlyFileOf(String className) {
    synchronized (FILES) {
      String[] files = FILES.entrySet().stream().filter(entry -> entry.getKey().getName().equals(className))
          .map(Map.Entry::getValue).distinct().toArray(String[]::new);
      return files.length == 1 ? files[0] : null;
    }
  }

  static void noteClass(Hook.Call call) throws IOException {
    String file = fileOf((String) call.argument(2));
    FILES.put((Class<?>) call.result, file);
    Tasks.noteUse(file);
  }

  /** It throws what Janino throws. */
  static Object cook(Object compiler, Object code) {
    try {
      Class<?> type = compiler.getClass();
      Failsafe.run(() -> type.getMethod("setDebuggingInformation", boolean.class, boolean.class, boolean.class)
          .invoke(compiler, true, true, false));
      return type.getMethod("cook", String.class, String.class).invoke(compiler, fileOf((String) code), code);
    } catch (InvocationTargetException failure) {
      return rethrow(failure.getCause());
    } catch (ReflectiveOperationException unknownJanino) {
      return cookPlainly(compiler, code);
    }
  }

  private static Object cookPlainly(Object compiler, Object code) {
    try {
      return compiler.getClass().getMethod("cook", String.class).invoke(compiler, code);
    } catch (ReflectiveOperationException failure) {
      return rethrow(failure.getCause());
    }
  }

  @SuppressWarnings("unchecked")
  private static <E extends Throwable> Object rethrow(Throwable failure) throws E {
    throw (E) failure;
  }
}
