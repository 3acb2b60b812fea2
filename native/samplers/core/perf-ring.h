// One perf event and the ring buffer that the kernel writes its records to.
#pragma once

#include <asm/perf_regs.h>
#include <linux/perf_event.h>
#include <sys/ioctl.h>
#include <sys/mman.h>

#include <algorithm>
#include <cstring>
#include <vector>

#include "sampler.h"

namespace tailorprof {

struct PerfEvent {
  uint32_t type = PERF_TYPE_SOFTWARE;
  uint64_t config = PERF_COUNT_SW_CPU_CLOCK;
  uint32_t precision = 0;
  bool kernel = false;
  bool dataAddress = false;

  bool isClock() const { return type == PERF_TYPE_SOFTWARE && config == PERF_COUNT_SW_CPU_CLOCK; }
};

// The kernel numbers ip, flags and the segments between rsp and r8.
inline uint64_t perfRegisterMask(uint32_t registers) {
  return (registers & 0xff) | static_cast<uint64_t>(registers >> 8) << PERF_REG_X86_R8;
}

inline perf_event_attr attributesOf(const PerfEvent& event, const Settings& settings) {
  perf_event_attr attributes{};
  attributes.size = sizeof attributes;
  attributes.type = event.type;
  attributes.config = event.config;
  attributes.precise_ip = event.precision;
  attributes.exclude_kernel = attributes.exclude_hv = !event.kernel;
  attributes.disabled = 1;
  attributes.use_clockid = 1;
  attributes.clockid = CLOCK_MONOTONIC;
  attributes.sample_type = PERF_SAMPLE_IP | PERF_SAMPLE_TIME | PERF_SAMPLE_PERIOD;
  if (event.dataAddress) attributes.sample_type |= PERF_SAMPLE_ADDR;
  if (settings.stacks) {
    attributes.sample_type |= PERF_SAMPLE_CALLCHAIN;
    attributes.exclude_callchain_kernel = 1;
  }
  attributes.sample_regs_user = perfRegisterMask(settings.registers);
  if (settings.registers) attributes.sample_type |= PERF_SAMPLE_REGS_USER;
  // Many kernels take the user's registers at the interrupt that comes after a precise sample, when a tag may be gone.
  if (settings.registers && event.precision > 0) {
    attributes.sample_type |= PERF_SAMPLE_REGS_INTR;
    attributes.sample_regs_intr = attributes.sample_regs_user;
  }
  attributes.sample_stack_user = settings.stackBytes;
  if (settings.stackBytes) attributes.sample_type |= PERF_SAMPLE_STACK_USER;

  if (event.isClock()) {
    attributes.sample_period = settings.interval();
  } else if (event.type == PERF_TYPE_SOFTWARE) {
    // Page faults come in bursts that the kernel's rate control cannot follow, and cost far more than their samples.
    attributes.sample_period = 1;
  } else {
    attributes.freq = 1;
    attributes.sample_freq = static_cast<uint64_t>(settings.frequency);
  }
  return attributes;
}

inline int openPerfEvent(const perf_event_attr& attributes, pid_t tid, int cpu) {
  return static_cast<int>(syscall(SYS_perf_event_open, &attributes, tid, cpu, -1, PERF_FLAG_FD_CLOEXEC));
}

// The first word of a record is its perf_event_header.
inline uint32_t recordType(uint64_t header) { return static_cast<uint32_t>(header); }
inline size_t recordWords(uint64_t header) { return (header >> 48) / 8; }

class PerfRing {
 public:
  // Each pass may take a core from the workers, so there are fewer where samples come slowly.
  static std::chrono::milliseconds drainInterval(const PerfEvent& event, const Settings& settings) {
    return std::chrono::milliseconds(event.isClock() && settings.frequency <= 2000 ? 40 : 10);
  }

  static constexpr uint64_t kPage = 4096;

