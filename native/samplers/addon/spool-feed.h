// Begins a spool, and moves the kernel's records into it.
#pragma once

#include <sys/utsname.h>

#include <optional>

#include "cpu-rings.h"
#include "spool.h"

namespace tailorprof {

class SpoolFeed {
 public:
  // Without an event, the agent in the sampled process writes the records.
  SpoolFeed(const std::string& spool, const Settings& settings, const std::optional<PerfEvent>& event, bool fromExec)
      : spool_(spool), interval_(PerfRing::drainInterval(event.value_or(PerfEvent{}), settings)) {
    perf_event_attr attributes = spoolAttributes(event.value_or(PerfEvent{}), settings);
    // Threads inherit the period and it cannot change later, so it is kept off the round numbers that programs use.
    if (event && event->isClock()) {
      attributes.sample_period += attributes.sample_period / 100 + Random().below(attributes.sample_period / 50);
    }
    std::vector<uint64_t> header = spoolHeader(attributes);
    if (event && event->kernel) describeKernel(header);
    if (!appendToSpool(spool_, header)) failWithErrno("writing the samples");
    attributes.enable_on_exec = fromExec;
    if (event) rings_.emplace(attributes, settings);
  }

  // Call it only before `start`. Thread 0 is the calling one.
  void follow(pid_t tid) {
    if (rings_) rings_->follow(tid);
  }

  unsigned cpusWithoutEvent() const { return rings_ ? rings_->cpusWithoutEvent() : 0; }

  // Returns the records that it has moved.
  const std::vector<uint64_t>& drain() {
    words_.clear();
    rings_->drainInto(words_);
    append(words_);
    return words_;
  }

  // After a partial write, further records could not be found again.
  void append(const std::vector<uint64_t>& words) { isWhole_ = isWhole_ && appendToSpool(spool_, words); }

  void start() {
    if (rings_) drainer_.emplace(interval_, [this] { drain(); });
  }

  // Returns whether every record reached the spool.
  bool stop() {
    if (!rings_) return isWhole_;
    rings_->disable();
    drainer_.reset();
    words_.clear();
    if (const uint64_t lost = rings_->unreportedLosses()) {
      RecordWriter(words_, PERF_RECORD_LOST, 0).word(0).word(lost).pair(0, 0).word(monotonicNow());
    }
    rings_.reset();
    append(words_);
    return isWhole_;
  }

 private:
  static void addFeature(std::vector<uint64_t>& words, uint64_t feature, const char (&text)[sizeof(utsname::release)]) {
    constexpr uint32_t kFeatureRecord = 80;
    struct {
      uint32_t size = sizeof bytes;
      char bytes[sizeof(utsname::release) + 3] = {};
    } string;
    std::memcpy(string.bytes, text, sizeof text);
    RecordWriter(words, kFeatureRecord, 0).word(feature).bytes(&string, sizeof string);
  }

  // What perf writes about the kernel. Without it, a reader cannot know that this machine's symbols apply.
  static void describeKernel(std::vector<uint64_t>& words) {
    constexpr uint64_t kHostFeature = 3, kReleaseFeature = 4;
    utsname system{};
    uname(&system);
    addFeature(words, kHostFeature, system.nodename);
    addFeature(words, kReleaseFeature, system.release);
    std::ifstream symbols("/proc/kallsyms");
    uint64_t address = 0;
    for (std::string kind, name; name != "_text" && symbols >> std::hex >> address >> kind >> name && address != 0;) {
    }
    if (!symbols || address == 0) return;
    RecordWriter record(words, PERF_RECORD_MMAP, PERF_RECORD_MISC_KERNEL);
    record.pair(-1, 0).word(address).word(~address).word(address).text("[kernel.kallsyms]_text").pair(-1, 0).word(0);
  }

  const std::string spool_;
  const std::chrono::milliseconds interval_;
  std::optional<CpuRings> rings_;
  std::vector<uint64_t> words_;
  bool isWhole_ = true;
  std::optional<Routine> drainer_;
};

}  // namespace tailorprof
