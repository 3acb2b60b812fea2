#include "thread_clock.h"

#include <fcntl.h>
#include <linux/perf_event.h>
#include <sys/ioctl.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <csignal>

namespace tailorprof {
namespace {

constexpr uint64_t kSecond = 1000000000;

pid_t threadId() { return static_cast<pid_t>(syscall(SYS_gettid)); }

class PerfClock : public ThreadClock {
 public:
  explicit PerfClock(int descriptor) : descriptor_(descriptor) {}
  ~PerfClock() override { close(descriptor_); }

  void start(uint64_t period) override {
    if (period != period_) ioctl(descriptor_, PERF_EVENT_IOC_PERIOD, &period);
    period_ = period;
    ioctl(descriptor_, PERF_EVENT_IOC_ENABLE, 0);
  }

  void stop() override { ioctl(descriptor_, PERF_EVENT_IOC_DISABLE, 0); }

 private:
  const int descriptor_;
  uint64_t period_ = 0;
};

// It makes the system calls itself, as glibc has moved their wrappers between libraries.
class TimerClock : public ThreadClock {
 public:
  explicit TimerClock(int timer) : timer_(timer) {}
  ~TimerClock() override { syscall(SYS_timer_delete, timer_); }

  void start(uint64_t period) override {
    const timespec interval{static_cast<time_t>(period / kSecond), static_cast<long>(period % kSecond)};
    const bool hasRest = stopped_.it_value.tv_sec != 0 || stopped_.it_value.tv_nsec != 0;
    const itimerspec setting{interval, hasRest ? stopped_.it_value : interval};
    syscall(SYS_timer_settime, timer_, 0, &setting, nullptr);
  }

  void stop() override {
    const itimerspec off{};
    syscall(SYS_timer_settime, timer_, 0, &off, &stopped_);
  }

 private:
  const int timer_;
  itimerspec stopped_{};
};

}  // namespace

std::unique_ptr<ThreadClock> openPerfClock(int signal) {
  perf_event_attr attributes{};
  attributes.size = sizeof attributes;
  attributes.type = PERF_TYPE_SOFTWARE;
  attributes.config = PERF_COUNT_SW_CPU_CLOCK;
  attributes.sample_period = kSecond;
  attributes.disabled = 1;
  const int descriptor = static_cast<int>(syscall(SYS_perf_event_open, &attributes, 0, -1, -1, PERF_FLAG_FD_CLOEXEC));
  if (descriptor < 0) return nullptr;
  auto clock = std::make_unique<PerfClock>(descriptor);
  f_owner_ex owner{F_OWNER_TID, threadId()};
  const bool delivers = fcntl(descriptor, F_SETSIG, signal) == 0 && fcntl(descriptor, F_SETOWN_EX, &owner) == 0 &&
                        fcntl(descriptor, F_SETFL, O_ASYNC) == 0;
  return delivers ? std::move(clock) : nullptr;
}

std::unique_ptr<ThreadClock> openTimerClock(int signal) {
  sigevent event{};
  event.sigev_notify = SIGEV_THREAD_ID;
  event.sigev_signo = signal;
  event._sigev_un._tid = threadId();
  int timer = 0;
  if (syscall(SYS_timer_create, CLOCK_THREAD_CPUTIME_ID, &event, &timer) != 0) return nullptr;
  return std::make_unique<TimerClock>(timer);
}

uint64_t threadCpuTime() {
  timespec time{};
  clock_gettime(CLOCK_THREAD_CPUTIME_ID, &time);
  return time.tv_sec * kSecond + time.tv_nsec;
}

}  // namespace tailorprof