  // Room for a tenth of a second, in case the draining thread must wait for a core.
  static uint64_t wantedSize(const perf_event_attr& attributes, const Settings& settings) {
    const double rate = !attributes.freq && attributes.sample_period == 1 ? 500'000 : settings.frequency;
    const double sample = 8 * (8 + settings.registerCount() + (settings.stacks ? 32 : 0)) + settings.stackBytes;
    uint64_t size = attributes.mmap ? 512 << 10 : 64 << 10;
    while (size < rate / 10 * sample && size < 8 << 20) size *= 2;
    return size;
  }

  [[noreturn]] static void failToMap() {
    throw std::system_error(EPERM, std::generic_category(),
                            "mapping the sample buffer (see kernel.perf_event_mlock_kb and ulimit -l)");
  }

  // It has no buffer until `map` or `writeInto`.
  PerfRing(const perf_event_attr& attributes, pid_t tid, int cpu)
      : file_(openCountingLosses(attributes, tid, cpu)), cpu_(cpu) {
    if (file_ < 0) failWithErrno("perf_event_open");
  }

  PerfRing(const PerfRing&) = delete;
  PerfRing& operator=(const PerfRing&) = delete;

  ~PerfRing() {
    unmap();
    close(file_);
  }

  int cpu() const { return cpu_; }

  bool map(uint64_t size) {
    void* memory = mmap(nullptr, kPage + size, PROT_READ | PROT_WRITE, MAP_SHARED, file_, 0);
    if (memory == MAP_FAILED) return false;
    control_ = static_cast<perf_event_mmap_page*>(memory);
    size_ = size;
    return true;
  }

  void unmap() {
    if (control_) munmap(std::exchange(control_, nullptr), kPage + size_);
  }

  void writeInto(const PerfRing& other) const {
    if (ioctl(file_, PERF_EVENT_IOC_SET_OUTPUT, other.file_) != 0) failWithErrno("sharing the sample buffer");
  }

  void setEnabled(bool enabled) const { ioctl(file_, enabled ? PERF_EVENT_IOC_ENABLE : PERF_EVENT_IOC_DISABLE, 0); }

  bool setPeriod(uint64_t period) const { return ioctl(file_, PERF_EVENT_IOC_PERIOD, &period) == 0; }

  // Appends the whole records that have arrived.
  void drainInto(std::vector<uint64_t>& words) {
    const uint64_t head = __atomic_load_n(&control_->data_head, __ATOMIC_ACQUIRE);
    const uint64_t* data = reinterpret_cast<const uint64_t*>(control_) + kPage / 8;
    size_t record = words.size();
    for (uint64_t tail = control_->data_tail; tail < head;) {
      const uint64_t start = tail % size_;
      const uint64_t bytes = std::min(head - tail, size_ - start);
      words.insert(words.end(), data + start / 8, data + (start + bytes) / 8);
      tail += bytes;
    }
    __atomic_store_n(&control_->data_tail, head, __ATOMIC_RELEASE);
    for (; record < words.size(); record += recordWords(words[record])) {
      if (recordType(words[record]) == PERF_RECORD_LOST) reportedLosses_ += words[record + 2];
    }
  }

  // The kernel reports a loss along with the next record, so the last loss of a run never is.
  uint64_t reportedLosses() const { return reportedLosses_; }

  uint64_t countedLosses() const {
    uint64_t countAndLosses[2] = {};
    return read(file_, countAndLosses, sizeof countAndLosses) < 0 ? 0 : countAndLosses[1];
  }

 private:
  static int openCountingLosses(perf_event_attr attributes, pid_t tid, int cpu) {
    constexpr uint64_t kFormatLost = 1 << 4;  // Since Linux 6.0.
    attributes.read_format = kFormatLost;
    const int file = openPerfEvent(attributes, tid, cpu);
    attributes.read_format = 0;
    return file < 0 && errno == EINVAL ? openPerfEvent(attributes, tid, cpu) : file;
  }

  const int file_;
  const int cpu_;
  uint64_t size_ = 0;
  uint64_t reportedLosses_ = 0;
  perf_event_mmap_page* control_ = nullptr;
};

}  // namespace tailorprof
