#pragma once

#include <jni.h>

#include <cstdint>

namespace tailorprof {

// Where HotSpot notes a thread's last Java frame while the thread runs the JVM's own code.
struct FrameAnchor {
  volatile uintptr_t* sp = nullptr;
  volatile uintptr_t* pc = nullptr;
  volatile uintptr_t* fp = nullptr;
};

// The anchor of a java.lang.Thread, found through the tables that HotSpot exports for debuggers. Empty without them.
FrameAnchor findFrameAnchor(JNIEnv* jni, jobject thread);

void* jvmSymbol(const char* name);

}  // namespace tailorprof
