#include "thread_sampler.h"

#include <utility>

namespace tailorprof {
namespace {

// Time, weight, program counter, whether the frames start at the caller, and depth.
constexpr uint64_t kHeaderWords = 5;

}  // namespace

ThreadSampler::ThreadSampler(const JavaThread& thread, std::unique_ptr<ThreadClock> clock)
    : thread_(thread), clock_(std::move(clock)) {}

void ThreadSampler::start(uint64_t period) {
  if (running_) return;
  const uint64_t now = threadCpuTime();
  weighedUntil_ = pausedAt_ == 0 ? now : weighedUntil_ + (now - pausedAt_);
  pausedAt_ = 0;
  running_ = true;
  clock_->start(period);
}

void ThreadSampler::pause() {
  if (!running_) return;
  halt();
  pausedAt_ = threadCpuTime();
}

void ThreadSampler::halt() {
  if (running_.exchange(false)) clock_->stop();
}

void ThreadSampler::sample(const ucontext_t& context, const CodeMap& code) {
  const uint64_t time = monotonicNow();
  // Signals merge during a long system call, and a timer misses its rate, so a sample weighs the time since the last.
  const uint64_t now = threadCpuTime();
  const uint64_t weight = now - std::exchange(weighedUntil_, now);
  const Walk walk = walkStack(thread_, context, code, frames_, kMostFrames);
  uint64_t head = head_.load(std::memory_order_relaxed);
  if (head - tail_.load(std::memory_order_acquire) + kHeaderWords + 2 * walk.depth > kRingWords) {
    lost_++;
    return;
  }
  const auto put = [&](uint64_t word) { ring_[head++ % kRingWords] = word; };
  put(time);
  put(weight);
  put(context.uc_mcontext.gregs[REG_RIP]);
  put(walk.fromCaller ? 1 : 0);
  put(walk.depth);
  for (int index = 0; index < walk.depth; index++) {
    put(reinterpret_cast<uintptr_t>(frames_[index].method));
    put(frames_[index].bci);
  }
  head_.store(head, std::memory_order_release);
}

void ThreadSampler::drain(CodeMap& code, std::vector<jlong>& output) {
  const uint64_t head = head_.load(std::memory_order_acquire);
  uint64_t tail = tail_.load(std::memory_order_relaxed);
  const auto take = [&] { return ring_[tail++ % kRingWords]; };
  std::vector<Frame> frames;
  while (tail < head) {
    const uint64_t time = take();
    const uint64_t weight = take();
    const uintptr_t pc = take();
    const bool fromCaller = take() != 0;
    frames.clear();
    const CodeMap::Kind kind = code.resolve(pc, time, frames);
    const bool isJava = kind == CodeMap::Kind::kCompiled || kind == CodeMap::Kind::kInterpreter;
    if (isJava && !fromCaller) frames.clear();
    for (uint64_t depth = take(); depth > 0; depth--) {
      const uintptr_t method = take();
      frames.push_back({method, static_cast<jint>(take())});
    }
    output.insert(output.end(), {thread_.id, static_cast<jlong>(time), static_cast<jlong>(weight),
                                 static_cast<jlong>(frames.size())});
    for (const Frame& frame : frames) output.insert(output.end(), {static_cast<jlong>(frame.method), frame.bci});
  }
  tail_.store(tail, std::memory_order_release);
}

}  // namespace tailorprof
