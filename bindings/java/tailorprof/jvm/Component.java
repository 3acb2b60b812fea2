package tailorprof.jvm;

import java.util.LinkedHashMap;
import java.util.Map;

/** An operator, a pipeline or any other part of a level. {@link Dictionary#add} makes one. */
public final class Component {
  private final String level;
  private final String id;
  private final String name;
  private final Map<String, Object> attributes = new LinkedHashMap<>();
  private String kind;
  private Component parent;

  Component(String level, String id, String name) {
    this.level = level;
    this.id = id;
    this.name = name;
  }

  public String level() {
    return level;
  }

  public String id() {
    return id;
  }

  public String name() {
    return name;
  }

  /** Free text. Reports colour scan, filter, project, join, aggregate and sort. */
  public Component kind(String value) {
    kind = value;
    return this;
  }

  /** The component of the same level that consumes this one's output, or null. */
  public Component parent(Component value) {
    if (value != null && !value.level.equals(level)) {
      throw new IllegalArgumentException("The parent of \"" + id + "\" must be on level \"" + level + "\".");
    }
    parent = value;
    return this;
  }

  /** Reports show "rows", a number, and "detail", a string. */
  public Component attribute(String key, Object value) {
    attributes.put(key, value);
    return this;
  }

  Map<String, Object> toJson() {
    return Json.object(
        "id", id,
        "name", name,
        "kind", kind,
        "parent", parent == null ? null : parent.id,
        "attributes", attributes.isEmpty() ? null : attributes);
  }
}
