package tailorprof.flink;

import java.lang.reflect.Field;
import java.lang.reflect.Method;

/** Calls Flink by name, so that one jar serves all its versions and class loaders. */
final class Reflect {
  private Reflect() {}

  /** A path such as "getTaskInfo.getTaskName". The arguments go to its last method. */
  static Object call(Object target, String path, Object... arguments) throws ReflectiveOperationException {
    int dot = path.lastIndexOf('.');
    Object owner = dot < 0 ? target : call(target, path.substring(0, dot));
    for (Class<?> type = owner.getClass(); type != null; type = type.getSuperclass()) {
      for (Method method : type.getDeclaredMethods()) {
        if (method.getName().equals(path.substring(dot + 1)) && method.getParameterCount() == arguments.length) {
          method.setAccessible(true);
          return method.invoke(owner, arguments);
        }
      }
    }
    throw new NoSuchMethodError(owner.getClass().getName() + "." + path.substring(dot + 1));
  }

  /** Null if there is no such field. */
  static Object field(Object owner, String name) throws IllegalAccessException {
    for (Class<?> type = owner.getClass(); type != null; type = type.getSuperclass()) {
      for (Field field : type.getDeclaredFields()) {
        if (field.getName().equals(name)) {
          field.setAccessible(true);
          return field.get(owner);
        }
      }
    }
    return null;
  }
}
