package tailorprof.spark;

import java.util.ArrayList;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import org.apache.spark.sql.catalyst.expressions.Alias;
import org.apache.spark.sql.catalyst.expressions.Expression;

/**
 * Spark generates code from copies of a plan's expressions, whose inputs are numbers, and copies again those that keep
 * state, such as from_json or a Scala UDF. This leads back.
 */
final class Bindings {
  /** Many expressions are bound and never generated. */
  private static final int MOST_PENDING = 10_000;
  private static final ThreadLocal<Bindings> OF_THREAD = ThreadLocal.withInitial(Bindings::new);

  /** Pairs of a copy and its original, which are looked into only when code is generated. */
  private final List<Expression[]> pending = new ArrayList<>();
  private final Map<Expression, Expression> originals = new IdentityHashMap<>();

  private Bindings() {}

  static void add(Expression bound, Expression original) {
    Bindings bindings = OF_THREAD.get();
    if (bindings.pending.size() >= MOST_PENDING) {
      bindings.pending.subList(0, MOST_PENDING / 2).clear();
    }
    if (!original.children().isEmpty()) {
      bindings.pending.add(new Expression[] {bound, original});
    }
  }

  /** The original, under its alias if it has one. Null for a mere column or constant, and for what was never bound. */
  static Expression unbound(Expression bound) {
    Bindings bindings = OF_THREAD.get();
    bindings.pending.forEach(pair -> bindings.pair(pair[0], pair[1]));
    bindings.pending.clear();
    return bindings.originals.get(bound);
  }

  /** Call it when a class is finished, or this thread would keep its plan alive. */
  static void forget() {
    OF_THREAD.remove();
  }

  private void pair(Expression bound, Expression original) {
    List<Expression> copies = ScalaCollections.toJava(bound.children());
    List<Expression> children = ScalaCollections.toJava(original.children());
    if (children.isEmpty() || copies.size() != children.size()) {
      return;
    }
    // Some expressions are bound twice.
    originals.put(bound, originals.getOrDefault(original, original));
    for (int index = 0; index < children.size(); index++) {
      pair(copies.get(index), children.get(index));
    }
    if (original instanceof Alias) {
      originals.replace(copies.get(0), originals.get(bound));
    }
  }
}
