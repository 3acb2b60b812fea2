package tailorprof.agent;

import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.security.ProtectionDomain;

/** Makes Janino emit line numbers in a JVM without the agent, by defining a patched class before it is loaded. */
public final class JaninoLines {
  private JaninoLines() {}

  /** {@code neighbour} is any other class of Janino's package. */
  public static void enable(Class<?> neighbour, byte[] patched) throws ReflectiveOperationException {
    // The engine must have opened java.lang.
    Method define = ClassLoader.class.getDeclaredMethod(
        "defineClass", String.class, byte[].class, int.class, int.class, ProtectionDomain.class);
    define.setAccessible(true);
    try {
      // Janino's jar is signed, and all classes of a package must have the same signers.
      ProtectionDomain domain = neighbour.getProtectionDomain();
      define.invoke(neighbour.getClassLoader(), null, patched, 0, patched.length, domain);
    } catch (InvocationTargetException failure) {
      // A class that is loaded already stays as it is. The reader warns of generated code without lines.
      if (!(failure.getCause() instanceof LinkageError)) {
        throw failure;
      }
    }
  }
}
