// What the three samplers have in common.
#pragma once

#include <pthread.h>
#include <signal.h>
#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>

#include <atomic>
#include <cerrno>
#include <chrono>
#include <condition_variable>
#include <cstdint>
#include <mutex>
#include <system_error>
#include <thread>
#include <utility>

namespace tailorprof {

constexpr uint64_t kSecond = 1'000'000'000;
constexpr unsigned kRegisterCount = 16;
constexpr unsigned kMaxFrames = 127;

struct Settings {
  double frequency = 1000;
  // Bit n is register n of rax, rbx, rcx, rdx, rsi, rdi, rbp, rsp, r8 ... r15.
  uint32_t registers = 0;
  bool stacks = false;
  // How much of the stack a sample copies, for unwinding code that has no frame pointers.
  uint32_t stackBytes = 0;
  // The signal sampler reads the thread's poll word in place of r15.
  bool tagWord = false;

  uint64_t interval() const { return static_cast<uint64_t>(kSecond / frequency); }
  unsigned registerCount() const { return __builtin_popcount(registers); }
};

struct Sample {
  uint32_t thread = 0;
  uint64_t time = 0;
  uint64_t period = 0;
  uint64_t ip = 0;
  uint64_t dataAddress = 0;
  // One word for each register of the settings.
  const uint64_t* registers = nullptr;
  // Return addresses, innermost first. Under a kernel ip, the first is the instruction that entered the kernel.
  const uint64_t* frames = nullptr;
  uint32_t depth = 0;
  // The top of the stack.
  const uint64_t* stack = nullptr;
  uint32_t stackBytes = 0;
};

// A sampler calls its sink from one thread at a time.
class SampleSink {
 public:
  virtual ~SampleSink() = default;
  virtual void add(const Sample& sample) = 0;
  virtual void lose(uint64_t samples) = 0;
};

struct SampledThread {
  // Comes back in each sample.
  uint32_t id;
  pid_t tid;
  const std::atomic<uint64_t>* pollWord;
};

// Starts sampling each thread as it is added. Once it is destroyed, its sink has every sample.
class Sampler {
 public:
  virtual ~Sampler() = default;
  virtual void add(const SampledThread& thread) = 0;
  virtual void remove(pid_t tid) = 0;
  virtual void setPaused(bool paused) = 0;
};

[[noreturn]] inline void failWithErrno(const char* call) {
  throw std::system_error(errno, std::generic_category(), call);
}

inline pid_t currentThreadId() { return static_cast<pid_t>(syscall(SYS_gettid)); }

inline bool isKernelAddress(uint64_t address) { return address >> 63; }

// Zero if the clock's thread has ended.
inline uint64_t readClock(clockid_t clock) {
  timespec time{};
  clock_gettime(clock, &time);
  return time.tv_sec * kSecond + time.tv_nsec;
}

inline uint64_t monotonicNow() { return readClock(CLOCK_MONOTONIC); }

// What pthread_getcpuclockid gives, from the kernel's id of a thread of this process.
inline clockid_t cpuClockOf(pid_t tid) { return static_cast<clockid_t>(~static_cast<uint32_t>(tid) << 3 | 6); }

// Xorshift: safe in a signal handler, and a few cycles a number.
class Random {
 public:
  uint64_t below(uint64_t limit) {
    state_ ^= state_ << 13;
    state_ ^= state_ >> 7;
    state_ ^= state_ << 17;
    return static_cast<uint64_t>(static_cast<unsigned __int128>(state_) * limit >> 64);
  }

  // Uniform within `spread` of `mean`. Fixed intervals could lock step with a periodic workload.
  uint64_t around(uint64_t mean, uint64_t spread) { return mean - spread + below(2 * spread + 1); }

 private:
  uint64_t state_ = monotonicNow() * 0x9e3779b97f4a7c15 | 1;
};

// Starts a thread that takes none of the signals meant for the program.
template <typename Work>
std::thread startQuietThread(const char* name, Work work) {
  struct BlockedSignals {
    sigset_t before{};
    BlockedSignals() {
      sigset_t all;
      sigfillset(&all);
      pthread_sigmask(SIG_SETMASK, &all, &before);
    }
    ~BlockedSignals() { pthread_sigmask(SIG_SETMASK, &before, nullptr); }
  } blocked;
  std::thread thread(std::move(work));
  pthread_setname_np(thread.native_handle(), name);
  return thread;
}

// Runs a chore on a thread of its own at each interval, and a last time when destroyed.
class Routine {
 public:
  template <typename Chore>
  Routine(std::chrono::milliseconds interval, Chore chore)
      : thread_(startQuietThread("tailorprof", [this, interval, chore] {
          for (bool last = false; !last;) {
            last = waitForEnd(interval);
            chore();
          }
        })) {}

  ~Routine() {
    {
      std::lock_guard lock(mutex_);
      ending_ = true;
    }
    ended_.notify_one();
    thread_.join();
  }

 private:
  bool waitForEnd(std::chrono::milliseconds interval) {
    std::unique_lock lock(mutex_);
    return ended_.wait_for(lock, interval, [this] { return ending_; });
  }

  std::mutex mutex_;
  std::condition_variable ended_;
  bool ending_ = false;
  std::thread thread_;
};

}  // namespace tailorprof
