import java.io.IOException;
import java.nio.file.Paths;
import tailorprof.jvm.Component;
import tailorprof.jvm.Dictionary;

/** The scenarios of test/writers. */
public final class Scenarios {
  private Scenarios() {}

  public static void main(String[] arguments) throws IOException {
    String name = arguments[0];
    Dictionary dictionary = new Dictionary("writers", name).plan("key").description("a \"plan\"\\\n\té😀");
    Component join = dictionary.add("operator", "join", "Join").kind("join");
    join.attribute("rows", 7).attribute("detail", "a = b");
    Component scan = dictionary.add("operator", "scan", "Scan").parent(join);
    dictionary.link(dictionary.add("task", "read", "Read"), scan);
    Component probe = dictionary.add("task", "probe", "Probe");
    dictionary.link(probe, join);
    if (name.equals("fusion")) {
      dictionary.link(probe, scan);
    } else if (name.equals("spans")) {
      dictionary.addSpan(probe, System.nanoTime() - 1000, System.nanoTime());
    } else if (name.equals("addresses")) {
      dictionary.addMachineCode(0x7f0000001000L, 16, probe);
    }
    dictionary.save(Paths.get(arguments[1]));
  }
}
