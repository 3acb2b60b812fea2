package tailorprof.agent;

import java.io.ByteArrayOutputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.util.Locale;
import java.util.zip.Deflater;
import java.util.zip.DeflaterOutputStream;
import tailorprof.jvm.Json;

/** Encodes the records of an agent's stream, which schemas/agent-stream.schema.json defines. */
public final class Records {
  public static final int VERSION = 2;
  public static final char APPLICATION = 'A';
  public static final char DICTIONARY = 'D';
  public static final char NOTE = 'N';
  static final char THREADS = 'T';
  static final char SAMPLES = 'S';

  private final String magic;

  /** Takes the seven capitals that name the engine. */
  public Records(String magic) {
    this.magic = magic;
  }

  String extension() {
    return magic.toLowerCase(Locale.ROOT);
  }

  public byte[] warning(String message) throws IOException {
    return encode('W', Json.text(message));
  }

  public byte[] encode(char kind, String json) throws IOException {
    ByteArrayOutputStream packed = new ByteArrayOutputStream();
    Deflater deflater = new Deflater(Deflater.BEST_SPEED);
    try (DeflaterOutputStream out = new DeflaterOutputStream(packed, deflater)) {
      out.write(json.getBytes(StandardCharsets.UTF_8));
    } finally {
      deflater.end();
    }
    ByteArrayOutputStream record = new ByteArrayOutputStream();
    DataOutputStream out = new DataOutputStream(record);
    out.writeBytes(magic + kind);
    out.writeInt(packed.size());
    packed.writeTo(out);
    return record.toByteArray();
  }
}
