package tailorprof.agent;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;

/** What each sampled thread worked on, and when. It remembers that for as long as a sample can be on its way. */
final class SpanLog {
  /** What a thread does from some moment on. Either part may be null. */
  static final class Activity {
    static final Activity NONE = new Activity(null, null);

    final Span span;
    /** Goes under the thread's stacks. */
    final Frame marker;

    Activity(Span span, Frame marker) {
      this.span = span;
      this.marker = marker;
    }
  }

  /** One sampled thread. */
  static final class Timeline {
    final Thread thread = Thread.currentThread();
    final String nativeId = Threads.nativeId();
    private final TreeMap<Long, Activity> activities = new TreeMap<>();
    private long seenAlive = System.nanoTime();

    private Activity at(long time) {
      Map.Entry<Long, Activity> entry = activities.floorEntry(time);
      return entry == null ? Activity.NONE : entry.getValue();
    }
  }

  private final Map<Long, Timeline> timelines = new HashMap<>();
  private final Set<String> nativeIds = new HashSet<>();
  /** Those that run, or have changed since they were last sent. */
  private final Set<Span> unsent = new LinkedHashSet<>();

  /** Notes that the calling thread is sampled. */
  synchronized Timeline enrol() {
    return timelines.computeIfAbsent(Thread.currentThread().getId(), id -> {
      Timeline timeline = new Timeline();
      nativeIds.add(timeline.nativeId);
      return timeline;
    });
  }

  /** Ends the calling thread's span, and starts this one unless it is null. */
  synchronized void switchTo(Span span, Frame marker) {
    Timeline timeline = enrol();
    Span ended = timeline.at(Long.MAX_VALUE).span;
    if (ended != null) {
      ended.end();
    }
    timeline.activities.put(span == null ? System.nanoTime() : span.from, new Activity(span, marker));
    if (span != null) {
      unsent.add(span);
    }
  }

  /** Changes the calling thread's marker, within its span. */
  synchronized void mark(Frame marker) {
    Timeline timeline = enrol();
    timeline.activities.put(System.nanoTime(), new Activity(timeline.at(Long.MAX_VALUE).span, marker));
  }

  synchronized Activity at(long thread, long time) {
    Timeline timeline = timelines.get(thread);
    return timeline == null ? Activity.NONE : timeline.at(time);
  }

  synchronized Timeline timelineOf(long thread) {
    return timelines.get(thread);
  }

  synchronized boolean isSampled(String nativeId) {
    return nativeIds.contains(nativeId);
  }

  synchronized List<Span> running() {
    List<Span> running = new ArrayList<>(unsent);
    running.removeIf(span -> span.until != Long.MAX_VALUE);
    return running;
  }

  /** The spans that ran at some time since {@code time}, of those that have not been sent in full. */
  synchronized List<Span> since(long time) {
    List<Span> recent = new ArrayList<>(unsent);
    recent.removeIf(span -> span.until < time);
    return recent;
  }

  synchronized void addHelperCpu(Span span, long nanos) {
    span.helperCpu += nanos;
    unsent.add(span);
  }

  /** The spans that have changed since the last call. Activities that ended before {@code horizon} are forgotten. */
  synchronized List<Map<String, Object>> takeChanged(long origin, long horizon) {
    List<Map<String, Object>> changed = new ArrayList<>();
    for (Span span : unsent) {
      if (span.until == Long.MAX_VALUE && !span.thread.isAlive()) {
        span.end();
      }
      changed.add(span.toJson(origin));
    }
    unsent.removeIf(span -> span.until != Long.MAX_VALUE);
    timelines.values().removeIf(timeline -> {
      Long current = timeline.activities.floorKey(horizon);
      timeline.activities.headMap(current == null ? Long.MIN_VALUE : current).clear();
      timeline.seenAlive = timeline.thread.isAlive() ? System.nanoTime() : timeline.seenAlive;
      boolean isGone = timeline.seenAlive < horizon;
      if (isGone) {
        nativeIds.remove(timeline.nativeId);
      }
      return isGone;
    });
    return changed;
  }
}
