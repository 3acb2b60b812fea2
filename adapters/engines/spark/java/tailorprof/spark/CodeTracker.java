package tailorprof.spark;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import org.apache.spark.sql.catalyst.expressions.And;
import org.apache.spark.sql.catalyst.expressions.Expression;
import org.apache.spark.sql.catalyst.expressions.codegen.CodeBlock;
import org.apache.spark.sql.catalyst.expressions.codegen.CodegenContext;
import org.apache.spark.sql.catalyst.expressions.codegen.ExprCode;
import org.apache.spark.sql.catalyst.expressions.codegen.JavaCode;
import org.apache.spark.sql.execution.CodegenSupport;
import org.apache.spark.sql.execution.ColumnarToRowExec;
import org.apache.spark.sql.execution.SparkPlan;
import org.apache.spark.sql.execution.WholeStageCodegenExec;
import tailorprof.jvm.RegionTracker;
import tailorprof.jvm.TrackedSource;

/** Follows the operators and expressions while Spark generates one class. */
final class CodeTracker {
  private static final Pattern PULLS_INPUT = Pattern.compile("\\.(hasNext|next)\\(\\)");

  private final RegionTracker<Owner> regions = new RegionTracker<>();
  /** From each ColumnarToRow to the operator whose batches it pulls. */
  private final Map<Integer, Integer> batchSources = new HashMap<>();
  /** Spark moves the code that sets up an operator's state, such as a join's hash table, into init(). */
  private final Map<String, Owner> initOwners = new HashMap<>();
  private int initSeen;
  /** How many expressions are being generated, one inside the other. */
  private int depth;

  void enter(SparkPlan operator, CodegenContext context) {
    claimInitCode(context);
    if (operator instanceof ColumnarToRowExec) {
      batchSources.put(operator.id(), ((ColumnarToRowExec) operator).child().id());
    }
    regions.enter(new Owner(operator.id(), null));
  }

  /** Spark calls consume on the producer, and gets the code of its parent. */
  void enterConsumer(CodegenSupport producer, CodegenContext context, Object variables) {
    SparkPlan operator = (SparkPlan) producer;
    if (variables != null) {
      for (Object variable : ScalaCollections.toJava((scala.collection.Iterable<?>) variables)) {
        // A column is computed where it is first used, perhaps several operators up.
        enclose((ExprCode) variable, new Owner(operator.id(), null));
      }
    }
    // The pipeline itself consumes only to write out the rows of its top operator.
    enter(producer.parent() instanceof WholeStageCodegenExec ? operator : (SparkPlan) producer.parent(), context);
  }

  /** Regions go around outermost expressions only. Each side of an AND counts as one, being a predicate of its own. */
  void enterExpression(Expression expression) {
    if ((depth > 0 || !(expression instanceof And)) && depth++ == 0) {
      Owner around = regions.current();
      Expression written = Bindings.unbound(expression);
      regions.enter(new Owner(around == null ? Owner.NO_NODE : around.node, written));
    }
  }

  void leaveExpression(ExprCode code) {
    if (depth > 0 && --depth == 0) {
      if (regions.current().expression() != null) {
        enclose(code, regions.current());
      }
      regions.leave();
    }
  }

  /** Empty code means that the value has been computed already, and must stay empty. */
  private void enclose(ExprCode variable, Owner owner) {
    if (!variable.code().toString().isEmpty()) {
      variable.code_$eq(new CodeBlock(
          ScalaCollections.toScala(Arrays.asList(regions.markers(owner))),
          ScalaCollections.toScala(Collections.<JavaCode>singletonList(variable.code()))));
    }
  }

  String leave(String code, CodegenContext context) {
    claimInitCode(context);
    String marked = regions.mark(code);
    regions.leave();
    return marked;
  }

  String mark(String code) {
    return regions.mark(code);
  }

  private void claimInitCode(CodegenContext context) {
    for (; initSeen < context.mutableStateInitCode().length(); initSeen++) {
      for (String line : context.mutableStateInitCode().apply(initSeen).split("\n")) {
        initOwners.put(line.trim(), regions.current());
      }
    }
  }

  TrackedSource<Owner> finish(String marked) {
    return regions.finish(marked);
  }

  GeneratedClass finish(String marked, WholeStageCodegenExec stage) {
    TrackedSource<Owner> source = regions.finish(marked);
    String[] lines = source.text().split("\n");
    List<Owner> owners = new ArrayList<>(source.owners());
    for (int index = 0; index < lines.length; index++) {
      Owner owner = owners.get(index);
      if (owner == null && lines[index].contains(";")) {
        owners.set(index, initOwners.get(lines[index].trim()));
      } else if (owner != null && batchSources.containsKey(owner.node) && PULLS_INPUT.matcher(lines[index]).find()) {
        owners.set(index, new Owner(batchSources.get(owner.node), null));
      }
    }
    return new GeneratedClass(stage.generatedClassName(), stage.codegenStageId(), source.text(), owners);
  }
}
