package tailorprof.spark;

import java.util.concurrent.TimeUnit;
import tailorprof.agent.Failsafe;
import tailorprof.agent.Frame;
import tailorprof.agent.Records;
import tailorprof.agent.Sampling;
import tailorprof.agent.Shipper;

/** Samples one of an application's JVMs, and sends the samples to the driver. In local mode there is only one. */
final class JvmSide {
  static final Records RECORDS = new Records("TPSPARK");
  static final String DRIVER = "driver";
  /** The driver's answer once it no longer records. */
  static final String STOP = "stop";

  private static volatile JvmSide ofDriver;

  /** Null if it could not start. */
  final Sampling sampling;
  private final Shipper shipper;

  /** Brings a message to {@link DriverSide#receive}. */
  interface Channel {
    Object ask(Object message) throws Exception;
  }

  /** The origin is in milliseconds of the epoch. */
  JvmSide(Settings settings, String id, long origin, Channel driver) {
    sampling = Failsafe.get(() -> {
      Frame.locateClasses(GeneratedClass::locate);
      // The wall clock relates the machines once. From here on, only this machine's monotonic clock counts.
      long elapsed = TimeUnit.MILLISECONDS.toNanos(Math.max(System.currentTimeMillis() - origin, 0));
      Sampling started = new Sampling(settings.options(id, System.nanoTime() - elapsed), RECORDS);
      started.nameFrames(Instance::qualifyAggregates);
      return started;
    }, null);
    // It starts even after a failure, to tell the driver of it.
    shipper = new Shipper(sampling, RECORDS, (records, last) -> send(driver, new Object[] {id, records, last}));
    ofDriver = DRIVER.equals(id) ? this : ofDriver;
  }

  static JvmSide ofDriver() {
    return ofDriver;
  }

  void stop() {
    shipper.stop();
  }

  private static Shipper.Answer send(Channel driver, Object message) {
    try {
      Object answer = driver.ask(message);
      return STOP.equals(answer) ? Shipper.Answer.STOP : (Boolean) answer ? Shipper.Answer.TAKEN : Shipper.Answer.LOST;
    } catch (Exception unreachable) {
      return Shipper.Answer.LOST;
    }
  }
}
