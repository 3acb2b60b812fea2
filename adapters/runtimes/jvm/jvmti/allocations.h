#pragma once

#include <jvmti.h>

#include <mutex>
#include <vector>

namespace tailorprof {

// The allocations that the JVM picks for us, about one in every `kInterval` bytes of each thread.
class Allocations {
 public:
  static constexpr jint kInterval = 512 * 1024;

  // Runs on the allocating thread.
  void add(jvmtiEnv* jvmti, jlong thread, jlong size);
  // In the layout of ThreadSampler::drain, after the number that were lost.
  std::vector<jlong> take();

 private:
  std::mutex mutex_;
  std::vector<jlong> words_{0};
};

// Appends the depth of a thread's Java stack and its frames. A null thread is the calling one.
void appendStack(jvmtiEnv* jvmti, jthread thread, std::vector<jlong>& words);

}  // namespace tailorprof
