// Samples threads of this process with a timer signal each. It needs no privilege.
#pragma once

#include <sched.h>
#include <sys/auxv.h>
#include <ucontext.h>

#include <algorithm>
#include <list>
#include <memory>
#include <stdexcept>

#include "sampler.h"

namespace tailorprof {

// Not SIGPROF, which V8's own profiler takes.
inline int samplingSignal() { return SIGRTMIN + 5; }

enum class TimerClock {
  // Any rate, but the signal wakes a sleeping thread, whose system call may then fail with EINTR.
  kMonotonic,
  // Never wakes a thread, but fires only on the kernel's tick.
  kThreadCpu,
};

// One thread's timer, and the queue from its signal handler to the draining thread.
class ThreadTimer {
 public:
  ThreadTimer(const SampledThread& thread, const Settings& settings, TimerClock clock)
      : thread_(thread),
        settings_(settings),
        clock_(clock),
        capacity_(64 + static_cast<size_t>(settings.frequency / 4)),
        queue_(new Entry[capacity_]),
        stackCopies_(new uint64_t[capacity_ * settings.stackBytes / 8]),
        slot_(claimSlot()) {
    sigevent event{};
    event.sigev_notify = SIGEV_THREAD_ID;
    event.sigev_signo = samplingSignal();
    event.sigev_value.sival_int = static_cast<int>(&slot_ - slots());
    event._sigev_un._tid = thread.tid;
    if (timer_create(clock == TimerClock::kMonotonic ? CLOCK_MONOTONIC : cpuClockOf(thread.tid), &event, &timer_)) {
      slot_.claimed = false;
      failWithErrno("timer_create");
    }
  }

  ThreadTimer(const ThreadTimer&) = delete;
  ThreadTimer& operator=(const ThreadTimer&) = delete;

  ~ThreadTimer() {
    stop();
    timer_delete(timer_);
    slot_.claimed = false;
  }

  // The handler stays for good: a signal may still be on its way when the last timer goes.
  static void installHandler() {
    struct sigaction action {};
    action.sa_sigaction = handle;
    action.sa_flags = SA_SIGINFO | SA_RESTART | SA_ONSTACK;
    sigaction(samplingSignal(), &action, nullptr);
  }

  pid_t tid() const { return thread_.tid; }

  void start() {
    if (slot_.timer) return;
    const uint64_t first = 1 + random_.below(settings_.interval());
    lastCpu_ = readClock(cpuClockOf(thread_.tid));
    lastTime_ = monotonicNow();
    due_ = lastTime_ + first;
    slot_.timer = this;
    if (clock_ == TimerClock::kMonotonic) {
      arm(TIMER_ABSTIME, lastTime_ + first);
    } else {
      arm(0, first);
    }
  }

  void stop() {
    slot_.timer = nullptr;
    while (slot_.handlers > 0) sched_yield();
    arm(0, 0);
  }

  void drainInto(SampleSink& sink) {
    for (; taken_ != written_; taken_++) {
      const Entry& entry = queue_[taken_ % capacity_];
      sink.add({thread_.id, entry.time, entry.period, entry.ip, 0, entry.registers, entry.frames, entry.depth,
                stackCopy(taken_), entry.stackBytes});
    }
    if (const uint64_t lost = lost_.exchange(0)) sink.lose(lost);
  }

 private:
  static constexpr int kSlotCount = 16384;
  // A running thread gets its signal sooner than this.
  static constexpr uint64_t kPromptDelivery = 100'000;

  struct Entry {
    uint64_t time, period, ip;
    uint32_t depth, stackBytes;
    uint64_t registers[kRegisterCount];
    uint64_t frames[kMaxFrames];
  };

  // Signals name a slot, which outlives every timer, so a late one finds nothing freed.
  struct Slot {
    std::atomic<bool> claimed;
    std::atomic<int> handlers;
    std::atomic<ThreadTimer*> timer;
  };

  static Slot* slots() {
    static Slot all[kSlotCount];
    return all;
  }

