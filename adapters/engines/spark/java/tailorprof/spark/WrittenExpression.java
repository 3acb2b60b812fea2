package tailorprof.spark;

import java.util.ArrayList;
import java.util.List;
import org.apache.spark.sql.catalyst.expressions.Alias;
import org.apache.spark.sql.catalyst.expressions.And;
import org.apache.spark.sql.catalyst.expressions.Expression;
import org.apache.spark.sql.catalyst.expressions.PythonFuncExpression;
import org.apache.spark.sql.catalyst.expressions.WindowFunction;
import org.apache.spark.sql.catalyst.expressions.aggregate.AggregateExpression;
import org.apache.spark.sql.catalyst.expressions.aggregate.DeclarativeAggregate;
import org.apache.spark.sql.execution.FilterExec;
import org.apache.spark.sql.execution.SparkPlan;
import org.apache.spark.sql.execution.joins.BaseJoinExec;

/** An output column, a predicate, a join condition or a call, as the user knows it. */
final class WrittenExpression {
  private static final int LONGEST_NAME = 200;

  final String kind;
  final Expression expression;
  /** The expressions that Spark generates code from to compute it. */
  final List<Expression> forms = new ArrayList<>();
  /** The other side, if it is a join's key. */
  private Expression otherKey;

  private WrittenExpression(String kind, Expression expression) {
    this.kind = kind;
    this.expression = expression;
    addForms(expression, true);
  }

  /** Those of an operator. Mere columns and constants cost nothing of their own, and are left out. */
  static List<WrittenExpression> of(SparkPlan node) {
    List<WrittenExpression> written = new ArrayList<>();
    if (node instanceof BaseJoinExec) {
      BaseJoinExec join = (BaseJoinExec) node;
      List<Expression> rightKeys = ScalaCollections.toJava(join.rightKeys());
      for (Expression key : ScalaCollections.toJava(join.leftKeys())) {
        WrittenExpression pair = new WrittenExpression("condition", key);
        pair.otherKey = rightKeys.get(written.size());
        pair.addForms(pair.otherKey, true);
        written.add(pair);
      }
      ScalaCollections.toJava(join.condition().toList()).forEach(each -> addConjuncts("condition", each, written));
    } else if (node instanceof FilterExec) {
      addConjuncts("predicate", ((FilterExec) node).condition(), written);
    } else if (!node.children().isEmpty()) {
      for (Expression each : ScalaCollections.toJava(node.expressions())) {
        boolean isColumn = each instanceof Alias;
        if (!(isColumn ? ((Alias) each).child() : each).children().isEmpty() || each instanceof PythonFuncExpression) {
          String kind = each instanceof AggregateExpression ? "aggregate" : "call";
          written.add(new WrittenExpression(isColumn ? "column" : kind, each));
        }
      }
    }
    return written;
  }

  private static void addConjuncts(String kind, Expression predicate, List<WrittenExpression> written) {
    if (predicate instanceof And) {
      ScalaCollections.toJava(predicate.children()).forEach(side -> addConjuncts(kind, side, written));
    } else {
      written.add(new WrittenExpression(kind, predicate));
    }
  }

  private void addForms(Expression part, boolean isWhole) {
    if (isWhole) {
      forms.add(part);
    }
    if (part instanceof DeclarativeAggregate) {
      DeclarativeAggregate function = (DeclarativeAggregate) part;
      forms.addAll(ScalaCollections.toJava(function.updateExpressions()));
      forms.add(function.evaluateExpression());
      if (!(function instanceof WindowFunction)) {
        forms.addAll(ScalaCollections.toJava(function.mergeExpressions()));
      }
    }
    ScalaCollections.toJava(part.children()).forEach(child -> addForms(child, false));
  }

  String name() {
    return Texts.shorten(expression instanceof Alias ? ((Alias) expression).name() : text(), LONGEST_NAME);
  }

  String text() {
    if (otherKey != null) {
      return sqlOf(expression) + " = " + sqlOf(otherKey);
    }
    return sqlOf(expression instanceof Alias ? ((Alias) expression).child() : expression);
  }

  private static String sqlOf(Expression part) {
    String sql;
    try {
      sql = part.sql();
    } catch (Exception hasNoSql) {
      sql = part.toString();
    }
    return Texts.withoutIds(sql).replaceAll("\\bspark_catalog\\.\\w+\\.", "");
  }
}
