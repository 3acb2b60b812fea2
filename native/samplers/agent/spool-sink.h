// Writes this process's samples to the spool, with the mappings and names that the kernel would have sent.
#pragma once

#include "process-describer.h"

namespace tailorprof {

class SpoolSink final : public SampleSink {
 public:
  SpoolSink(const std::string& path, const Settings& settings) : path_(path), settings_(settings) {}

  // The sample's thread is its tid.
  void add(const Sample& sample) override {
    std::lock_guard lock(mutex_);
    threads_.insert(sample.thread);
    RecordWriter record(arriving_, PERF_RECORD_SAMPLE, PERF_RECORD_MISC_USER);
    record.word(sample.ip).pair(pid_, sample.thread).word(sample.time).word(sample.period);
    if (settings_.stacks) {
      record.word(sample.depth + 2).word(PERF_CONTEXT_USER).word(sample.ip).bytes(sample.frames, 8 * sample.depth);
    }
    if (settings_.registers)
      record.word(PERF_SAMPLE_REGS_ABI_64).bytes(sample.registers, 8 * settings_.registerCount());
    if (settings_.stackBytes) record.word(sample.stackBytes);
    // A copy that is shorter than was asked for has reached the end of the stack, which the padding says.
    const bool isShort = sample.stackBytes < settings_.stackBytes;
    if (sample.stackBytes) record.bytes(sample.stack, sample.stackBytes).word(sample.stackBytes - (isShort ? 8 : 0));
  }

  void lose(uint64_t samples) override {
    std::lock_guard lock(mutex_);
    RecordWriter(arriving_, PERF_RECORD_LOST, 0).word(0).word(samples).pair(pid_, pid_).word(monotonicNow());
  }

  // For one thread only.
  void flush() {
    const uint64_t now = monotonicNow();
    std::set<uint32_t> threads;
    {
      std::lock_guard lock(mutex_);
      leaving_.swap(arriving_);
      threads.swap(threads_);
    }
    if (leaving_.empty()) return;
    std::vector<uint64_t> context;
    describer_.describe(context, threads, contextTime_);
    appendToSpool(path_, context);
    appendToSpool(path_, leaving_);
    leaving_.clear();
    // Samples reach the sink a little after they are taken.
    contextTime_ = std::max(contextTime_ + 2, now - kSecond / 10);
  }

 private:
  const std::string path_;
  const Settings settings_;
  const uint32_t pid_ = getpid();
  std::mutex mutex_;
  std::vector<uint64_t> arriving_, leaving_;
  std::set<uint32_t> threads_;
  ProcessDescriber describer_{pid_, "/proc/self"};
  // New names and mappings are dated to before the samples that they come with.
  uint64_t contextTime_ = monotonicNow();
};

}  // namespace tailorprof
