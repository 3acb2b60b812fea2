import java.util.concurrent.locks.LockSupport;
import org.apache.flink.api.common.functions.MapFunction;
import org.apache.flink.api.common.functions.OpenContext;
import org.apache.flink.api.common.state.ValueState;
import org.apache.flink.api.common.state.ValueStateDescriptor;
import org.apache.flink.configuration.Configuration;
import org.apache.flink.streaming.api.datastream.DataStream;
import org.apache.flink.streaming.api.environment.StreamExecutionEnvironment;
import org.apache.flink.streaming.api.functions.KeyedProcessFunction;
import org.apache.flink.streaming.api.functions.sink.v2.DiscardingSink;
import org.apache.flink.table.api.TableEnvironment;
import org.apache.flink.table.api.bridge.java.StreamTableEnvironment;
import org.apache.flink.table.functions.ScalarFunction;
import org.apache.flink.util.Collector;

/** Jobs of known cost. Arguments are settings (KEY=VALUE), and jobs with their number of rows (NAME:ROWS). */
@SuppressWarnings("serial")
public final class FlinkJobs {
  private static final String COSTS = "spin(x, 300) as light, spin(x + 1, 900) as middle, spin(x + 2, 1800) as heavy";
  private static final String SMALL_COSTS = "spin(x, 3), spin(x + 1, 9), spin(x + 2, 18)";

  private FlinkJobs() {}

  /** Each round waits for the one before. */
  static long spin(long seed, int rounds) {
    long value = seed;
    for (int round = 0; round < rounds; round++) {
      value = (value ^ value >>> 15) * 0x2c1b3c6dL;
    }
    return value & 0xffff;
  }

  /** As a function of SQL. */
  public static final class Spin extends ScalarFunction {
    public long eval(Long seed, Integer rounds) {
      return spin(seed, rounds);
    }
  }

  /** As an operator. A negative number of rounds is a pause, in nanoseconds. */
  public static final class Spinning implements MapFunction<Long, Long> {
    private final int rounds;

    Spinning(int rounds) {
      this.rounds = rounds;
    }

    @Override
    public Long map(Long value) {
      LockSupport.parkNanos(-rounds);
      return spin(value, 2 * rounds) == 77 ? value + 1 : value;
    }
  }

  /** Keeps state, and sets timers. */
  public static final class Counting extends KeyedProcessFunction<Long, Long, Long> {
    private transient ValueState<Long> count;

    @Override
    public void open(OpenContext context) {
      count = getRuntimeContext().getState(new ValueStateDescriptor<>("count", Long.class));
    }

    @Override
    public void processElement(Long value, Context context, Collector<Long> out) throws Exception {
      count.update(count.value() == null ? 1 : count.value() + 1);
      if (value % 10 == 0) {
        context.timerService().registerProcessingTimeTimer(context.timerService().currentProcessingTime() + 5);
      }
      out.collect(value);
    }
  }

  public static void main(String[] arguments) throws Exception {
    Configuration settings = new Configuration();
    for (String role : new String[] {"rest.bind-address", "jobmanager.bind-host", "taskmanager.bind-host"}) {
      settings.setString(role, "127.0.0.1");
    }
    settings.setString("rest.bind-port", "0");
    settings.setString("parallelism.default", "1");
    for (String argument : arguments) {
      String[] parts = argument.split("[=:]", 2);
      if (argument.contains("=")) {
        settings.setString(parts[0], parts[1]);
      } else {
        Configuration own = new Configuration(settings);
        own.setString("pipeline.name", settings.getString("job.name", parts[0]));
        run(parts[0], Long.parseLong(parts[1]), own);
      }
    }
    System.exit(0);
  }

