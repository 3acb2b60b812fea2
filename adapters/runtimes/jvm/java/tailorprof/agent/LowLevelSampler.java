package tailorprof.agent;

import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** Line-level stack sampling (LLSS), on a CPU clock for each thread. The folder jvmti/ is its other half. */
final class LowLevelSampler implements Sampler {
  private static final String LIBRARY = "libtailorprof-jvmti.so";
  private static final int MOST_CACHED_METHODS = 50_000;

  private static boolean loaded;
  private static volatile LowLevelSampler active;

  private final long period;
  private final boolean usesPerf;
  private final Map<Long, Map<Integer, Frame>> frames = new HashMap<>();
  private volatile Runnable onThreadStart = () -> { };
  private volatile Runnable onThreadEnd = () -> { };
  private boolean samplesAllocations;

  /** If it is to use perf_event clocks and cannot, it uses timers and adds the reason to {@code obstacles}. */
  LowLevelSampler(long period, boolean preferPerf, Collection<String> obstacles) throws IOException {
    this.period = period;
    load();
    String obstacle = setUp();
    if (obstacle != null) {
      throw new IOException(obstacle);
    }
    String denial = preferPerf ? perfObstacle() : null;
    if (denial != null) {
      obstacles.add("perf_event_open failed (" + denial + ")");
    }
    usesPerf = preferPerf && denial == null;
    // An earlier recording in this JVM may have left some.
    takeSamples();
    takeAllocations();
    active = this;
  }

  private static synchronized void load() throws IOException {
    if (loaded) {
      return;
    }
    Path folder = Files.createTempDirectory("tailorprof");
    Path library = folder.resolve(LIBRARY);
    try (InputStream packed = LowLevelSampler.class.getResourceAsStream(LIBRARY)) {
      if (packed == null) {
        throw new IOException("the jar was built without a C++ compiler, or not on x86-64 Linux");
      }
      Files.copy(packed, library);
      System.load(library.toString());
      loaded = true;
    } catch (UnsatisfiedLinkError unloadable) {
      throw new IOException(unloadable.getMessage(), unloadable);
    } finally {
      Files.deleteIfExists(library);
      Files.delete(folder);
    }
  }

  @Override
  public String name() {
    return usesPerf ? "llss" : "llss-timer";
  }

  @Override
  public List<String> warnings() {
    return Collections.emptyList();
  }

  @Override
  public boolean onThreadStart(Runnable action, Runnable onEnd) {
    onThreadStart = action;
    onThreadEnd = onEnd;
    return true;
  }

  @Override
  public boolean sampleAllocations() {
    samplesAllocations = switchAllocations(true);
    return samplesAllocations;
  }

  @Override
  public void startThread(int group) {
    if (!resume(Thread.currentThread(), Thread.currentThread().getId(), period, usesPerf)) {
      throw new Failsafe.Obstacle("the system gives a thread no CPU timer (see ulimit -i)");
    }
  }

  @Override
  public void stopThread() {
    pause();
  }

  @Override
  public List<Frame> stackOf(Thread thread) {
    List<Frame> stack = new ArrayList<>();
    readStack(walk(thread), 0, stack);
    return stack;
  }

  @Override
  public void drain(Sink sink, Occasion occasion) {
    readSamples(takeSamples(), Event.CPU, sink);
    if (samplesAllocations) {
      readSamples(takeAllocations(), Event.ALLOCATION, sink);
    }
  }

  private void readSamples(long[] words, Event event, Sink sink) {
    sink.addLost(words[0]);
    List<Frame> stack = new ArrayList<>();
    for (int next = 1; next < words.length; ) {
      long thread = words[next++];
      long time = words[next++];
      long weight = words[next++];
      stack.clear();
      next = readStack(words, next, stack);
      sink.add(event, thread, time, weight, stack);
    }
  }

  /** Returns the position after the stack. */
  private synchronized int readStack(long[] words, int start, List<Frame> stack) {
    if (frames.size() > MOST_CACHED_METHODS) {
      frames.clear();
    }
    int next = start;
    for (long depth = words[next++]; depth > 0; depth--) {
      long method = words[next++];
      int bci = (int) words[next++];
      stack.add(frames.computeIfAbsent(method, key -> new HashMap<>()).computeIfAbsent(bci, key -> at(method, bci)));
    }
    return next;
  }

  @Override
  public void close() {
    active = null;
    haltAll();
    if (samplesAllocations) {
      switchAllocations(false);
    }
  }

  private static Frame at(long method, int bci) {
    String[] parts = new String[3];
    int line = describe(method, bci, parts);
    String signature = parts[0];
    String name = parts[1].isEmpty() ? null : parts[1];
    String file = parts[2].isEmpty() ? null : parts[2];
    if (signature.isEmpty()) {
      return Frame.ofNative(name, file);
    }
    return Frame.ofJava(signature.substring(1, signature.length() - 1).replace('/', '.'), name, file, line);
  }

  /** Called by the native half. */
  private static void threadStarted() {
    LowLevelSampler sampler = active;
    if (sampler != null) {
      sampler.onThreadStart.run();
    }
  }

  /** Called by the native half. */
  private static void threadEnded() {
    LowLevelSampler sampler = active;
    if (sampler != null) {
      sampler.onThreadEnd.run();
    }
  }

  /** Returns why sampling cannot work here, or null. */
  private static native String setUp();

  /** Returns why a perf_event clock that includes the kernel cannot be opened, or null. */
  private static native String perfObstacle();

  private static native boolean resume(Thread thread, long threadId, long period, boolean usePerf);

  private static native void pause();

  private static native void haltAll();

  private static native boolean switchAllocations(boolean on);

  /** The number lost, then for each sample: thread, time, weight, depth, and each frame's method and index. */
  private static native long[] takeSamples();

  private static native long[] takeAllocations();

  /** The depth of a thread's stack, and each frame's method and index. */
  private static native long[] walk(Thread thread);

  /** Fills in the class's signature, the name and the file, and returns the line. */
  private static native int describe(long method, int bci, String[] parts);
}
