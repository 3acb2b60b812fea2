#include "allocations.h"

#include <cmath>
#include <utility>

#include "code_map.h"

namespace tailorprof {

void appendStack(jvmtiEnv* jvmti, jthread thread, std::vector<jlong>& words) {
  jvmtiFrameInfo frames[kMostFrames];
  jint depth = 0;
  if (jvmti->GetStackTrace(thread, 0, kMostFrames, frames, &depth) != JVMTI_ERROR_NONE) depth = 0;
  words.push_back(depth);
  for (jint index = 0; index < depth; index++) {
    words.insert(words.end(), {reinterpret_cast<jlong>(frames[index].method), frames[index].location});
  }
}

void Allocations::add(jvmtiEnv* jvmti, jlong thread, jlong size) {
  constexpr size_t kMostWords = 1 << 22;
  // An object stands for its size divided by its chance of being picked.
  const auto bytes = static_cast<double>(size);
  const auto weight = static_cast<jlong>(bytes / -std::expm1(-bytes / kInterval));
  std::vector<jlong> sample{thread, static_cast<jlong>(monotonicNow()), weight};
  appendStack(jvmti, nullptr, sample);
  const std::lock_guard<std::mutex> lock(mutex_);
  if (words_.size() > kMostWords) {
    words_[0]++;
  } else {
    words_.insert(words_.end(), sample.begin(), sample.end());
  }
}

std::vector<jlong> Allocations::take() {
  const std::lock_guard<std::mutex> lock(mutex_);
  return std::exchange(words_, {0});
}

}  // namespace tailorprof
