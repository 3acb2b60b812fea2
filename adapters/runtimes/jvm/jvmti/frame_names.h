#pragma once

#include <jvmti.h>

#include <string>

#include "code_map.h"

namespace tailorprof {

// Parts that are not known are empty, and the line is then 0.
struct FrameName {
  std::string classSignature;
  std::string name;
  // The source file of a Java method, or the library of native code.
  std::string file;
  jint line = 0;
};

FrameName nameOf(jvmtiEnv* jvmti, const Frame& frame);

}  // namespace tailorprof
