package tailorprof.agent;

import java.io.IOException;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;

/** Sends a JVM's samples away in small pieces while it runs, and the last of them when it ends. */
public final class Shipper {
  private static final long TICK_MILLIS = 250;
  /** Few enough for the low-level sampler's ring, even with deep stacks. */
  private static final long SAMPLES_PER_TICK = 100;
  private static final long LAST_WORDS_MILLIS = 5000;

  /** What became of a message. */
  public enum Answer {
    TAKEN,
    LOST,
    /** Nobody records any more. */
    STOP
  }

  /** Where messages go. */
  public interface Destination {
    /** Returns only when the records have arrived, so that messages cannot pile up. */
    Answer send(byte[] records, boolean last) throws IOException;
  }

  private final Sampling sampling;
  private final Records records;
  private final Destination destination;
  private final CountDownLatch stopping = new CountDownLatch(1);
  private final Thread sender;

  /** Starts at once. The sampling is null if it failed to start, and the destination is then told why. */
  public Shipper(Sampling sampling, Records records, Destination destination) {
    this.sampling = sampling;
    this.records = records;
    this.destination = destination;
    sender = new Thread(this::sendUntilStopped, "tailorprof sender");
    sender.setDaemon(true);
    sender.start();
  }

  /** Ends the sampling, and waits a little for the last message to arrive. */
  public void stop() {
    stopping.countDown();
    try {
      sender.join(LAST_WORDS_MILLIS);
    } catch (InterruptedException interrupted) {
      Thread.currentThread().interrupt();
    }
  }

  private void sendUntilStopped() {
    // The JVM may be ended before the engine has stopped its plug-ins.
    Thread hook = new Thread(this::stop, "tailorprof exit");
    Failsafe.run(() -> {
      Runtime.getRuntime().addShutdownHook(hook);
      sendSamples();
    });
    try {
      String cause = Failsafe.failure();
      byte[] lastWords = cause == null ? new byte[0] : records.warning("A JVM stopped profiling: " + cause + ".");
      try {
        if (sampling != null) {
          sampling.close();
        }
      } finally {
        destination.send(lastWords, true);
      }
      Runtime.getRuntime().removeShutdownHook(hook);
    } catch (IOException | RuntimeException exiting) {
      stopping.countDown();
    }
  }

  private void sendSamples() throws IOException, InterruptedException {
    Options options = sampling.options();
    long tick = Math.min(TICK_MILLIS, Math.min(options.sendMillis, SAMPLES_PER_TICK * 1000 / options.frequency));
    Answer answer = destination.send(new byte[0], false);
    long undelivered = 0;
    for (boolean last = false; !last && answer != Answer.STOP && Failsafe.failure() == null; ) {
      long deadline = System.nanoTime() + TimeUnit.MILLISECONDS.toNanos(options.sendMillis);
      for (boolean due = false; !due; ) {
        last = stopping.await(tick, TimeUnit.MILLISECONDS);
        due = last || System.nanoTime() >= deadline;
        sampling.poll(last ? Sampler.Occasion.LAST : due ? Sampler.Occasion.MESSAGE : Sampler.Occasion.TICK);
      }
      Sampling.Message message = sampling.takeMessage(undelivered);
      if (message.records.size() > 0) {
        answer = destination.send(message.records.toByteArray(), false);
        undelivered = answer == Answer.TAKEN ? 0 : message.samples;
      }
    }
  }
}
