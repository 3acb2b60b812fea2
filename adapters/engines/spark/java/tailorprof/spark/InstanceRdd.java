package tailorprof.spark;

import java.util.function.Supplier;
import org.apache.spark.Partition;
import org.apache.spark.Partitioner;
import org.apache.spark.TaskContext;
import org.apache.spark.rdd.RDD;
import scala.Option;
import scala.collection.AbstractIterator;
import scala.collection.Iterator;
import scala.collection.immutable.List;
import scala.reflect.ClassTag;

/** An operator's rows as they are, computed under the frame of an {@link Instance}. */
final class InstanceRdd<T> extends RDD<T> {
  private static final long serialVersionUID = 1;

  private final Instance instance;
  private final boolean marksRows;
  private final ClassTag<T> type;

  /** Rows that generated code pulls need no mark, and then only setting up a partition has one. */
  InstanceRdd(RDD<T> rows, Instance instance, boolean marksRows) {
    super(rows, rows.elementClassTag());
    this.instance = instance;
    this.marksRows = marksRows;
    type = rows.elementClassTag();
  }

  @Override
  public Partition[] getPartitions() {
    return firstParent(type).partitions();
  }

  @Override
  public Option<Partitioner> partitioner() {
    return firstParent(type).partitioner();
  }

  @Override
  public List<String> getPreferredLocations(Partition partition) {
    return firstParent(type).preferredLocations(partition).toList();
  }

  @Override
  public Iterator<T> compute(Partition partition, TaskContext task) {
    RDD<T> input = firstParent(type);
    // RDD.iterator makes this same call for what is not cached, but its frame would hide ours from attribution.
    Iterator<T> rows = input.getStorageLevel().isValid()
        ? input.iterator(partition, task)
        : instance.run(() -> input.computeOrReadCheckpoint(partition, task));
    if (!marksRows) {
      return rows;
    }
    Supplier<Boolean> hasNext = rows::hasNext;
    Supplier<T> next = rows::next;
    return new AbstractIterator<T>() {
      @Override
      public boolean hasNext() {
        return instance.run(hasNext);
      }

      @Override
      public T next() {
        return instance.run(next);
      }
    };
  }
}
