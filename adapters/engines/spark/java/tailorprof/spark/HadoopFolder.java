package tailorprof.spark;

import java.io.FilterOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.FSDataOutputStream;
import org.apache.hadoop.fs.Path;
import tailorprof.agent.Folder;
import tailorprof.agent.LocalFolder;

/** A folder on any file system that Hadoop knows. */
final class HadoopFolder implements Folder {
  private final String url;
  private final Configuration hadoop;

  private HadoopFolder(String url, Configuration hadoop) {
    this.url = url;
    this.hadoop = hadoop;
  }

  static boolean isUrl(String pathOrUrl) {
    return pathOrUrl.matches("[a-zA-Z][\\w+.-]+:/.*");
  }

  static Folder at(String pathOrUrl, Configuration hadoop) {
    return isUrl(pathOrUrl) ? new HadoopFolder(pathOrUrl, hadoop) : new LocalFolder(pathOrUrl);
  }

  @Override
  public OutputStream create(String name) throws IOException {
    Path file = new Path(url, name);
    FSDataOutputStream stream = file.getFileSystem(hadoop).create(file, false);
    return new FilterOutputStream(stream) {
      @Override
      public void write(byte[] bytes, int offset, int length) throws IOException {
        stream.write(bytes, offset, length);
      }

      @Override
      public void flush() throws IOException {
        if (stream.hasCapability("hflush")) {
          stream.hflush();
        }
      }
    };
  }

  @Override
  public void delete(String name) throws IOException {
    Path file = new Path(url, name);
    file.getFileSystem(hadoop).delete(file, false);
  }

  @Override
  public String toString() {
    return url;
  }
}
