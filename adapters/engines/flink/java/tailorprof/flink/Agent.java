package tailorprof.flink;

import java.lang.instrument.ClassFileTransformer;
import java.lang.instrument.Instrumentation;
import java.security.ProtectionDomain;
import tailorprof.agent.Failsafe;

/** The Java agent. It does nothing until one of Flink's classes that it hooks is loaded. */
public final class Agent implements ClassFileTransformer {
  private Agent() {}

  public static void premain(String argument, Instrumentation instrumentation) {
    Failsafe.builtFor("Flink");
    Failsafe.run(() -> {
      Recording.configure(argument);
      instrumentation.addTransformer(new Agent());
    });
  }

  @Override
  public byte[] transform(ClassLoader loader, String name, Class<?> old, ProtectionDomain domain, byte[] bytes) {
    if (name == null || !name.startsWith("org/apache/flink/") || name.startsWith("org/apache/flink/shaded/")) {
      return null;
    }
    return Failsafe.get(() -> Hook.isIn(name) ? Patcher.patch(name, bytes) : null, null);
  }
}
