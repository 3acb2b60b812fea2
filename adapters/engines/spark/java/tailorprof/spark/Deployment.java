package tailorprof.spark;

import java.util.Arrays;
import org.apache.spark.SparkConf;
import tailorprof.agent.LateLoad;

/** Brings the plug-in into an application's settings, and checks them. */
final class Deployment {
  /** JFR needs this from the JVM's start. The user's own options come later, and so win. */
  private static final String EXECUTOR_OPTIONS = "-XX:+UnlockDiagnosticVMOptions -XX:+DebugNonSafepoints";

  private Deployment() {}

  /** For a driver that was started with the agent. */
  static void addPlugin(SparkConf conf) throws Exception {
    if (LateStart.hasLoadedAgent() && !conf.contains("spark.tailorprof.dir")) {
      return;
    }
    new Settings(conf).check();
    append(conf, "spark.plugins", ProfilerPlugin.class.getName());
    if (!isLocal(conf)) {
      // Spark ships the jar, so executors need nothing installed, and no -javaagent that could stop them starting.
      String jar = LateLoad.jarOf(Deployment.class).toURI().toString();
      if (!conf.get("spark.jars", "").contains(jar.substring(jar.lastIndexOf('/')))) {
        append(conf, "spark.jars", jar);
      }
    }
  }

  /** Call it before the first executor is started. */
  static void prepareExecutors(SparkConf conf) {
    String own = conf.get("spark.executor.extraJavaOptions", "");
    if (!isLocal(conf) && !own.contains(EXECUTOR_OPTIONS)) {
      conf.set("spark.executor.extraJavaOptions", (EXECUTOR_OPTIONS + " " + own).trim());
    }
  }

  /** Says so if the recording would be lost with the driver's container. */
  static void checkFolder(SparkConf conf, String folder) {
    boolean inContainer = "cluster".equals(conf.get("spark.submit.deployMode", ""))
        || conf.contains("spark.kubernetes.submitInDriver");
    if (inContainer && (!HadoopFolder.isUrl(folder) || folder.startsWith("file:"))) {
      System.err.println("tailorprof: warning: this driver runs in the cluster, and writes to \"" + folder
          + "\" on its own machine, which may vanish with it. Unless that is a shared mount, set spark.tailorprof.dir"
          + " to a URL such as hdfs:///tmp/profiles.");
    }
  }

  static boolean isLocal(SparkConf conf) {
    return conf.get("spark.master", "").matches("local(\\[.*)?");
  }

  private static void append(SparkConf conf, String key, String value) {
    String list = conf.get(key, "").trim();
    if (!Arrays.asList(list.split("\\s*,\\s*")).contains(value)) {
      conf.set(key, list.isEmpty() ? value : list + "," + value);
    }
  }
}
