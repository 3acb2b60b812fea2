package tailorprof.agent;

import java.util.List;

/** Takes samples. */
public interface Sink {
  /**
   * Adds one sample. The time is a value of System.nanoTime(), and the weight is in nanoseconds or bytes. The stack is
   * innermost first, and is not kept.
   */
  void add(Event event, long thread, long time, long weight, List<Frame> stack);

  void addLost(long count);
}
