package tailorprof.spark;

import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.BiConsumer;
import java.util.zip.CRC32;
import org.apache.spark.sql.catalyst.expressions.Alias;
import org.apache.spark.sql.catalyst.expressions.Expression;
import org.apache.spark.sql.catalyst.expressions.Generator;
import org.apache.spark.sql.catalyst.expressions.PythonFuncExpression;
import org.apache.spark.sql.catalyst.expressions.aggregate.ImperativeAggregate;
import org.apache.spark.sql.execution.SparkPlan;
import tailorprof.jvm.Component;
import tailorprof.jvm.Dictionary;

/** One operator's components on the level "expression", and which of them a piece of code computes. */
final class Expressions {
  private final Dictionary dictionary;
  private final SparkPlan node;
  private final Component operator;
  private List<WrittenExpression> written;
  /** For each part of each expression, the positions in {@code written} of all that have it. */
  private final Map<Expression, Set<Integer>> owners = new HashMap<>();
  /** The parts that Spark may generate by themselves: whole forms, and those that occur twice. */
  private final Set<Expression> units = new LinkedHashSet<>();
  private final Map<Integer, Component> components = new HashMap<>();

  Expressions(Dictionary dictionary, SparkPlan node, Component operator) {
    this.dictionary = dictionary;
    this.node = node;
    this.operator = operator;
  }

  /** Empty if the code is the operator's own. A common subexpression has several owners. */
  List<Component> computedBy(Expression code) {
    index();
    Set<Integer> positions = new LinkedHashSet<>();
    collectOwners(withoutAlias(code), true, positions);
    List<Component> found = new ArrayList<>();
    positions.forEach(position -> found.add(componentAt(position)));
    return found;
  }

  /** For an operator that runs unfused: by the start of a frame's name, what that frame computes. */
  Map<String, List<Component>> byFrame(Instance instance) {
    index();
    Map<String, List<Component>> rules = new LinkedHashMap<>();
    BiConsumer<String, Expression> add =
        (prefix, code) -> rules.computeIfAbsent(prefix, key -> new ArrayList<>()).addAll(computedBy(code));
    for (Expression unit : units) {
      if (unit instanceof PythonFuncExpression) {
        add.accept("[Python UDF " + checksum((PythonFuncExpression) unit), unit);
      } else if (unit instanceof ImperativeAggregate) {
        for (String methods : methodsOf(unit)) {
          add.accept(methods, unit);
          if (instance != null) {
            add.accept(instance.qualify(methods), unit);
          }
        }
      } else if (unit instanceof Generator) {
        add.accept(unit.getClass().getName() + ".", unit);
      } else {
        String alias = UnfusedClasses.aliasOf(unit);
        add.accept(alias, unit);
        rules.put(UnfusedClasses.besideAlias(alias), Collections.singletonList(operator));
      }
    }
    return rules;
  }

  /** A frame is named after the class that declares its method, which for collect_set is the Collect above it. */
  private static List<String> methodsOf(Expression aggregate) {
    List<String> prefixes = new ArrayList<>();
    for (Class<?> type = aggregate.getClass(); type != ImperativeAggregate.class; type = type.getSuperclass()) {
      prefixes.add(type.getName() + ".");
    }
    return prefixes;
  }

  /** What its Python workers call themselves. */
  Set<String> pythonChecksums() {
    index();
    Set<String> checksums = new LinkedHashSet<>();
    units.stream().filter(PythonFuncExpression.class::isInstance)
        .forEach(udf -> checksums.add(checksum((PythonFuncExpression) udf)));
    return checksums;
  }

  /** A part of the operator's work that the user did not write. */
  Component overhead(String name) {
    Component component = dictionary.add("expression", operator.id() + "." + name, name).kind("overhead");
    dictionary.link(component, operator);
    return component;
  }

  /** Of the pickled function, which is all that a worker knows of its operator. */
  private static String checksum(PythonFuncExpression udf) {
    CRC32 checksum = new CRC32();
    ScalaCollections.toJava(udf.func().command()).forEach(octet -> checksum.update((Byte) octet));
    return String.format("%08x", checksum.getValue());
  }

  private void index() {
    if (written != null) {
      return;
    }
    written = WrittenExpression.of(node);
    for (int position = 0; position < written.size(); position++) {
      for (Expression form : written.get(position).forms) {
        addPart(form, position, true);
      }
    }
  }

  private void addPart(Expression part, int position, boolean isWhole) {
    boolean hasOwnFrames = part instanceof PythonFuncExpression || part instanceof ImperativeAggregate;
    if (part.children().isEmpty() && !hasOwnFrames) {
      return;
    }
    if (isWhole || hasOwnFrames || owners.containsKey(part)) {
      units.add(part);
    }
    if (owners.computeIfAbsent(part, key -> new LinkedHashSet<>()).add(position)) {
      ScalaCollections.toJava(part.children()).forEach(child -> addPart(child, position, false));
    }
  }

  /** Spark wraps some expressions before it generates them, as it does the keys of a join. */
  private void collectOwners(Expression code, boolean isWhole, Set<Integer> positions) {
    Set<Integer> found = isWhole || units.contains(code) ? owners.get(code) : null;
    if (found != null) {
      positions.addAll(found);
    } else {
      ScalaCollections.toJava(code.children()).forEach(child -> collectOwners(child, false, positions));
    }
  }

  private Component componentAt(int position) {
    return components.computeIfAbsent(position, key -> {
      WrittenExpression expression = written.get(position);
      Component component = dictionary.add("expression", operator.id() + "." + (position + 1), expression.name())
          .kind(expression.kind)
          .attribute("detail", expression.text());
      dictionary.link(component, operator);
      return component;
    });
  }

  private static Expression withoutAlias(Expression code) {
    return code instanceof Alias ? ((Alias) code).child() : code;
  }
}
