package tailorprof.spark;

import java.io.File;
import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.Arrays;
import org.apache.spark.SparkConf;
import org.apache.spark.SparkEnv;
import org.apache.spark.util.Utils;
import tailorprof.agent.Sampling;
import tailorprof.jvm.Json;

/** Has an executor start its Python daemons through a module of ours, which then runs the one that was meant. */
final class PythonDaemon {
  private static final String SETTING = "spark.python.daemon.module";
  private static final String MODULE = "tailorprof_daemon";
  private static final String[] FILES = {MODULE + ".py", "tailorprof_sampler.py", "tailorprof_worker.py"};

  /** One for the JVM's life, as a daemon outlives a recording that was started late. */
  private static volatile Path folder;

  private final SparkConf conf = SparkEnv.get().conf();

  private PythonDaemon() {}

  /** Null, after a warning, if the workers cannot be sampled. */
  static synchronized PythonDaemon install(Settings settings, Sampling sampling) {
    PythonDaemon daemon = new PythonDaemon();
    if (!daemon.conf.getBoolean("spark.python.use.daemon", File.separatorChar == '/')) {
      return null;
    }
    try {
      if (folder == null || !Files.isDirectory(folder)) {
        folder = unpack();
      }
      String own = daemon.conf.get(SETTING, "pyspark.daemon");
      if (!MODULE.equals(own)) {
        write("daemon", own);
      }
      write("settings", Json.text(Json.object("frequency", settings.frequency())));
      daemon.conf.set(SETTING, MODULE);
      return daemon;
    } catch (IOException unwritable) {
      sampling.warn("The sampler for Python workers could not be unpacked (" + unwritable + ").");
      return null;
    }
  }

  /** Spark deletes its own temporary folders when the JVM ends. */
  private static Path unpack() throws IOException {
    String parent = Utils.getLocalDir(SparkEnv.get().conf());
    Path made = Utils.createTempDir(parent, "tailorprof").toPath();
    Files.createDirectory(made.resolve("reports"), PosixFilePermissions.asFileAttribute(
        PosixFilePermissions.fromString("rwx------")));
    for (String name : FILES) {
      try (InputStream packed = PythonDaemon.class.getResourceAsStream(name)) {
        Files.copy(packed, made.resolve(name));
      }
    }
    return made;
  }

  private static void write(String name, String text) throws IOException {
    Files.write(folder.resolve(name), text.getBytes(StandardCharsets.UTF_8));
  }

  static String extendPath(String path) {
    return folder == null ? path : path + File.pathSeparator + folder;
  }

  /** The files that workers have finished, the oldest first. */
  File[] reports() {
    File[] files = folder.resolve("reports").toFile().listFiles((parent, name) -> name.endsWith(".json"));
    files = files == null ? new File[0] : files;
    Arrays.sort(files);
    return files;
  }

  /** Workers sample only while they find the settings. */
  void remove() {
    folder.resolve("settings").toFile().delete();
    Arrays.stream(reports()).forEach(File::delete);
  }
}
