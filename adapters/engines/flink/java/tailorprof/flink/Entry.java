package tailorprof.flink;

import java.io.IOException;
import java.io.InputStream;
import org.apache.flink.shaded.asm9.org.objectweb.asm.ClassReader;
import org.apache.flink.shaded.asm9.org.objectweb.asm.ClassWriter;
import org.apache.flink.shaded.asm9.org.objectweb.asm.commons.ClassRemapper;
import org.apache.flink.shaded.asm9.org.objectweb.asm.commons.SimpleRemapper;
import org.apache.flink.util.function.ThrowingConsumer;

/** Makes numbered copies of a class that only passes records on. Each copy is a frame that names one operator. */
final class Entry extends ClassLoader {
  private Entry() {
    super(Entry.class.getClassLoader());
  }

  /** The class that is copied. */
  public static final class Relay implements ThrowingConsumer<Object, Exception> {
    private final ThrowingConsumer<Object, Exception> next;

    public Relay(ThrowingConsumer<Object, Exception> next) {
      this.next = next;
    }

    @Override
    public void accept(Object record) throws Exception {
      next.accept(record);
    }
  }

  static Object around(Object consumer, int number) throws IOException, ReflectiveOperationException {
    ClassWriter writer = new ClassWriter(0);
    try (InputStream bytes = Entry.class.getResourceAsStream("Entry$Relay.class")) {
      ClassReader reader = new ClassReader(bytes);
      @SuppressWarnings("deprecation") // Flink 1.20 lacks what replaces it.
      SimpleRemapper renamer = new SimpleRemapper(reader.getClassName(), "tailorprof/flink/Entry" + number);
      reader.accept(new ClassRemapper(writer, renamer), 0);
    }
    byte[] copy = writer.toByteArray();
    return new Entry().defineClass(null, copy, 0, copy.length).getConstructors()[0].newInstance(consumer);
  }
}
