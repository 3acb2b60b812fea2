package tailorprof.jvm;

import java.util.ArrayList;
import java.util.Collections;
import java.util.List;

/**
 * Generated source, ready to compile, and the owner of each of its lines.
 *
 * @param <T> whatever names an owner
 */
public final class TrackedSource<T> {
  private final String text;
  private final List<T> owners;

  public TrackedSource(String text, List<T> owners) {
    this.text = text;
    this.owners = Collections.unmodifiableList(new ArrayList<>(owners));
  }

  public String text() {
    return text;
  }

  /** The owner of line 1, line 2 and so on, with null for a line outside all regions. */
  public List<T> owners() {
    return owners;
  }
}
