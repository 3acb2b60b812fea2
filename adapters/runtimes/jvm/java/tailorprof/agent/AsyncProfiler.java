package tailorprof.agent;

import java.io.File;
import java.io.IOException;
import java.lang.reflect.InvocationTargetException;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Collections;
import java.util.List;
import java.util.function.Consumer;
import jdk.jfr.consumer.RecordedEvent;

/** async-profiler, from its own jar. It sees native code on the machines that the low-level sampler does not run on. */
final class AsyncProfiler implements EventSource {
  private final Object profiler;
  private final long period;
  private final Path folder;
  private int fileNumber;

  AsyncProfiler(String jar, long period) throws IOException {
    this.period = period;
    try {
      ClassLoader own = Thread.currentThread().getContextClassLoader();
      ClassLoader loader = jar == null ? own : new URLClassLoader(new URL[] {new File(jar).toURI().toURL()}, null);
      profiler = Class.forName("one.profiler.AsyncProfiler", true, loader).getMethod("getInstance").invoke(null);
    } catch (ClassNotFoundException absent) {
      throw new IOException(jar == null ? "it is not on the class path" : jar + " does not hold it", absent);
    } catch (ReflectiveOperationException failure) {
      throw causeOf(failure);
    }
    folder = Files.createTempDirectory("tailorprof");
    try {
      start();
    } catch (IOException taken) {
      Files.deleteIfExists(file());
      Files.delete(folder);
      throw taken;
    }
  }

  @Override
  public String name() {
    return "async-profiler";
  }

  @Override
  public List<String> warnings() {
    return Collections.emptyList();
  }

  @Override
  public long take(Consumer<RecordedEvent> consumer, boolean last) throws IOException {
    Path finished = file();
    long now = System.nanoTime();
    execute("stop");
    start();
    try {
      EventSource.read(finished, consumer);
    } finally {
      Files.deleteIfExists(finished);
    }
    return now;
  }

  @Override
  public void close() throws IOException {
    execute("stop");
    Files.deleteIfExists(file());
    Files.delete(folder);
  }

  private Path file() {
    return folder.resolve(fileNumber + ".jfr");
  }

  private void start() throws IOException {
    fileNumber++;
    execute("start,event=cpu,interval=" + period + ",jstackdepth=512,loglevel=error,jfr,file=" + file());
  }

  private void execute(String command) throws IOException {
    try {
      profiler.getClass().getMethod("execute", String.class).invoke(profiler, command);
    } catch (ReflectiveOperationException failure) {
      throw causeOf(failure);
    }
  }

  private static IOException causeOf(ReflectiveOperationException failure) {
    Throwable cause = failure instanceof InvocationTargetException ? failure.getCause() : failure;
    return new IOException(cause.getMessage(), cause);
  }
}
