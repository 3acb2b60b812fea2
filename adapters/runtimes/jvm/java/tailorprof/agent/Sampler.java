package tailorprof.agent;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;

/** Samples the CPU time of the threads that ask for it. */
interface Sampler {
  String name();

  /** What a reader of its samples should know. */
  List<String> warnings();

  /** Starts on the calling thread. Turns of one group run the same code, as the tasks of one stage do. */
  void startThread(int group);

  void stopThread();

  /** From now on, runs this on each thread that starts. Returns false if it cannot. */
  default boolean onThreadStart(Runnable action, Runnable onEnd) {
    return false;
  }

  /** Samples the allocations of the same threads too. Returns false if it cannot. */
  default boolean sampleAllocations() {
    return false;
  }

  /** The name and the system's id of a thread in the last drain, from a sampler that threads need not report to. */
  default List<Object> describe(long thread) {
    return null;
  }

  /** The stack of a thread that is waiting. */
  default List<Frame> stackOf(Thread thread) {
    List<Frame> stack = new ArrayList<>();
    for (StackTraceElement at : thread.getStackTrace()) {
      stack.add(Frame.ofJava(at.getClassName(), at.getMethodName(), at.getFileName(), at.getLineNumber()));
    }
    return stack;
  }

  /** When samples are asked for. A sampler may hold them back until a message is due, and longer until the last. */
  enum Occasion {
    TICK,
    MESSAGE,
    LAST
  }

  /** Hands over samples, those of one thread in the order of their times. Called often, by one thread. */
  void drain(Sink sink, Occasion occasion) throws IOException;

  void close() throws IOException;
}
