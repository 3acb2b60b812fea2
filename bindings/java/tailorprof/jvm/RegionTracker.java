package tailorprof.jvm;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.function.Supplier;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Tracks who generates which part of one source text, by putting region comments around each part. The comments
 * travel with the text through any concatenation, and the innermost region owns a line. Not thread-safe.
 *
 * @param <T> whatever names an owner, such as a {@link Component}
 */
public final class RegionTracker<T> {
  private static final Pattern MARKER = Pattern.compile("/\\* (Begin|End)CodeRegion\\((\\d{1,9})\\) \\*/");

  private final List<T> owners = new ArrayList<>();
  private final Deque<T> active = new ArrayDeque<>();

  /** Generates code with {@code owner} active, and marks the result as its own. */
  public String within(T owner, Supplier<String> generator) {
    enter(owner);
    try {
      return mark(generator.get());
    } finally {
      leave();
    }
  }

  public void enter(T owner) {
    active.push(owner);
  }

  public void leave() {
    active.pop();
  }

  /** The innermost active owner, or null. */
  public T current() {
    return active.peek();
  }

  /** Marks code, such as a helper method, as the active owner's. Empty code stays empty. */
  public String mark(String code) {
    if (active.isEmpty() || code.isEmpty()) {
      return code;
    }
    String[] markers = markers(current());
    return markers[0] + code + markers[1];
  }

  /** The text to put before and after code of {@code owner}, for generators that build something other than strings. */
  public String[] markers(T owner) {
    int region = owners.size();
    owners.add(owner);
    return new String[] {"/* BeginCodeRegion(" + region + ") */\n", "\n/* EndCodeRegion(" + region + ") */"};
  }

  /** How many characters of {@code code} are markers, for generators that split methods by length. */
  public static int markerLength(String code) {
    int length = 0;
    Matcher marker = MARKER.matcher(code);
    while (marker.find()) {
      length += marker.group().length() + 1;
    }
    return length;
  }

  /**
   * Takes the markers and blank lines out of the finished text. A line belongs to the region of its first character.
   *
   * @throws IllegalArgumentException if the regions do not nest, as when code was cut apart after it was marked
   */
  public TrackedSource<T> finish(String marked) {
    List<String> lines = new ArrayList<>();
    List<T> lineOwners = new ArrayList<>();
    Deque<Integer> open = new ArrayDeque<>();
    for (String line : marked.split("\r\n|[\r\n]")) {
      Matcher marker = MARKER.matcher(line);
      StringBuilder code = new StringBuilder();
      boolean started = false;
      for (int position = 0; position < line.length(); ) {
        boolean found = marker.find();
        String piece = line.substring(position, found ? marker.start() : line.length());
        if (!started && !piece.trim().isEmpty()) {
          started = true;
          lineOwners.add(open.isEmpty() ? null : owners.get(open.peek()));
        }
        code.append(piece);
        if (found) {
          follow(marker, open);
        }
        position = found ? marker.end() : line.length();
      }
      if (started) {
        lines.add(code.toString());
      }
    }
    if (!open.isEmpty()) {
      throw new IllegalArgumentException("Region " + open.peek() + " of the generated source never ends.");
    }
    return new TrackedSource<>(String.join("\n", lines), lineOwners);
  }

  private void follow(Matcher marker, Deque<Integer> open) {
    Integer region = Integer.valueOf(marker.group(2));
    if ("Begin".equals(marker.group(1)) && region < owners.size()) {
      open.push(region);
    } else if (!region.equals(open.poll())) {
      throw new IllegalArgumentException(marker.group() + " does not belong here in the generated source.");
    }
  }
}
