package tailorprof.spark;

import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import tailorprof.agent.Frame;
import tailorprof.jvm.TrackedSource;

/** The class of one fused pipeline. */
final class GeneratedClass {
  static final String OUTER = "org.apache.spark.sql.catalyst.expressions.GeneratedClass$";
  static final String ANY = OUTER + "GeneratedIterator";

  private static final Pattern RENAMED = Pattern.compile("GeneratedIterator\\w*?_[0-9a-f]{12}");

  private final String name;
  private final TrackedSource<Owner> source;

  /** Spark's names repeat in every query. A hash of the text tells classes apart, and equal code stays cached. */
  GeneratedClass(String sparkName, int codegenStageId, String text, List<Owner> owners) {
    name = sparkName + "_" + Texts.hash(codegenStageId + text);
    source = new TrackedSource<>(text.replaceAll("\\b" + Pattern.quote(sparkName) + "\\b", name), owners);
  }

  /** Frames of such a class, or of one nested in it, are said to lie in a file that is named after it. */
  static Frame locate(String className, String symbol, int line) {
    if (!className.startsWith(OUTER)) {
      return null;
    }
    Matcher renamed = RENAMED.matcher(className).region(OUTER.length(), className.length());
    return renamed.lookingAt()
        ? Frame.ofSource(symbol, renamed.group() + ".java", line)
        : UnfusedClasses.locate(className, symbol, line);
  }

  String qualifiedName() {
    return OUTER + name;
  }

  String file() {
    return name + ".java";
  }

  TrackedSource<Owner> source() {
    return source;
  }

  /** The same lines for people to read: Spark strips all indentation. */
  String indentedText() {
    StringBuilder text = new StringBuilder();
    int depth = 0;
    for (String line : source.text().split("\n")) {
      String code = line.trim();
      for (int level = code.startsWith("}") ? 1 : 0; level < depth; level++) {
        text.append("  ");
      }
      text.append(code).append('\n');
      for (int index = 0; index < code.length(); index++) {
        depth += code.charAt(index) == '{' ? 1 : code.charAt(index) == '}' ? -1 : 0;
      }
    }
    return text.toString();
  }
}
