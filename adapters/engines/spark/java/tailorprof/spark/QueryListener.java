package tailorprof.spark;

import java.util.function.Consumer;
import org.apache.spark.scheduler.SparkListener;
import org.apache.spark.scheduler.SparkListenerEvent;
import org.apache.spark.scheduler.SparkListenerExecutorRemoved;
import org.apache.spark.scheduler.SparkListenerJobEnd;
import org.apache.spark.scheduler.SparkListenerJobStart;
import org.apache.spark.scheduler.SparkListenerStageSubmitted;
import org.apache.spark.scheduler.SparkListenerTaskEnd;
import org.apache.spark.sql.execution.ui.SparkListenerDriverAccumUpdates;
import org.apache.spark.sql.execution.ui.SparkListenerSQLExecutionEnd;
import org.apache.spark.sql.execution.ui.SparkListenerSQLExecutionStart;
import tailorprof.agent.Failsafe;

/** Passes the scheduler's events on to {@link Queries}. */
final class QueryListener extends SparkListener {
  private final Queries queries;
  private final Consumer<String> executorRemoved;

  QueryListener(Queries queries, Consumer<String> executorRemoved) {
    this.queries = queries;
    this.executorRemoved = executorRemoved;
  }

  @Override
  public void onJobStart(SparkListenerJobStart event) {
    Failsafe.run(() -> queries.jobStarted(event));
  }

  @Override
  public void onJobEnd(SparkListenerJobEnd event) {
    Failsafe.run(() -> queries.jobEnded(event.jobId(), event.time()));
  }

  @Override
  public void onStageSubmitted(SparkListenerStageSubmitted event) {
    Failsafe.run(() -> queries.stageSubmitted(event.stageInfo(), event.properties()));
  }

  @Override
  public void onTaskEnd(SparkListenerTaskEnd event) {
    Failsafe.run(() -> queries.taskEnded(event));
  }

  @Override
  public void onExecutorRemoved(SparkListenerExecutorRemoved event) {
    executorRemoved.accept(event.executorId());
  }

  @Override
  public void onOtherEvent(SparkListenerEvent event) {
    Failsafe.run(() -> {
      if (event instanceof SparkListenerSQLExecutionStart) {
        SparkListenerSQLExecutionStart start = (SparkListenerSQLExecutionStart) event;
        queries.executionStarted(start.executionId(), start.description(), start.time());
      } else if (event instanceof SparkListenerSQLExecutionEnd) {
        SparkListenerSQLExecutionEnd end = (SparkListenerSQLExecutionEnd) event;
        queries.executionEnded(end.executionId(), end.time());
      } else if (event instanceof SparkListenerDriverAccumUpdates) {
        queries.driverCounted((SparkListenerDriverAccumUpdates) event);
      }
    });
  }
}
