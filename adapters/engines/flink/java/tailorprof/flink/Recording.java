package tailorprof.flink;

import java.io.IOException;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.TimeUnit;
import tailorprof.agent.LocalFolder;
import tailorprof.agent.Options;
import tailorprof.agent.Records;
import tailorprof.agent.RollingFiles;
import tailorprof.agent.Sampling;
import tailorprof.agent.Shipper;
import tailorprof.jvm.Json;

/** This JVM's rolling files. Each begins with the recent notes, so that it can be read without the earlier ones. */
final class Recording {
  private static final Records RECORDS = new Records("TPFLINK");
  private static final long ROLL_BYTES = 16 << 20;
  private static final long ROLL_MILLIS = TimeUnit.MINUTES.toMillis(10);
  private static final long MOST_NOTE_BYTES = 4 << 20;
  private static final Options OPTIONS = new Options();
  /** By their hash, the least recent first. */
  private static final Map<String, byte[]> NOTES = new LinkedHashMap<>(16, 0.75f, true);

  private static String folder;
  private static int keptFiles;
  private static long startMillis;
  private static long noteBytes;
  private static RollingFiles files;
  private static Sampling sampling;

  private Recording() {}

  /** The sampler, the frequency, the event, the number of files to keep and the folder, with commas between them. */
  static void configure(String argument) {
    String[] parts = argument.split(",", 5);
    OPTIONS.sampler = parts[0];
    OPTIONS.frequency = Integer.parseInt(parts[1]);
    OPTIONS.wallClock = "wall-clock".equals(parts[2]);
    OPTIONS.allocation = "allocation".equals(parts[2]);
    OPTIONS.asyncProfiler = System.getProperty("tailorprof.asyncProfiler");
    OPTIONS.sendMillis = TimeUnit.SECONDS.toMillis(1);
    OPTIONS.threads = Options.Threads.WORKING;
    keptFiles = Integer.parseInt(parts[3]);
    folder = parts[4];
  }

  static boolean hasWallClock() {
    return OPTIONS.wallClock;
  }

  static synchronized void open() throws IOException, ReflectiveOperationException {
    if (files != null) {
      return;
    }
    startMillis = System.currentTimeMillis();
    OPTIONS.origin = System.nanoTime();
    OPTIONS.id = UUID.randomUUID().toString().substring(0, 8);
    OPTIONS.host = Options.hostName();
    files = new RollingFiles(new LocalFolder(folder), startMillis + "-" + OPTIONS.id, RECORDS, ROLL_BYTES, ROLL_MILLIS,
        keptFiles);
    Class<?> environment = Class.forName("org.apache.flink.runtime.util.EnvironmentInformation");
    note("version", environment.getMethod("getVersion").invoke(null));
  }

  /** It begins with the first task, so a client and a JobManager are not sampled. */
  static synchronized Sampling sampling() {
    if (sampling == null) {
      Compiling.prepareJvm();
      sampling = new Sampling(OPTIONS, RECORDS);
      new Shipper(sampling, RECORDS, Recording::write);
    }
    return sampling;
  }

  /** Takes keys and values in turn. notes.ts says what they mean. */
  static synchronized void note(Object... members) throws IOException {
    String json = Json.text(Json.object(members));
    if (NOTES.get(Compiling.hashOf(json)) != null) {
      return;
    }
    byte[] record = RECORDS.encode(Records.NOTE, json);
    write(record, false);
    NOTES.put(Compiling.hashOf(json), record);
    noteBytes += record.length;
    for (Iterator<byte[]> oldest = NOTES.values().iterator(); noteBytes > MOST_NOTE_BYTES; oldest.remove()) {
      noteBytes -= oldest.next().length;
    }
  }

  private static synchronized Shipper.Answer write(byte[] records, boolean last) throws IOException {
    if (!files.isOpen()) {
      files.openNext();
      Object header = Json.object("version", Records.VERSION, "id", OPTIONS.id, "origin", startMillis);
      files.write(RECORDS.encode(Records.APPLICATION, Json.text(header)));
      for (byte[] note : NOTES.values()) {
        files.write(note);
      }
    }
    files.write(records);
    files.flush();
    if (last || files.isFull()) {
      files.close();
    }
    return Shipper.Answer.TAKEN;
  }
}