  private static void run(String job, long rows, Configuration settings) throws Exception {
    if ("batch".equals(job)) {
      settings.setString("execution.runtime-mode", "BATCH");
      settings.setString("table.exec.operator-fusion-codegen.enabled", "true");
      settings.setString("table.optimizer.adaptive-broadcast-join.strategy", "NONE");
      settings.setString("table.optimizer.skewed-join-optimization.strategy", "NONE");
    } else if ("state".equals(job) || "endless".equals(job)) {
      settings.setString("state.backend.type", "rocksdb");
      settings.setString("execution.checkpointing.interval", "300ms");
    }
    StreamExecutionEnvironment environment = StreamExecutionEnvironment.getExecutionEnvironment(settings);
    DataStream<Long> numbers = environment.fromSequence(1, rows);
    if ("stream".equals(job)) {
      print(tablesOf(environment, numbers, settings),
          "select sum(light), sum(middle), sum(heavy) from (select " + COSTS
          + " from numbers where x > 0 and x <> 7) having count(*) = " + (rows - 1));
    } else if ("batch".equals(job)) {
      print(tablesOf(environment, numbers, settings),
          "select /*+ BROADCAST(b) */ sum(light), sum(middle), sum(heavy) from"
          + " (select " + COSTS + ", k from (select /*+ BROADCAST(a) */ numbers.x + a.x as x, a.x as k"
          + " from numbers join few a on mod(numbers.x, 9) + 1 = a.x)) join few b on mod(light, 9) + 1 = b.x");
    } else if ("counted".equals(job) || "cheap".equals(job)) {
      boolean isCheap = "cheap".equals(job);
      long rowsPerLine = isCheap ? 40_000 : 2000;
      StreamTableEnvironment tables = tablesOf(environment, numbers, settings);
      tables.toDataStream(tables.sqlQuery("select x, " + (isCheap ? SMALL_COSTS : COSTS) + " from numbers"))
          .map(row -> (Long) row.getField(0)).filter(number -> number % rowsPerLine == 0).print();
      environment.execute();
    } else if ("endless".equals(job)) {
      StreamTableEnvironment tables = tablesOf(environment, numbers, settings);
      String sql = "select mod(light, 99), sum(middle), sum(heavy) from (select " + COSTS + " from numbers) group by"
          + " mod(light, 99)";
      tables.toChangelogStream(tables.sqlQuery(sql)).sinkTo(new DiscardingSink<>());
      System.out.println(environment.executeAsync().getJobID());
    } else {
      chain(job, numbers).sinkTo(new DiscardingSink<>());
      System.out.println(environment.getExecutionPlan().replaceAll("\\s|\"id\" : \\d+", "").hashCode());
      environment.execute();
    }
  }

  private static DataStream<Long> chain(String job, DataStream<Long> numbers) {
    if ("twins".equals(job)) {
      DataStream<Long> both = numbers.map(new Spinning(200)).name("ten").map(new Spinning(400)).name("twenty");
      both.map(new Spinning(600)).name("thirty").sinkTo(new DiscardingSink<>());
      return both.map(new Spinning(800)).name("forty");
    }
    if ("state".equals(job)) {
      return numbers.keyBy(number -> number % 5000).process(new Counting()).name("count").map(new Spinning(20));
    }
    return numbers.rebalance().map(new Spinning(-1000)).name("slow").startNewChain()
        .rebalance().map(new Spinning(1)).name("starved").startNewChain();
  }

  private static StreamTableEnvironment tablesOf(StreamExecutionEnvironment environment, DataStream<Long> rows,
      Configuration settings) {
    StreamTableEnvironment tables = StreamTableEnvironment.create(environment);
    tables.getConfig().addConfiguration(settings);
    tables.createTemporarySystemFunction("spin", Spin.class);
    tables.createTemporaryView("numbers", tables.fromDataStream(rows).as("x"));
    tables.createTemporaryView("few", tables.fromDataStream(environment.fromSequence(1, 9)).as("x"));
    return tables;
  }

  private static void print(TableEnvironment tables, String sql) {
    System.out.println(tables.explainSql(sql).hashCode());
    tables.executeSql(sql).collect().forEachRemaining(System.out::println);
  }
}
