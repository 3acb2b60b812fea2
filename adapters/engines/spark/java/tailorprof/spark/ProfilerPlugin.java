package tailorprof.spark;

import org.apache.spark.api.plugin.DriverPlugin;
import org.apache.spark.api.plugin.ExecutorPlugin;
import org.apache.spark.api.plugin.SparkPlugin;
import tailorprof.agent.LateLoad;

/**
 * The class to name in spark.plugins. Spark's patched classes can call only what the system class loader has, so this
 * loads the agent there, and hands over to that copy of the jar.
 */
public final class ProfilerPlugin implements SparkPlugin {
  private static final String UNPROFILED = " The job goes on unprofiled.";
  private static final String AGENT = "tailorprof.spark.Agent";

  @Override
  public DriverPlugin driverPlugin() {
    return (DriverPlugin) create("DriverSide", false);
  }

  @Override
  public ExecutorPlugin executorPlugin() {
    return (ExecutorPlugin) create("ExecutorSide", true);
  }

  /** An object of one of this package's classes, or null after a line that says why not. */
  static Object create(String name, boolean worksWithoutAgent) {
    try {
      String obstacle = loadAgent();
      if (obstacle != null && !worksWithoutAgent) {
        System.err.println("tailorprof: this JVM does not load an agent late (" + obstacle + "). Put -javaagent:"
            + LateLoad.jarOf(ProfilerPlugin.class) + " into spark.driver.extraJavaOptions." + UNPROFILED);
        return null;
      }
      ClassLoader loader =
          obstacle == null ? ClassLoader.getSystemClassLoader() : ProfilerPlugin.class.getClassLoader();
      return Class.forName("tailorprof.spark." + name, true, loader).getConstructor().newInstance();
    } catch (Exception | LinkageError failure) {
      System.err.println("tailorprof: the plug-in does not fit this Spark (" + failure + ")." + UNPROFILED);
      return null;
    }
  }

  /** For a session that is already running. Returns a {@link LateStart}, or null if the JVM does not allow it. */
  public Object lateStart() {
    return create("LateStart", false);
  }

  private static synchronized String loadAgent() throws ReflectiveOperationException {
    ClassLoader system = ClassLoader.getSystemClassLoader();
    boolean isOnClassPath = system.getResource(AGENT.replace('.', '/') + ".class") != null;
    boolean isLoaded = isOnClassPath && (Boolean) system.loadClass(AGENT).getMethod("isLoaded").invoke(null);
    return isLoaded ? null : LateLoad.load(ProfilerPlugin.class);
  }
}
