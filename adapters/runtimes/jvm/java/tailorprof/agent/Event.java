package tailorprof.agent;

/** What a sample measures. The stream numbers the events in this order. */
public enum Event {
  CPU,
  WALL,
  ALLOCATION
}
