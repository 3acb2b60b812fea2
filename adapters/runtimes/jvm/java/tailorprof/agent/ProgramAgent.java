package tailorprof.agent;

import java.io.IOException;
import java.util.concurrent.TimeUnit;
import tailorprof.jvm.Json;

/** The agent for a program that has none of its own. It samples every Java thread into a folder. */
public final class ProgramAgent {
  private static final Records RECORDS = new Records("TPAGENT");
  private static final long SEND_MILLIS = 500;
  private static final long ROLL_BYTES = 16 << 20;

  private final RollingFiles files;
  private final Options options = new Options();

  /** The argument is the sampler, the frequency, the event and the folder, with commas between them. */
  private ProgramAgent(String argument) {
    String[] parts = argument.split(",", 4);
    options.id = Long.toString(Threads.processId());
    options.host = "";
    // Whole milliseconds of the clock that the program's dictionaries use.
    options.origin = TimeUnit.MILLISECONDS.toNanos(TimeUnit.NANOSECONDS.toMillis(System.nanoTime()));
    options.sampler = parts[0];
    options.asyncProfiler = System.getProperty("tailorprof.asyncProfiler");
    options.frequency = Integer.parseInt(parts[1]);
    options.wallClock = "wall-clock".equals(parts[2]);
    options.allocation = "allocation".equals(parts[2]);
    options.sendMillis = SEND_MILLIS;
    options.threads = Options.Threads.ALL;
    String stem = options.id + "-" + options.origin;
    files = new RollingFiles(new LocalFolder(parts[3]), stem, RECORDS, ROLL_BYTES, Long.MAX_VALUE, 0);
  }

  public static void premain(String argument) {
    Failsafe.run(() -> {
      ProgramAgent agent = new ProgramAgent(argument);
      // As the Java tracker names the file of a class.
      Frame.locateClasses((className, symbol, line) -> Frame.ofSource(symbol, fileOf(className), line));
      new Shipper(new Sampling(agent.options, RECORDS), RECORDS, agent::write);
    });
  }

  private static String fileOf(String className) {
    return className.replaceAll("(?<=[^.])\\$.*", "").replace('.', '/') + ".java";
  }

  private Shipper.Answer write(byte[] records, boolean last) throws IOException {
    if (!files.isOpen()) {
      files.openNext();
      long origin = TimeUnit.NANOSECONDS.toMillis(options.origin);
      String header = Json.text(Json.object("version", Records.VERSION, "id", options.id, "origin", origin));
      files.write(RECORDS.encode(Records.APPLICATION, header));
    }
    files.write(records);
    files.flush();
    if (last || files.isFull()) {
      files.close();
    }
    return Shipper.Answer.TAKEN;
  }
}
