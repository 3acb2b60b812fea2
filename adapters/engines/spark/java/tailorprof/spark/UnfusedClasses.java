package tailorprof.spark;

import java.util.ArrayList;
import java.util.IdentityHashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.apache.spark.sql.catalyst.expressions.Expression;
import tailorprof.agent.Frame;
import tailorprof.jvm.TrackedSource;

/**
 * The projections and predicates that tasks generate for themselves. A task knows no plan, so a frame gets a second
 * name that is made of its expression's text, and the driver's dictionary has a rule for that name.
 */
final class UnfusedClasses {
  private static final Pattern DECLARATION = Pattern.compile("\\bclass (Specific\\w+)");
  private static final Pattern RENAMED = Pattern.compile("Specific\\w+_[0-9a-f]{12}");
  /** Far more than Spark keeps compiled. */
  private static final int MOST_CLASSES = 2000;
  /** By class, the second name of each line. The class that was generated last comes last. */
  private static final Map<String, List<String>> LINES = new LinkedHashMap<>();

  private UnfusedClasses() {}

  static String aliasOf(Expression expression) {
    return "[expression " + Texts.hash(Texts.withoutIds(expression.toString())) + "]";
  }

  /** The second name of the lines that only move values, in a class whose first expression has the given one. */
  static String besideAlias(String alias) {
    return "[beside " + alias + "]";
  }

  /** The text to compile, in which the class has a name of its own. */
  static String register(TrackedSource<Owner> source) {
    Matcher declaration = DECLARATION.matcher(source.text());
    if (!declaration.find()) {
      return source.text();
    }
    Map<Expression, String> known = new IdentityHashMap<>();
    List<String> aliases = new ArrayList<>();
    for (Owner owner : source.owners()) {
      Expression expression = owner == null ? null : owner.expression();
      aliases.add(expression != null ? known.computeIfAbsent(expression, UnfusedClasses::aliasOf) : null);
    }
    // A Project has no frame of its own between its class and the operator that pulls its rows.
    aliases.stream().filter(Objects::nonNull).findFirst().map(UnfusedClasses::besideAlias)
        .ifPresent(beside -> aliases.replaceAll(alias -> alias != null ? alias : beside));
    String name = declaration.group(1) + "_" + Texts.hash(source.text() + aliases);
    synchronized (LINES) {
      LINES.remove(name);
      LINES.put(name, aliases);
      if (LINES.size() > MOST_CLASSES) {
        LINES.remove(LINES.keySet().iterator().next());
      }
    }
    return source.text().replaceAll("\\b" + declaration.group(1) + "\\b", name);
  }

  static Frame locate(String className, String symbol, int line) {
    Matcher renamed = RENAMED.matcher(className);
    List<String> aliases;
    synchronized (LINES) {
      aliases = renamed.find() ? LINES.get(renamed.group()) : null;
    }
    String alias = aliases == null || line < 1 || line > aliases.size() ? null : aliases.get(line - 1);
    return alias == null ? null : Frame.ofSource(symbol, null, line).alsoNamed(alias);
  }
}
