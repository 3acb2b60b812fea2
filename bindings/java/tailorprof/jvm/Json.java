package tailorprof.jvm;

import java.util.LinkedHashMap;
import java.util.Map;

/** Writes JSON, so that the tracker brings no library onto an engine's class path. */
public final class Json {
  private Json() {}

  /** An object from alternating names and values. Members whose value is null are not written. */
  public static Map<String, Object> object(Object... members) {
    Map<String, Object> object = new LinkedHashMap<>();
    for (int index = 0; index < members.length; index += 2) {
      object.put((String) members[index], members[index + 1]);
    }
    return object;
  }

  /** The text of maps, iterables, numbers and booleans. Anything else is written as a string. */
  public static String text(Object value) {
    StringBuilder out = new StringBuilder();
    append(out, value);
    return out.toString();
  }

  private static void append(StringBuilder out, Object value) {
    if (value instanceof Map) {
      appendObject(out, (Map<?, ?>) value);
    } else if (value instanceof Iterable) {
      appendArray(out, (Iterable<?>) value);
    } else if (value instanceof Number) {
      out.append(Double.isFinite(((Number) value).doubleValue()) ? value : null);
    } else if (value == null || value instanceof Boolean) {
      out.append(value);
    } else {
      appendString(out, value.toString());
    }
  }

  private static void appendObject(StringBuilder out, Map<?, ?> members) {
    String separator = "";
    out.append('{');
    for (Map.Entry<?, ?> member : members.entrySet()) {
      if (member.getValue() != null) {
        appendString(out.append(separator), String.valueOf(member.getKey()));
        append(out.append(':'), member.getValue());
        separator = ",";
      }
    }
    out.append('}');
  }

  private static void appendArray(StringBuilder out, Iterable<?> elements) {
    String separator = "";
    out.append('[');
    for (Object element : elements) {
      append(out.append(separator), element);
      separator = ",";
    }
    out.append(']');
  }

  private static void appendString(StringBuilder out, String text) {
    out.append('"');
    for (int index = 0; index < text.length(); index++) {
      char character = text.charAt(index);
      if (character == '"' || character == '\\') {
        out.append('\\').append(character);
      } else if (character == '\n') {
        out.append("\\n");
      } else if (character < ' ' || Character.isSurrogate(character)) {
        out.append(String.format("\\u%04x", (int) character));
      } else {
        out.append(character);
      }
    }
    out.append('"');
  }
}
