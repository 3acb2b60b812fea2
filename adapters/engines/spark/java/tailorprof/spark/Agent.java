package tailorprof.spark;

import java.io.IOException;
import java.lang.instrument.ClassFileTransformer;
import java.lang.instrument.Instrumentation;
import java.lang.instrument.UnmodifiableClassException;
import java.security.ProtectionDomain;
import java.util.Arrays;
import tailorprof.agent.Failsafe;

/** The Java agent, which puts the hooks into Spark's classes. It is named at a driver's start, or loaded later. */
public final class Agent {
  /** Where {@code tailorprof spark} wants the recording. Null if the settings say where. */
  private static volatile String folder;
  private static volatile boolean loaded;

  private Agent() {}

  public static void premain(String argument, Instrumentation instrumentation) {
    folder = argument == null || argument.isEmpty() ? null : argument;
    agentmain(null, instrumentation);
  }

  public static synchronized void agentmain(String argument, Instrumentation instrumentation) {
    if (!loaded) {
      loaded = true;
      Failsafe.builtFor("Spark");
      Failsafe.run(() -> install(instrumentation));
    }
  }

  public static boolean isLoaded() {
    return loaded;
  }

  static String folder() {
    return folder;
  }

  private static void install(Instrumentation instrumentation) throws IOException, UnmodifiableClassException {
    // All or nothing: half of the hooks would give wrong profiles.
    for (String className : SparkPatches.CLASSES) {
      SparkPatches.apply(className, SparkPatches.read(className));
    }
    instrumentation.addTransformer(new Patcher(), true);
    Class<?>[] early = Arrays.stream((Class<?>[]) instrumentation.getAllLoadedClasses())
        .filter(type -> isPatched(type.getClassLoader(), type.getName().replace('.', '/')))
        .toArray(Class<?>[]::new);
    if (early.length > 0) {
      instrumentation.retransformClasses(early);
    }
  }

  private static boolean isPatched(ClassLoader loader, String name) {
    return loader == Agent.class.getClassLoader() && SparkPatches.CLASSES.contains(name);
  }

  private static final class Patcher implements ClassFileTransformer {
    @Override
    public byte[] transform(ClassLoader loader, String name, Class<?> old, ProtectionDomain domain, byte[] bytes) {
      return isPatched(loader, name) ? Failsafe.get(() -> SparkPatches.apply(name, bytes), null) : null;
    }
  }
}
