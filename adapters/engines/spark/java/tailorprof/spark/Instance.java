package tailorprof.spark;

import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import tailorprof.agent.Frame;

/** Puts a frame into the stack that tells one operator from others of its class. Each constant has its own method. */
enum Instance {
  A {
    @Override
    <T> T run(Supplier<T> work) {
      return work.get();
    }
  },
  B {
    @Override
    <T> T run(Supplier<T> work) {
      return work.get();
    }
  },
  C {
    @Override
    <T> T run(Supplier<T> work) {
      return work.get();
    }
  },
  D {
    @Override
    <T> T run(Supplier<T> work) {
      return work.get();
    }
  },
  E {
    @Override
    <T> T run(Supplier<T> work) {
      return work.get();
    }
  },
  F {
    @Override
    <T> T run(Supplier<T> work) {
      return work.get();
    }
  },
  G {
    @Override
    <T> T run(Supplier<T> work) {
      return work.get();
    }
  },
  H {
    @Override
    <T> T run(Supplier<T> work) {
      return work.get();
    }
  },
  I {
    @Override
    <T> T run(Supplier<T> work) {
      return work.get();
    }
  },
  J {
    @Override
    <T> T run(Supplier<T> work) {
      return work.get();
    }
  },
  K {
    @Override
    <T> T run(Supplier<T> work) {
      return work.get();
    }
  },
  L {
    @Override
    <T> T run(Supplier<T> work) {
      return work.get();
    }
  };

  private static final Pattern AGGREGATE = Pattern.compile("\\.aggregate\\.|UDAF");
  private static final Map<String, Instance> BY_SYMBOL =
      Arrays.stream(values()).collect(Collectors.toMap(Instance::symbol, instance -> instance));

  abstract <T> T run(Supplier<T> work);

  /** The second name of a frame of an aggregate function, or the start of one, when it runs under this instance. */
  String qualify(String symbol) {
    return "[under " + name() + "] " + symbol;
  }

  /**
   * The steps of one aggregation can share a stage, and run the same function's code. So the frames of such functions
   * get a second name, which says under which instance they ran.
   */
  static void qualifyAggregates(List<Frame> stack) {
    // What generated code pulls has no mark of its own, so a mark beyond that is another operator's.
    for (int depth = 0; depth < stack.size() && !stack.get(depth).symbol().startsWith(GeneratedClass.ANY); depth++) {
      Instance instance = BY_SYMBOL.get(stack.get(depth).symbol());
      if (instance != null) {
        stack.subList(0, depth).replaceAll(frame ->
            AGGREGATE.matcher(frame.symbol()).find() ? frame.alsoNamed(instance.qualify(frame.symbol())) : frame);
        return;
      }
    }
  }

  /** The symbol of its frame. */
  String symbol() {
    return getClass().getName() + ".run";
  }
}
