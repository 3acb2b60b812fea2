package tailorprof.agent;

import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Paths;
import java.nio.file.StandardOpenOption;

/** A folder on this machine. It is made when the first file is. */
public final class LocalFolder implements Folder {
  private final String path;

  public LocalFolder(String path) {
    this.path = path;
  }

  @Override
  public OutputStream create(String name) throws IOException {
    Files.createDirectories(Paths.get(path));
    return Files.newOutputStream(Paths.get(path, name), StandardOpenOption.CREATE_NEW);
  }

  @Override
  public void delete(String name) throws IOException {
    Files.deleteIfExists(Paths.get(path, name));
  }

  @Override
  public String toString() {
    return path;
  }
}
