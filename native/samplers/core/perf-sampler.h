// Samples threads of this process through perf_event_open.
#pragma once

#include <list>

#include "perf-ring.h"

namespace tailorprof {

class PerfSampler final : public Sampler {
 public:
  // `throttled` counts the times that the kernel held the event back for firing too often.
  PerfSampler(const Settings& settings, const PerfEvent& event, SampleSink& sink, uint64_t& throttled)
      : settings_(settings), event_(event), sink_(sink), throttled_(throttled) {}

  ~PerfSampler() override {
    PerfSampler::setPaused(true);
    while (!targets_.empty()) PerfSampler::remove(targets_.front().thread.tid);
  }

  void add(const SampledThread& thread) override {
    perf_event_attr attributes = attributesOf(event_, settings_);
    // The user's ip says which instruction a sample in the kernel is working for.
    attributes.sample_type |= PERF_SAMPLE_REGS_USER;
    attributes.sample_regs_user |= 1 << PERF_REG_X86_IP;
    std::lock_guard lock(mutex_);
    if (event_.isClock()) attributes.sample_period = drawPeriod();
    targets_.emplace_back(thread, attributes, settings_).ring.setEnabled(!paused_);
  }

  void remove(pid_t tid) override {
    std::lock_guard lock(mutex_);
    const auto target =
        std::find_if(targets_.begin(), targets_.end(), [tid](auto& each) { return each.thread.tid == tid; });
    if (target == targets_.end()) return;
    target->ring.setEnabled(false);
    drain(*target);
    const uint64_t lost = target->ring.countedLosses();
    sink_.lose(lost - std::min(lost, target->ring.reportedLosses()));
    targets_.erase(target);
  }

  void setPaused(bool paused) override {
    std::lock_guard lock(mutex_);
    paused_ = paused;
    for (const Target& target : targets_) target.ring.setEnabled(!paused);
  }

 private:
  // A new period discards the running one, which costs half a sample on average.
  static constexpr uint64_t kSamplesPerPeriod = 100;
  static constexpr uint64_t kShortestPeriod = 10'000;

  struct Target {
    Target(const SampledThread& sampled, const perf_event_attr& attributes, const Settings& settings)
        : thread(sampled), ring(attributes, sampled.tid, -1), firstPeriod(attributes.sample_period) {
      // An unprivileged user may lock only so much memory.
      for (uint64_t size = PerfRing::wantedSize(attributes, settings); !ring.map(size); size /= 2) {
        if (size == PerfRing::kPage) PerfRing::failToMap();
      }
    }

    SampledThread thread;
    PerfRing ring;
    const uint64_t firstPeriod;
    uint64_t period = firstPeriod;
    uint64_t samplesAtPeriod = 0;
  };

  uint64_t drawPeriod() {
    return std::max(kShortestPeriod, random_.around(settings_.interval(), settings_.interval() / 16));
  }

  void drainAll() {
    std::lock_guard lock(mutex_);
    for (Target& target : targets_) {
      drain(target);
      if (!event_.isClock() || target.samplesAtPeriod < kSamplesPerPeriod) continue;
      const uint64_t period = drawPeriod();
      if (target.ring.setPeriod(period)) target.period = period;
      target.samplesAtPeriod = 0;
    }
  }

  void drain(Target& target) {
    words_.clear();
    target.ring.drainInto(words_);
    for (size_t at = 0; at < words_.size(); at += recordWords(words_[at])) {
      const uint32_t type = recordType(words_[at]);
      const uint64_t* body = words_.data() + at + 1;
      if (type == PERF_RECORD_SAMPLE) deliver(target, body);
      if (type == PERF_RECORD_LOST) sink_.lose(body[1]);
      if (type == PERF_RECORD_LOST_SAMPLES) sink_.lose(body[0]);
      if (type == PERF_RECORD_THROTTLE) throttled_++;
    }
  }

  void deliver(Target& target, const uint64_t* field) {
    Sample sample;
    sample.thread = target.thread.id;
    sample.ip = *field++;
    sample.time = *field++;
    if (event_.dataAddress) sample.dataAddress = *field++;
    sample.period = *field++;
    // Some kernels keep reporting a clock's first period after it has changed.
    if (event_.isClock() && sample.period == target.firstPeriod) sample.period = target.period;
    const uint64_t chainLength = settings_.stacks ? *field++ : 0;
    const uint64_t* chain = field;
    field += chainLength;

    uint64_t registers[kRegisterCount] = {};
    uint64_t frames[kMaxFrames];
    if (*field++ != PERF_SAMPLE_REGS_ABI_NONE) {
      const unsigned beforeIp = __builtin_popcount(settings_.registers & 0xff);
      std::copy_n(field, beforeIp, registers);
      std::copy_n(field + beforeIp + 1, settings_.registerCount() - beforeIp, registers + beforeIp);
      if (isKernelAddress(sample.ip)) frames[sample.depth++] = field[beforeIp];
      field += settings_.registerCount() + 1;
    }
    const bool hasExactRegisters = settings_.registers && event_.precision > 0 && *field++ != PERF_SAMPLE_REGS_ABI_NONE;
    if (hasExactRegisters && !isKernelAddress(sample.ip)) std::copy_n(field, settings_.registerCount(), registers);
    // The chain starts with a context marker and the user's ip. Code without frame pointers ends it in rubbish.
    for (uint64_t index = 2; index < chainLength && sample.depth < kMaxFrames; index++) {
      if (chain[index] == 0 || isKernelAddress(chain[index])) break;
      frames[sample.depth++] = chain[index];
    }
    sample.registers = registers;
    sample.frames = frames;
    sink_.add(sample);
    target.samplesAtPeriod++;
  }

  const Settings settings_;
  const PerfEvent event_;
  SampleSink& sink_;
  uint64_t& throttled_;
  std::mutex mutex_;
  std::list<Target> targets_;
  std::vector<uint64_t> words_;
  Random random_;
  bool paused_ = false;
  // Last, so that it starts after the rest exists and ends before the rest goes.
  Routine drainer_{PerfRing::drainInterval(event_, settings_), [this] { drainAll(); }};
};

}  // namespace tailorprof
