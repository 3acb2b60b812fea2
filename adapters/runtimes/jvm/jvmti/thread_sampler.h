#pragma once

#include <jni.h>
#include <ucontext.h>

#include <atomic>
#include <cstdint>
#include <memory>
#include <vector>

#include "code_map.h"
#include "stack_walker.h"
#include "thread_clock.h"

namespace tailorprof {

// Samples one thread. The thread fills a ring from its signal handler, and one other thread drains it.
class ThreadSampler {
 public:
  ThreadSampler(const JavaThread& thread, std::unique_ptr<ThreadClock> clock);

  // These two run on the sampled thread.
  void start(uint64_t period);
  void pause();
  // Stops the clock from any thread, until the next start.
  void halt();
  bool isRunning() const { return running_; }
  jlong threadId() const { return thread_.id; }
  void sample(const ucontext_t& context, const CodeMap& code);

  // Appends, for each sample: thread, time, weight, depth, then method and bytecode index of each frame.
  void drain(CodeMap& code, std::vector<jlong>& output);
  uint64_t takeLost() { return lost_.exchange(0); }

  std::atomic<bool> ended{false};

 private:
  static constexpr uint64_t kRingWords = 1 << 17;

  const JavaThread thread_;
  const std::unique_ptr<ThreadClock> clock_;
  // The CPU time up to which samples have been weighed. It moves on by the time between tasks.
  uint64_t weighedUntil_ = 0;
  // 0 unless the thread has paused itself.
  uint64_t pausedAt_ = 0;
  std::atomic<bool> running_{false};
  JavaFrame frames_[kMostFrames];
  const std::unique_ptr<uint64_t[]> ring_{new uint64_t[kRingWords]};
  std::atomic<uint64_t> head_{0};
  std::atomic<uint64_t> tail_{0};
  std::atomic<uint64_t> lost_{0};
};

}  // namespace tailorprof
