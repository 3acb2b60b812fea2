#pragma once

#include <jni.h>
#include <ucontext.h>

#include "code_map.h"
#include "frame_anchor.h"

namespace tailorprof {

// HotSpot's layout for AsyncGetCallTrace, which no header declares.
struct JavaFrame {
  jint bci;
  jmethodID method;
};

struct JavaThread {
  JNIEnv* jni;
  jlong id;
  FrameAnchor anchor;
};

struct Walk {
  int depth;
  // The frames start at the caller of the interrupted code.
  bool fromCaller;
};

// False if this JVM cannot walk a stack from a signal handler.
bool setUpStackWalker();

// Walks the interrupted thread's Java stack, from a signal handler. A fault inside the walk gives an empty stack.
Walk walkStack(const JavaThread& thread, const ucontext_t& context, const CodeMap& code, JavaFrame* frames,
               int capacity);

}  // namespace tailorprof
