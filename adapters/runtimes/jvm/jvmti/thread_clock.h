#pragma once

#include <cstdint>
#include <ctime>
#include <memory>

namespace tailorprof {

// Raises a signal on one thread each time that the thread has run for a period, in the kernel too.
class ThreadClock {
 public:
  virtual ~ThreadClock() = default;
  // A stopped clock keeps what is left of its period, so that short tasks get their share.
  virtual void start(uint64_t period) = 0;
  virtual void stop() = 0;
};

// Both open a stopped clock on the calling thread, or return null with errno set.
std::unique_ptr<ThreadClock> openPerfClock(int signal);
// It needs no privilege, and cannot fire more often than the kernel's tick.
std::unique_ptr<ThreadClock> openTimerClock(int signal);

uint64_t threadCpuTime();

}  // namespace tailorprof
