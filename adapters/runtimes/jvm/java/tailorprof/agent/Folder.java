package tailorprof.agent;

import java.io.IOException;
import java.io.OutputStream;

/** Where the files of a recording go. Its {@code toString} names it for the user. */
public interface Folder {
  /** Fails if the file is there. A flush of the stream lets readers see what is written, where that can be done. */
  OutputStream create(String name) throws IOException;

  void delete(String name) throws IOException;
}
