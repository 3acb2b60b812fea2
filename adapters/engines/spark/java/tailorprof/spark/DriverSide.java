package tailorprof.spark;

import java.io.IOException;
import java.util.Collections;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import org.apache.spark.SparkContext;
import org.apache.spark.api.plugin.DriverPlugin;
import org.apache.spark.api.plugin.PluginContext;
import tailorprof.agent.Failsafe;
import tailorprof.agent.Folder;
import tailorprof.agent.Records;
import tailorprof.agent.RollingFiles;
import tailorprof.jvm.Json;

/** Writes the recording: the queries' dictionaries, and what the executors send. All I/O is on a thread of its own. */
public final class DriverSide implements DriverPlugin {
  /** The key under which executors learn when the recording began, in milliseconds of the epoch. */
  static final String ORIGIN = "origin";

  private static final long LAST_WORDS_MILLIS = 5000;

  private final long origin = System.currentTimeMillis();
  private final BlockingQueue<byte[]> inbox = new ArrayBlockingQueue<>(4096);
  /** The executors that may still have something to send. */
  private final Set<String> senders = ConcurrentHashMap.newKeySet();
  private final Set<String> heardOf = ConcurrentHashMap.newKeySet();
  private SparkContext spark;
  private Settings settings;
  private Queries queries;
  private QueryListener listener;
  private JvmSide jvm;
  private RollingFiles files;
  private String application;
  private Thread writer;
  private volatile boolean stopping;

  @Override
  public Map<String, String> init(SparkContext context, PluginContext plugin) {
    return Failsafe.get(() -> {
      Deployment.prepareExecutors(plugin.conf());
      return start(context, new Settings(plugin.conf()));
    }, Collections.emptyMap());
  }

  /** Returns what the executors must be told. */
  Map<String, String> start(SparkContext context, Settings chosen) throws IOException {
    spark = context;
    settings = chosen;
    settings.check();
    Deployment.checkFolder(context.conf(), settings.folder());
    queries = new Queries(context);
    PlanRegistry.observe(queries::executed);
    listener = new QueryListener(queries, senders::remove);
    context.listenerBus().addToQueue(listener, "tailorprof");
    jvm = new JvmSide(settings, JvmSide.DRIVER, origin, this::receive);
    if (jvm.sampling != null && settings.taskFraction() == 1) {
      DriverThreads.start(context, jvm.sampling, queries);
    }
    return Collections.singletonMap(ORIGIN, Long.toString(origin));
  }

  /** Spark calls this once the application has its id. */
  @Override
  public void registerMetrics(String applicationId, PluginContext plugin) {
    Failsafe.run(() -> {
      application = applicationId + spark.applicationAttemptId().map(attempt -> "-" + attempt).getOrElse(() -> "");
      Folder folder = HadoopFolder.at(settings.folder(), spark.hadoopConfiguration());
      files = new RollingFiles(
          folder, application, JvmSide.RECORDS, settings.rollBytes(), settings.rollMillis(), settings.keptFiles());
      writer = new Thread(this::writeUntilStopped, "tailorprof writer");
      writer.setDaemon(true);
      writer.start();
    });
  }

  /** A message is an executor's id, its records, and whether they are its last. The answer says if they were taken. */
  @Override
  public Object receive(Object message) {
    return Failsafe.get(() -> {
      Object[] parts = (Object[]) message;
      byte[] records = (byte[]) parts[1];
      boolean taken = records.length == 0 || inbox.offer(records);
      heardOf.add((String) parts[0]);
      if ((Boolean) parts[2]) {
        senders.remove(parts[0]);
      } else {
        senders.add((String) parts[0]);
      }
      return taken;
    }, JvmSide.STOP);
  }

