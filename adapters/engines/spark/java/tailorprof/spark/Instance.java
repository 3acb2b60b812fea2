package tailorprof.spark;

import java.util.function.Supplier;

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

  abstract <T> T run(Supplier<T> work);

  /** The symbol of its frame. */
  String symbol() {
    return getClass().getName() + ".run";
  }
}
