// Samples threads and all that they start. An inherited event can have a buffer only if it is bound to one CPU.
#pragma once

#include <fstream>
#include <list>

#include "perf-ring.h"

namespace tailorprof {

class CpuRings {
 public:
  CpuRings(const perf_event_attr& attributes, const Settings& settings)
      : attributes_(attributes), wantedSize_(PerfRing::wantedSize(attributes, settings)) {
    attributes_.inherit = 1;
    smallestSize_ = std::max<uint64_t>(PerfRing::kPage, kFewestSamples * settings.stackBytes);
  }

  // The first thread's events own the buffers, and those of later threads write into them.
  void follow(pid_t tid) {
    std::list<PerfRing> events;
    if (rings_.empty()) {
      openFirst(tid, events);
      mapTogether(events);
    } else {
      for (const PerfRing& ring : rings_) events.emplace_back(attributes_, tid, ring.cpu()).writeInto(ring);
    }
    if (!attributes_.enable_on_exec) {
      for (const PerfRing& event : events) event.setEnabled(true);
    }
    std::list<PerfRing>& kept = rings_.empty() ? rings_ : further_;
    kept.splice(kept.end(), events);
  }

  unsigned cpusWithoutEvent() const { return cpusWithoutEvent_; }

  void disable() const {
    for (const auto* events : {&rings_, &further_}) {
      for (const PerfRing& event : *events) event.setEnabled(false);
    }
  }

  void drainInto(std::vector<uint64_t>& words) {
    for (PerfRing& ring : rings_) ring.drainInto(words);
  }

  uint64_t unreportedLosses() const {
    uint64_t counted = 0, reported = 0;
    for (const auto* events : {&rings_, &further_}) {
      for (const PerfRing& event : *events) counted += event.countedLosses(), reported += event.reportedLosses();
    }
    return counted - std::min(counted, reported);
  }

 private:
  static constexpr uint64_t kFewestSamples = 8;
  static constexpr uint64_t kMostMemory = 128 << 20;

  static std::vector<int> onlineCpus() {
    // A list such as "0-3,8".
    std::ifstream online("/sys/devices/system/cpu/online");
    std::vector<int> cpus;
    for (int first, last; online >> first; online.ignore()) {
      last = first;
      if (online.peek() == '-') online.ignore() >> last;
      while (first <= last) cpus.push_back(first++);
    }
    if (cpus.empty()) {
      for (int cpu = 0; cpu < sysconf(_SC_NPROCESSORS_ONLN); cpu++) cpus.push_back(cpu);
    }
    return cpus;
  }

  void openFirst(pid_t tid, std::list<PerfRing>& events) {
    const std::vector<int> cpus = onlineCpus();
    cpusWithoutEvent_ = 0;
    for (const int cpu : cpus) {
      try {
        events.emplace_back(attributes_, tid, cpu);
      } catch (const std::system_error& failure) {
        // The small cores of a hybrid processor do not know the events of its large ones.
        if (failure.code().value() != ENOENT || ++cpusWithoutEvent_ == cpus.size()) throw;
      }
    }
  }

  // An unprivileged user may lock only so much memory, and no CPU may take what the others need.
  void mapTogether(std::list<PerfRing>& rings) const {
    uint64_t size = wantedSize_;
    while (size * rings.size() > kMostMemory && size / 2 >= smallestSize_) size /= 2;
    for (; size >= smallestSize_; size /= 2) {
      if (std::all_of(rings.begin(), rings.end(), [size](PerfRing& ring) { return ring.map(size); })) return;
      for (PerfRing& ring : rings) ring.unmap();
    }
    PerfRing::failToMap();
  }

  perf_event_attr attributes_;
  const uint64_t wantedSize_;
  uint64_t smallestSize_;
  unsigned cpusWithoutEvent_ = 0;
  std::list<PerfRing> rings_, further_;
};

}  // namespace tailorprof
