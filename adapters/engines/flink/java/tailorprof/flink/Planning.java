package tailorprof.flink;

import java.io.IOException;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.Deque;
import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import tailorprof.jvm.Json;

/**
 * Notes for which node and expression each variable of generated code was named. Flink moves statements about and
 * splits methods, but variables keep their names.
 */
final class Planning {
  private static final Pattern VARIABLE = Pattern.compile("\\w+\\$\\d+");
  private static final ThreadLocal<Planning> CURRENT = ThreadLocal.withInitial(Planning::new);

  private final Deque<Owner> entered = new ArrayDeque<>();
  /** Each class counts from 0, and one may be generated in the midst of another. */
  private final Map<String, Deque<Owner>> variables = new HashMap<>();
  private final Map<Object, Owner> specs = new IdentityHashMap<>();

  /** A node of the plan, or one of its expressions. */
  private static final class Owner {
    private Object node;
    private Map<String, Object> nodeFacts;
    private String expression;
    /** The object whose method this was entered for. */
    private Object caller;

    Owner with(String inner, Object by) {
      Owner owner = new Owner();
      owner.node = node;
      owner.nodeFacts = nodeFacts;
      owner.expression = inner;
      owner.caller = by;
      return owner;
    }
  }

  private Planning() {}

  static void enterNode(Hook.Call call) throws ReflectiveOperationException {
    Owner outer = CURRENT.get().entered.peek();
    Owner owner = new Owner();
    owner.node = call.self();
    owner.caller = call.self();
    owner.nodeFacts = Json.object(
        "id", Reflect.call(owner.node, "getId"),
        "type", Reflect.call(owner.node, "getSimplifiedName"),
        "description", Reflect.call(owner.node, "getDescription"),
        "consumer", outer == null ? null : outer.nodeFacts.get("id"));
    CURRENT.get().entered.push(owner);
  }

  static void leaveFusedNode(Hook.Call call) throws ReflectiveOperationException {
    Planning planning = CURRENT.get();
    planning.specs.putIfAbsent(Reflect.call(call.result, "getOpFusionCodegenSpec"), planning.entered.peek());
    leave(call);
  }

  static void enterSpec(Hook.Call call) {
    Planning planning = CURRENT.get();
    Owner owner = planning.specs.getOrDefault(call.self(), planning.entered.peek());
    if (owner != null) {
      planning.entered.push(owner.with(null, call.self()));
    }
  }

  static void enterExpression(Hook.Call call) throws ReflectiveOperationException {
    Owner outer = CURRENT.get().entered.peek();
    if (outer != null) {
      CURRENT.get().entered.push(outer.with(expressionOf(outer, call.argument(0)), call.self()));
    }
  }

  /** A column as "select 2", a part of the condition as "where 0", or else the expression's own text. */
  private static String expressionOf(Owner outer, Object expression) throws ReflectiveOperationException {
    String kind = expression.getClass().getSimpleName();
    if ("RexInputRef".equals(kind)) {
      // A column is read once for all its users.
      return null;
    }
    Object projection = Reflect.field(outer.node, "projection");
    Object condition = projection instanceof List ? Reflect.field(outer.node, "condition") : null;
    if (outer.expression != null || !(projection instanceof List)) {
      return outer.expression != null || !"RexCall".equals(kind) ? outer.expression : expression.toString();
    }
    boolean isConjunction = condition != null && "AND".equals(Reflect.call(condition, "getKind").toString());
    Object conjuncts = isConjunction ? Reflect.call(condition, "getOperands") : Collections.singletonList(condition);
    int part = ((List<?>) conjuncts).indexOf(expression);
    int column = ((List<?>) projection).indexOf(expression);
    return part >= 0 ? "where " + part : column >= 0 ? "select " + column : null;
  }

  /** What failed in between was never left. */
  static void leave(Hook.Call call) {
    Deque<Owner> entered = CURRENT.get().entered;
    if (entered.stream().anyMatch(owner -> owner.caller == call.self())) {
      for (Owner left = entered.pop(); left.caller != call.self(); ) {
        left = entered.pop();
      }
    }
    if (entered.isEmpty()) {
      CURRENT.remove();
    }
  }

  static void noteNames(Hook.Call call) {
    Planning planning = CURRENT.get();
    Owner owner = planning.entered.peek();
    for (String name : owner == null ? Collections.<String>emptySet() : variablesIn(call.result.toString())) {
      planning.variables.computeIfAbsent(name, key -> new ArrayDeque<>()).push(owner);
    }
  }

  static void noteClass(Hook.Call call) throws IOException, IllegalAccessException {
    Planning planning = CURRENT.get();
    String code = (String) Reflect.field(call.self(), "code");
    if (planning.entered.isEmpty() || code.isEmpty()) {
      return;
    }
    Map<String, Object> root = planning.entered.peek().nodeFacts;
    Set<Object> nodes = new LinkedHashSet<>(Collections.singleton(root));
    Map<String, Object> owners = new LinkedHashMap<>();
    for (String name : variablesIn(code)) {
      Owner owner = planning.variables.getOrDefault(name, new ArrayDeque<>()).poll();
      if (owner != null) {
        owners.put(name, Json.object("node", owner.nodeFacts.get("id"), "expression", owner.expression));
        nodes.add(owner.nodeFacts);
      }
    }
    // If the split text does not compile, the whole one is used.
    for (String text : new LinkedHashSet<>(Arrays.asList((String) Reflect.field(call.self(), "splitCode"), code))) {
      Recording.note("file", Compiling.fileOf(text), "text", text, "nodes", new ArrayList<>(nodes), "owners", owners);
    }
  }

  private static Set<String> variablesIn(String text) {
    Set<String> names = new LinkedHashSet<>();
    for (Matcher found = VARIABLE.matcher(text); found.find(); ) {
      names.add(found.group());
    }
    return names;
  }
}