  static Slot& claimSlot() {
    Slot* end = slots() + kSlotCount;
    Slot* slot = std::find_if(slots(), end, [](Slot& candidate) { return !candidate.claimed.exchange(true); });
    if (slot == end) throw std::runtime_error("too many threads are being sampled");
    return *slot;
  }

  static void handle(int, siginfo_t* info, void* context) {
    if (info->si_code != SI_TIMER || static_cast<unsigned>(info->si_value.sival_int) >= kSlotCount) return;
    const int savedErrno = errno;
    Slot& slot = slots()[info->si_value.sival_int];
    slot.handlers++;
    ThreadTimer* timer = slot.timer;
    if (timer && timer->tid() == currentThreadId()) timer->fire(static_cast<ucontext_t*>(context)->uc_mcontext.gregs);
    slot.handlers--;
    errno = savedErrno;
  }

  // The syscall instruction leaves the address after it in rcx. An interrupted call fails or is wound back.
  static bool wasAsleep(const greg_t* state) {
    return state[REG_RCX] == state[REG_RIP] + 2 || (state[REG_RCX] == state[REG_RIP] && state[REG_RAX] == -EINTR);
  }

  uint64_t* stackCopy(uint64_t entry) const { return &stackCopies_[entry % capacity_ * settings_.stackBytes / 8]; }

  // Where the live part of the thread's own stack ends. It is the stack pointer if that lies elsewhere.
  uint64_t topOfStack(uint64_t pointer) const {
    // The auxiliary vector's bytes lie above the main thread's frames, and a thread's descriptor above its own.
    const uint64_t top = thread_.tid == getpid() ? getauxval(AT_RANDOM) : static_cast<uint64_t>(pthread_self());
    // A coroutine's stack is elsewhere, with unmapped memory in between.
    return top - pointer <= kLargestStack && isMapped(pointer, top) ? top : pointer;
  }

  __attribute__((no_sanitize("address"))) uint32_t copyStack(uint64_t pointer, uint64_t top, uint64_t* copy) const {
    const uint64_t words = std::min<uint64_t>(settings_.stackBytes, top - pointer) / 8;
    // Not memcpy, which a sanitizer in the program would check.
    for (uint64_t index = 0; index < words; index++) copy[index] = reinterpret_cast<volatile uint64_t*>(pointer)[index];
    return static_cast<uint32_t>(8 * words);
  }

  __attribute__((no_sanitize("address"))) static uint32_t walkStack(const greg_t* state, uint64_t top,
                                                                    uint64_t* frames) {
    uint64_t floor = state[REG_RSP];
    uint32_t depth = 0;
    for (uint64_t frame = state[REG_RBP];
         depth < kMaxFrames && frame >= floor && frame <= top - 16 && frame % 8 == 0;) {
      const auto* words = reinterpret_cast<const uint64_t*>(frame);
      if (words[1] == 0 || isKernelAddress(words[1])) break;
      frames[depth++] = words[1];
      floor = frame + 16;
      frame = words[0];
    }
    return depth;
  }

  // Faulting the range in for reading fails on holes and guard pages. Kernels before 5.14 can tell only holes.
  static bool isMapped(uint64_t from, uint64_t to) {
    constexpr int kPopulateRead = 22, kAsynchronous = 1;
    const uint64_t start = from & ~uint64_t{4095};
    if (syscall(SYS_madvise, start, 0, kPopulateRead) == 0) {
      return syscall(SYS_madvise, start, to - start, kPopulateRead) == 0;
    }
    return syscall(SYS_msync, start, to - start, kAsynchronous) == 0;
  }

  void arm(int flags, uint64_t time) {
    const itimerspec setting{{}, {static_cast<time_t>(time / kSecond), static_cast<long>(time % kSecond)}};
    timer_settime(timer_, flags, &setting, nullptr);
  }

  uint64_t nextInterval() { return random_.around(settings_.interval(), settings_.interval() / 2); }

