package tailorprof.spark;

import java.lang.ref.WeakReference;
import java.util.function.Supplier;
import org.apache.spark.sql.catalyst.expressions.Expression;
import org.apache.spark.sql.catalyst.trees.TreePattern;

/** Whose a piece of generated code is: a plan node's, and perhaps one of its expressions'. */
final class Owner {
  /** Code that a task generates knows no plan. */
  static final int NO_NODE = -1;

  final int node;
  private final Supplier<Expression> expression;

  Owner(int node, Expression expression) {
    this.node = node;
    // A subquery leads to the whole plan and its broadcasts, which the registry must not keep alive.
    boolean leadsToPlan = expression != null && expression.containsPattern(TreePattern.PLAN_EXPRESSION());
    this.expression = leadsToPlan ? new WeakReference<>(expression)::get : constant(expression);
  }

  /** As the plan has it, with names for its inputs. May be null. */
  Expression expression() {
    return expression.get();
  }

  private static Supplier<Expression> constant(Expression expression) {
    return () -> expression;
  }
}
