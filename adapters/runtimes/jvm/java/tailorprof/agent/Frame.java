package tailorprof.agent;

import java.util.Arrays;
import java.util.List;

/** A place in a stack. Unknown parts are null, and the line is then 0. */
public final class Frame {
  /** Says where the classes that an engine generates lie. */
  public interface Locator {
    /** The frame for a place in a class, or null if its own source file names it well. */
    Frame locate(String className, String symbol, int line);
  }

  private static volatile Locator locator = (className, symbol, line) -> null;

  private final List<Object> fields;
  private final int hash;

  private Frame(Object... fields) {
    this.fields = Arrays.asList(fields);
    hash = this.fields.hashCode();
  }

  public static void locateClasses(Locator generated) {
    locator = generated;
  }

  public static Frame ofJava(String className, String method, String sourceFile, int line) {
    String symbol = className + "." + method;
    Frame located = locator.locate(className, symbol, line);
    return located != null ? located : ofSource(symbol, sourceFile, line);
  }

  public static Frame ofSource(String symbol, String file, int line) {
    return new Frame(symbol, file, Math.max(line, 0), null);
  }

  public static Frame ofNative(String symbol, String module) {
    return new Frame(symbol, null, 0, module);
  }

  /** A frame that is no code, and says what the rest of its stack was part of. */
  public static Frame marker(String name) {
    return ofNative("[" + name + "]", null);
  }

  /** The same place with a second name, by which a dictionary's rule can find it. */
  public Frame alsoNamed(String alias) {
    return new Frame(fields.get(0), fields.get(1), fields.get(2), fields.get(3), alias);
  }

  /** Empty if it is not known. */
  public String symbol() {
    return fields.get(0) == null ? "" : (String) fields.get(0);
  }

  List<Object> toJson() {
    return fields;
  }

  @Override
  public boolean equals(Object other) {
    return other instanceof Frame && fields.equals(((Frame) other).fields);
  }

  @Override
  public int hashCode() {
    return hash;
  }
}
