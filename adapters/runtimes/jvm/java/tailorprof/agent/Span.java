package tailorprof.agent;

import java.util.LinkedHashMap;
import java.util.Map;

/** A stretch of time in which one thread works on one thing. The log that holds it guards its fields. */
public final class Span {
  final Thread thread = Thread.currentThread();
  final long from = System.nanoTime();
  /** Whether its time off a CPU counts as waiting. It does not for a thread that waits for other spans. */
  final boolean waits;
  volatile long until = Long.MAX_VALUE;
  /** The CPU time of the processes and unsampled threads that worked for it. */
  long helperCpu;

  private final Map<String, Object> fields;
  private final long cpuAtStart = Threads.cpuTime(thread.getId());
  private long cpu;

  /** Starts now, on the calling thread. The fields tell the engine's reader what it is. */
  public Span(Map<String, Object> fields, boolean waits) {
    this.fields = fields;
    this.waits = waits;
  }

  public long threadId() {
    return thread.getId();
  }

  public boolean hasEnded() {
    return until != Long.MAX_VALUE;
  }

  /** The moment of this span that is nearest to a value of System.nanoTime(). */
  public long nearest(long time) {
    return Math.max(from, Math.min(time, until - 1));
  }

  void end() {
    readCpu();
    until = System.nanoTime();
  }

  private void readCpu() {
    if (until == Long.MAX_VALUE) {
      cpu = Math.max(cpu, Threads.cpuTime(thread.getId()) - cpuAtStart);
    }
  }

  /** As far as it has come. */
  Map<String, Object> toJson(long origin) {
    readCpu();
    Map<String, Object> json = new LinkedHashMap<>(fields);
    json.put("thread", thread.getId());
    json.put("from", from - origin);
    json.put("until", Math.min(until, System.nanoTime()) - origin);
    json.put("cpu", cpu);
    json.put("helperCpu", helperCpu > 0 ? helperCpu : null);
    return json;
  }
}
