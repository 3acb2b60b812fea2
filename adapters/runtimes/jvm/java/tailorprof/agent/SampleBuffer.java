package tailorprof.agent;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import tailorprof.jvm.Json;

/** The samples of one message. It has its own tables, so that any message can be lost or start a file. */
final class SampleBuffer {
  /** The thread of samples that were counted from the clocks of unsampled threads. */
  static final long NO_THREAD = 0;

  private final long origin;
  private final Map<Frame, Integer> frameIds = new HashMap<>();
  private final List<Object> frames = new ArrayList<>();
  private final Map<Long, Integer> stackIds = new HashMap<>();
  private final List<Integer> stackParents = new ArrayList<>();
  private final List<Integer> stackFrames = new ArrayList<>();
  private final List<Integer> events = new ArrayList<>();
  private final List<Long> threads = new ArrayList<>();
  private final List<Long> times = new ArrayList<>();
  private final List<Integer> stacks = new ArrayList<>();
  private final List<Long> periods = new ArrayList<>();
  private final List<Long> counts = new ArrayList<>();
  private long lost;

  /** The origin, like all times here, is a value of System.nanoTime(). */
  SampleBuffer(long origin) {
    this.origin = origin;
  }

  /** Adds {@code count} samples that weigh {@code period} in all. A marker becomes the stack's outermost frame. */
  void add(Event event, long thread, long time, long count, long period, List<Frame> stack, Frame marker) {
    int id = marker == null ? -1 : push(-1, marker);
    for (int index = stack.size() - 1; index >= 0; index--) {
      id = push(id, stack.get(index));
    }
    id = stack.isEmpty() ? push(id, Frame.ofNative(null, null)) : id;
    events.add(event.ordinal());
    threads.add(thread);
    times.add(Math.max(0, time - origin));
    stacks.add(id);
    periods.add(period);
    counts.add(count);
  }

  private int push(int callers, Frame frame) {
    int frameId = frameIds.computeIfAbsent(frame, key -> {
      frames.add(frame.toJson());
      return frames.size() - 1;
    });
    // Long.hashCode folds the halves together, so plain packing would make most keys collide.
    long key = (((long) callers << 32) + frameId) * 0x9e3779b97f4a7c15L;
    return stackIds.computeIfAbsent(key, absent -> {
      stackParents.add(callers);
      stackFrames.add(frameId);
      return stackParents.size() - 1;
    });
  }

  void addLost(long count) {
    lost += count;
  }

  /** The samples that are lost if this buffer is. */
  long total() {
    return lost + counts.stream().mapToLong(Long::longValue).sum();
  }

  Set<Long> threads() {
    return new HashSet<>(threads);
  }

  String toJson(String executor, Map<Long, List<Object>> threadFacts) {
    return Json.text(Json.object(
        "executor", executor,
        "lost", lost,
        "frames", frames,
        "stackParents", stackParents,
        "stackFrames", stackFrames,
        "threadFacts", threadFacts,
        "events", events,
        "threads", threads,
        "times", times,
        "stacks", stacks,
        "periods", periods,
        "counts", counts));
  }
}
