package tailorprof.agent;

import java.io.File;
import java.lang.management.ManagementFactory;
import javax.management.ObjectName;

/**
 * Loads an agent's jar into the running JVM, with no help from another process. That puts the jar on the system class
 * path, so this class uses no other of the jar: each would be loaded twice, once by its own loader.
 */
public final class LateLoad {
  private LateLoad() {}

  /** The jar that a class came from. */
  public static File jarOf(Class<?> member) throws Exception {
    return new File(member.getProtectionDomain().getCodeSource().getLocation().toURI());
  }

  /** Runs the jar's Agent-Class. Returns why that could not be done, or null. It needs Java 9. */
  public static String load(Class<?> member) {
    try {
      Object answer = ManagementFactory.getPlatformMBeanServer().invoke(
          new ObjectName("com.sun.management:type=DiagnosticCommand"),
          "jvmtiAgentLoad",
          new Object[] {new String[] {'"' + jarOf(member).getPath() + '"'}},
          new String[] {String[].class.getName()});
      String text = String.valueOf(answer).trim();
      return text.isEmpty() || text.endsWith("return code: 0") ? null : text.replaceAll("\\s+", " ");
    } catch (Exception | LinkageError refused) {
      return String.valueOf(refused.getCause() != null ? refused.getCause() : refused);
    }
  }
}