  void fire(const greg_t* state) {
    const uint64_t now = monotonicNow();
    const uint64_t cpu = readClock(CLOCK_THREAD_CPUTIME_ID);
    const uint64_t ran = cpu - std::exchange(lastCpu_, cpu);
    if (clock_ == TimerClock::kThreadCpu) {
      push(state, now, ran);
      arm(0, nextInterval());
      return;
    }
    const uint64_t elapsed = now - std::exchange(lastTime_, now);
    if (now < due_) return;
    const uint64_t late = now - due_;
    const bool wasDescheduled = late > kPromptDelivery && elapsed > ran + late / 2;
    // The schedule takes no notice of when the thread ran, or samples would favour some part of its time slices.
    uint64_t intervals = 0;
    for (; due_ <= now; due_ += nextInterval()) intervals++;
    // Several intervals pass during a long system call, which the sample then stands for.
    if (!wasAsleep(state) && !wasDescheduled) push(state, now, intervals * settings_.interval());
    arm(TIMER_ABSTIME, due_);
  }

  void push(const greg_t* state, uint64_t time, uint64_t period) {
    static constexpr int kOrder[kRegisterCount] = {REG_RAX, REG_RBX, REG_RCX, REG_RDX, REG_RSI, REG_RDI,
                                                   REG_RBP, REG_RSP, REG_R8,  REG_R9,  REG_R10, REG_R11,
                                                   REG_R12, REG_R13, REG_R14, REG_R15};
    if (written_ - taken_ == capacity_) {
      lost_++;
      return;
    }
    Entry& entry = queue_[written_ % capacity_];
    entry.time = time;
    entry.period = period;
    entry.ip = state[REG_RIP];
    for (unsigned index = 0, count = 0; index < kRegisterCount; index++) {
      if (settings_.registers >> index & 1) entry.registers[count++] = state[kOrder[index]];
    }
    if (settings_.tagWord) entry.registers[settings_.registerCount() - 1] = *thread_.pollWord;
    const uint64_t top = settings_.stacks ? topOfStack(state[REG_RSP]) : state[REG_RSP];
    entry.depth = walkStack(state, top, entry.frames);
    entry.stackBytes = copyStack(state[REG_RSP], top, stackCopy(written_));
    written_++;
  }

  static constexpr uint64_t kLargestStack = 64 << 20;

  const SampledThread thread_;
  const Settings settings_;
  const TimerClock clock_;
  const size_t capacity_;
  const std::unique_ptr<Entry[]> queue_;
  const std::unique_ptr<uint64_t[]> stackCopies_;
  Slot& slot_;
  timer_t timer_{};
  Random random_;
  uint64_t due_ = 0, lastTime_ = 0, lastCpu_ = 0;
  std::atomic<uint64_t> written_{0}, taken_{0}, lost_{0};
};

class SignalSampler final : public Sampler {
 public:
  SignalSampler(const Settings& settings, TimerClock clock, SampleSink& sink)
      : settings_(settings), clock_(clock), sink_(sink) {
    ThreadTimer::installHandler();
  }

  ~SignalSampler() override { SignalSampler::setPaused(true); }

  void add(const SampledThread& thread) override {
    std::lock_guard lock(mutex_);
    ThreadTimer& timer = timers_.emplace_back(thread, settings_, clock_);
    if (!paused_) timer.start();
  }

  void remove(pid_t tid) override {
    std::lock_guard lock(mutex_);
    const auto timer = std::find_if(timers_.begin(), timers_.end(), [tid](auto& each) { return each.tid() == tid; });
    if (timer == timers_.end()) return;
    timer->stop();
    timer->drainInto(sink_);
    timers_.erase(timer);
  }

  void setPaused(bool paused) override {
    std::lock_guard lock(mutex_);
    paused_ = paused;
    for (ThreadTimer& timer : timers_) paused ? timer.stop() : timer.start();
  }

 private:
  void drainAll() {
    std::lock_guard lock(mutex_);
    for (ThreadTimer& timer : timers_) timer.drainInto(sink_);
  }

  const Settings settings_;
  const TimerClock clock_;
  SampleSink& sink_;
  std::mutex mutex_;
  std::list<ThreadTimer> timers_;
  bool paused_ = false;
  // Last, so that it starts after the rest exists and makes its final pass before the rest goes.
  Routine drainer_{std::chrono::milliseconds(20), [this] { drainAll(); }};
};

}  // namespace tailorprof
