package tailorprof.spark;

import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.apache.spark.sql.catalyst.expressions.Expression;
import org.apache.spark.sql.catalyst.expressions.NamedExpression;

/** What a query is called, and the key that its runs have in common. */
final class PlanNames {
  private static final Pattern BATCH = Pattern.compile("(.*?)(?: |<br/>)*id = (\\w+)\\S*(?: |<br/>)+runId = .*");
  private static final String CONNECT = "Spark Connect - ";
  private static final int MOST_SCANS = 3;

  private PlanNames() {}

  /** The same for all batches of a stream. Spark Connect's own descriptions are the start of a message's dump. */
  static String describe(String description, List<Operator> operators) {
    Matcher batch = BATCH.matcher(description);
    if (batch.matches()) {
      return batch.group(1).isEmpty() ? "Stream " + batch.group(2) : batch.group(1);
    }
    if (!description.startsWith(CONNECT)) {
      return description;
    }
    String scans = operators.stream()
        .filter(operator -> operator.node.children().isEmpty() && "scan".equals(Operators.kind(operator.node)))
        .map(operator -> operator.component.name().replaceFirst("^(Batch)?Scan (\\w+ )?(spark_catalog\\.)?", ""))
        .distinct()
        .limit(MOST_SCANS)
        .collect(Collectors.joining(", "));
    String top = operators.isEmpty() ? "planning" : operators.get(0).component.name();
    return "Spark Connect: " + top + (scans.isEmpty() ? "" : " of " + scans);
  }

  /** Made of the name, the operators and their expressions, without ids and the values of literals. */
  static String key(String name, List<Operator> operators) {
    StringBuilder shape = new StringBuilder(name);
    for (Operator operator : operators) {
      shape.append('\n').append(operator.consumer == null ? "" : operator.consumer.component.id());
      shape.append(operator.component.name().replaceAll("\\b\\d[\\w.]*", ""));
      ScalaCollections.toJava(operator.node.expressions()).forEach(expression -> append(expression, shape));
    }
    return Texts.hash(shape.toString());
  }

  private static void append(Expression expression, StringBuilder shape) {
    shape.append('(').append(expression.getClass().getName());
    String name = expression instanceof NamedExpression ? ((NamedExpression) expression).name() : "";
    // A column that the user did not name is called after its text, or has an id in its name.
    shape.append(name.matches("[\\w ]*") && !name.startsWith("_") ? name : "");
    ScalaCollections.toJava(expression.children()).forEach(child -> append(child, shape));
    shape.append(')');
  }
}