  @Override
  public void shutdown() {
    Failsafe.run(DriverThreads::stop);
    if (jvm != null) {
      jvm.stop();
    }
    Failsafe.run(this::awaitLastWords);
    Failsafe.run(this::warnOfSilentExecutors);
    stopping = true;
    Failsafe.run(() -> {
      inbox.offer(new byte[0]);
      if (writer != null) {
        patiently(() -> writer.join(6 * LAST_WORDS_MILLIS));
      }
    });
    PlanRegistry.observe(null);
    if (listener != null) {
      spark.listenerBus().removeListener(listener);
    }
  }

  private void warnOfSilentExecutors() throws IOException {
    if (!senders.isEmpty()) {
      inbox.offer(JvmSide.RECORDS.warning("The last samples of some executors did not arrive before the driver ended: "
          + Texts.shorten(String.join(", ", senders), 200) + "."));
    }
    Set<String> silent = queries.executors();
    silent.removeAll(heardOf);
    if (!silent.isEmpty()) {
      inbox.offer(JvmSide.RECORDS.warning("The tasks of some executors are missing, as these sent no samples: "
          + Texts.shorten(String.join(", ", silent), 200) + "."));
    }
  }

  /** Spark has only asked the executors to stop, and its listeners may lag. */
  private void awaitLastWords() throws Exception {
    long deadline = System.nanoTime() + TimeUnit.MILLISECONDS.toNanos(LAST_WORDS_MILLIS);
    patiently(() -> {
      while (!senders.isEmpty() && System.nanoTime() < deadline) {
        Thread.sleep(5);
      }
      spark.listenerBus().waitUntilEmpty(LAST_WORDS_MILLIS);
    });
  }

  private static void patiently(Failsafe.Work waiting) throws Exception {
    try {
      waiting.run();
    } catch (InterruptedException interrupted) {
      Thread.currentThread().interrupt();
    } catch (TimeoutException late) {
      System.err.println("tailorprof: Spark's listeners lag, so the last queries may lack their plans.");
    }
  }

  private void writeUntilStopped() {
    Failsafe.run(() -> {
      open();
      long interval = TimeUnit.MILLISECONDS.toNanos(settings.sendMillis());
      for (boolean last = false; !last && Failsafe.failure() == null; ) {
        long deadline = System.nanoTime() + interval;
        while (!inbox.isEmpty() && stopping || !stopping && System.nanoTime() < deadline) {
          write(inbox.poll(deadline - System.nanoTime(), TimeUnit.NANOSECONDS));
        }
        last = stopping && inbox.isEmpty();
        checkpoint(last);
      }
    });
    closeAfterFailure();
  }

  private void write(byte[] records) throws IOException {
    if (records == null || records.length == 0) {
      return;
    }
    if (!files.isOpen()) {
      open();
    }
    files.write(records);
  }

  /** Each file stands alone, so it starts with what is known of the queries whose samples may follow. */
  private void open() throws IOException {
    files.openNext();
    files.write(JvmSide.RECORDS.encode(Records.APPLICATION, Json.text(Json.object(
        "version", Records.VERSION,
        "id", application,
        "name", spark.appName(),
        "spark", spark.version(),
        "origin", origin,
        "taskFraction", settings.taskFraction()))));
    for (Query query : queries.recent()) {
      writeDictionary(query.written());
    }
  }

  private void checkpoint(boolean last) throws IOException {
    for (Query query : queries.takeChanged(last)) {
      byte[] dictionary = query.describe();
      if (files.isOpen()) {
        writeDictionary(dictionary);
      } else {
        open();
      }
    }
    files.flush();
    if (last || files.isFull()) {
      files.close();
    }
  }

  private void writeDictionary(byte[] dictionary) throws IOException {
    if (dictionary != null) {
      files.write(dictionary);
    }
  }

  private void closeAfterFailure() {
    if (!files.isOpen()) {
      return;
    }
    try {
      files.write(JvmSide.RECORDS.warning("Profiling stopped early: " + Failsafe.failure() + "."));
      files.close();
    } catch (IOException alreadyReported) {
      inbox.clear();
    }
  }
}
