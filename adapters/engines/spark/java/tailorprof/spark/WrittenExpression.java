package tailorprof.spark;

import java.util.ArrayList;
import java.util.List;
import java.util.regex.Pattern;
import org.apache.spark.sql.catalyst.expressions.Alias;
import org.apache.spark.sql.catalyst.expressions.And;
import org.apache.spark.sql.catalyst.expressions.Expression;
import org.apache.spark.sql.catalyst.expressions.PythonFuncExpression;
import org.apache.spark.sql.catalyst.expressions.aggregate.AggregateExpression;
import org.apache.spark.sql.catalyst.expressions.aggregate.DeclarativeAggregate;
import org.apache.spark.sql.execution.FilterExec;
import org.apache.spark.sql.execution.SparkPlan;
import org.apache.spark.sql.execution.joins.BaseJoinExec;

/** An output column, a predicate, a join condition or a call, as the user knows it. */
final class WrittenExpression {
  private static final int LONGEST_NAME = 200;
  /** The names that Spark gives to what it pulls out of a window, a grouping or a larger expression. */
  private static final Pattern MADE_UP_NAME = Pattern.compile(
      "_we?\\d+|_(grouping|aggregate)expression|_nondeterministic|_(extract|gen_alias|common_expr)_\\w+");
  /** What a lambda's variables all look like as SQL. */
  private static final String NAMELESS_VARIABLE = "namedlambdavariable()";
  /** An array that the optimizer has folded into a constant prints as a Java object. */
  private static final Pattern FOLDED_ARRAY = Pattern.compile("[\\w.]+ArrayData@\\p{XDigit}+");
  private static final Pattern MADE_UP_QUALIFIER =
      Pattern.compile("\\b(spark_catalog\\.\\w+|__auto_generated_subquery_name)\\.");

  final String kind;
  final Expression expression;
  /** The expressions that Spark generates code from to compute it. */
  final List<Expression> forms = new ArrayList<>();
  /** The other side, if it is a join's key. */
  private Expression otherKey;

  private WrittenExpression(String kind, Expression expression) {
    this.kind = kind;
    this.expression = expression;
    addForms(expression);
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
        pair.addForms(pair.otherKey);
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

  private void addForms(Expression whole) {
    forms.add(whole);
    addAggregateSteps(whole, "Complete");
  }

  /** An aggregation runs in several operators, and the mode says which of a function's steps this one takes. */
  private void addAggregateSteps(Expression part, String mode) {
    if (part instanceof DeclarativeAggregate) {
      DeclarativeAggregate function = (DeclarativeAggregate) part;
      boolean readsRows = "Partial".equals(mode) || "Complete".equals(mode);
      forms.addAll(ScalaCollections.toJava(readsRows ? function.updateExpressions() : function.mergeExpressions()));
      if (!mode.startsWith("Partial")) {
        forms.add(function.evaluateExpression());
      }
    }
    String inner = part instanceof AggregateExpression ? ((AggregateExpression) part).mode().toString() : mode;
    ScalaCollections.toJava(part.children()).forEach(child -> addAggregateSteps(child, inner));
  }

  String name() {
    boolean isNamed = expression instanceof Alias && !MADE_UP_NAME.matcher(((Alias) expression).name()).matches();
    return Texts.shorten(isNamed ? ((Alias) expression).name() : text(), LONGEST_NAME);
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
    String text = Texts.withoutIds(sql.contains(NAMELESS_VARIABLE) ? part.toString() : sql);
    return MADE_UP_QUALIFIER.matcher(FOLDED_ARRAY.matcher(text).replaceAll("array(...)")).replaceAll("");
  }
}
