package tailorprof.agent;

import java.io.IOException;
import java.io.OutputStream;
import java.util.Locale;

/** The numbered files of one recording. */
public final class RollingFiles {
  private final Folder folder;
  private final String stem;
  private final String extension;
  private final long rollBytes;
  private final long rollMillis;
  private final int keptFiles;
  private OutputStream out;
  private int number;
  private long written;
  private long openedAt;

  /** With {@code keptFiles} 0, all files are kept. */
  public RollingFiles(Folder folder, String stem, Records records, long rollBytes, long rollMillis, int keptFiles) {
    this.folder = folder;
    this.stem = stem.replaceAll("[^\\w.-]", "_");
    extension = records.extension();
    this.rollBytes = rollBytes;
    this.rollMillis = rollMillis;
    this.keptFiles = keptFiles;
  }

  public boolean isOpen() {
    return out != null;
  }

  public boolean isFull() {
    return isOpen() && (written >= rollBytes || System.currentTimeMillis() - openedAt >= rollMillis);
  }

  public void openNext() throws IOException {
    String name = nameOf(++number);
    try {
      out = folder.create(name);
    } catch (IOException failure) {
      throw new Failsafe.Obstacle("cannot write the recording to " + folder + " (" + failure + ")");
    }
    written = 0;
    openedAt = System.currentTimeMillis();
    if (keptFiles > 0 && number > keptFiles) {
      folder.delete(nameOf(number - keptFiles));
    }
  }

  public void write(byte[] records) throws IOException {
    out.write(records);
    written += records.length;
  }

  /** Lets readers see what is written, where the file system can do that. */
  public void flush() throws IOException {
    if (out != null) {
      out.flush();
    }
  }

  public void close() throws IOException {
    OutputStream open = out;
    out = null;
    if (open != null) {
      open.close();
    }
  }

  private String nameOf(int fileNumber) {
    return String.format(Locale.ROOT, "%s-%05d.%s", stem, fileNumber, extension);
  }
}
