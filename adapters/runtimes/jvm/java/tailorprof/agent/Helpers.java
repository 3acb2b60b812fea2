package tailorprof.agent;

import java.io.IOException;
import java.util.List;
import java.util.Map;

/** Other processes that work for this JVM's spans and sample themselves, such as Python workers. */
public interface Helpers {
  /** Hands over their samples, each under the thread of the span that it worked for. */
  void drain(Sink sink) throws IOException;

  /** Whether a thread with this stack waits for one of them, whose own time then counts in its place. */
  boolean isAwaited(List<Frame> stack);

  /** Further fields for the next record of spans. */
  Map<String, Object> takeNotes();
}
