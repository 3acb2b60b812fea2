import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Paths;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.service.Service;
import org.apache.hadoop.yarn.conf.YarnConfiguration;

/** Runs YARN on loopback until its input ends. It writes the settings for clients into the file that it is given. */
public final class MiniYarn {
  private MiniYarn() {}

  public static void main(String[] args) throws Exception {
    // YARN's threads would keep a JVM alive whose start has failed.
    Thread.currentThread().setUncaughtExceptionHandler((thread, failure) -> {
      System.out.println(failure);
      System.exit(1);
    });
    Configuration settings = new YarnConfiguration();
    for (String server : new String[] {"resourcemanager", "nodemanager", "timeline-service"}) {
      settings.set("yarn." + server + ".bind-host", "127.0.0.1");
    }
    settings.setBoolean("yarn.nodemanager.disk-health-checker.enable", false);
    settings.setBoolean("yarn.nodemanager.vmem-check-enabled", false);
    settings.setFloat("yarn.scheduler.capacity.maximum-am-resource-percent", 1);
    settings.set("yarn.scheduler.capacity.root.queues", "default");
    settings.setInt("yarn.scheduler.capacity.root.default.capacity", 100);
    // By name, so that the other jobs compile without its jar.
    Service cluster = (Service) Class.forName("org.apache.hadoop.yarn.server.MiniYARNCluster")
        .getConstructor(String.class, int.class, int.class, int.class)
        .newInstance("yarn", 1, 1, 1);
    cluster.init(settings);
    cluster.start();
    try (OutputStream file = Files.newOutputStream(Paths.get(args[0]))) {
      cluster.getConfig().writeXml(file);
    }
    System.out.println("ready");
    System.in.read();
    cluster.stop();
    System.exit(0);
  }
}
