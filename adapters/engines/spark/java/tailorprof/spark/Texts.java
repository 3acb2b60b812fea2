package tailorprof.spark;

import java.nio.charset.StandardCharsets;
import java.util.UUID;
import java.util.regex.Pattern;

/** Makes Spark's texts the same from run to run. */
final class Texts {
  private static final Pattern IDS = Pattern.compile("#\\d+L?|,? ?\\[(plan_)?id=#?\\d+]");
  private static final int HASH_LENGTH = 12;

  private Texts() {}

  static String withoutIds(String text) {
    return IDS.matcher(text).replaceAll("");
  }

  static String hash(String text) {
    String hash = UUID.nameUUIDFromBytes(text.getBytes(StandardCharsets.UTF_8)).toString();
    return hash.substring(hash.length() - HASH_LENGTH);
  }

  static String shorten(String text, int most) {
    return text.length() <= most ? text : text.substring(0, most - 3) + "...";
  }
}
