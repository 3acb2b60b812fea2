package tailorprof.spark;

import java.util.ArrayList;
import java.util.List;
import scala.collection.immutable.Nil$;

/** Conversions that are spelled alike in Scala 2.12 and 2.13. */
final class ScalaCollections {
  private ScalaCollections() {}

  static <T> List<T> toJava(scala.collection.Iterable<T> values) {
    List<T> list = new ArrayList<>();
    for (scala.collection.Iterator<T> iterator = values.iterator(); iterator.hasNext(); ) {
      list.add(iterator.next());
    }
    return list;
  }

  @SuppressWarnings("unchecked")
  static <T> scala.collection.immutable.List<T> toScala(List<T> values) {
    scala.collection.immutable.List<T> list = (scala.collection.immutable.List<T>) (Object) Nil$.MODULE$;
    for (int index = values.size() - 1; index >= 0; index--) {
      list = new scala.collection.immutable.$colon$colon<>(values.get(index), list);
    }
    return list;
  }
}
