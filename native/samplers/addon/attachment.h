// Samples processes that are already running. Nothing is loaded into them, and they are never stopped.
#pragma once

#include <dirent.h>

#include <memory>

#include "process-describer.h"
#include "spool-feed.h"

namespace tailorprof {

class Attachment {
 public:
  // The first process must be allowed. Others that are not are counted.
  Attachment(const std::vector<pid_t>& processes, const std::string& spool, const Settings& settings,
             const PerfEvent& event)
      : feed_(spool, settings, event, false) {
    const uint64_t start = monotonicNow();
    for (const pid_t pid : processes) {
      try {
        followThreads(pid, start);
      } catch (const std::system_error& failure) {
        const bool isRefused = failure.code().value() == EACCES || failure.code().value() == EPERM;
        if (!isRefused || pid == processes.front()) throw;
        refused_++;
      }
    }
    if (!followsAny_) throw std::system_error(ESRCH, std::generic_category(), "perf_event_open");
    feed_.start();
  }

  SpoolFeed& feed() { return feed_; }
  unsigned refused() const { return refused_; }

 private:
  static std::set<uint32_t> threadsIn(const std::string& folder) {
    std::set<uint32_t> threads;
    const std::unique_ptr<DIR, int (*)(DIR*)> list(opendir((folder + "/task").c_str()), closedir);
    // cppcheck-suppress readdirCalled
    while (const dirent* entry = list ? readdir(list.get()) : nullptr) {
      if (const int tid = std::atoi(entry->d_name)) threads.insert(tid);
    }
    return threads;
  }

  // A thread may start another before its own event is open, so the second pass looks for those.
  void followThreads(pid_t pid, uint64_t start) {
    const std::string folder = "/proc/" + std::to_string(pid);
    std::set<uint32_t> threads;
    for (int pass = 0; pass < 2; pass++) {
      threads = threadsIn(folder);
      noteInherited();
      for (const uint32_t tid : threads) {
        if (covered_.insert(tid).second) follow(static_cast<pid_t>(tid));
      }
    }
    std::vector<uint64_t> words;
    ProcessDescriber(pid, folder).describe(words, threads, start);
    feed_.append(words);
  }

  void follow(pid_t tid) {
    try {
      feed_.follow(tid);
      followsAny_ = true;
    } catch (const std::system_error& failure) {
      if (failure.code().value() != ESRCH) throw;
    }
  }

  // A thread that has inherited an event would count twice with one of its own.
  void noteInherited() {
    const std::vector<uint64_t>& words = feed_.drain();
    for (size_t at = 0; at < words.size(); at += recordWords(words[at])) {
      if (recordType(words[at]) == PERF_RECORD_FORK) covered_.insert(static_cast<uint32_t>(words[at + 2]));
    }
  }

  SpoolFeed feed_;
  std::set<uint32_t> covered_;
  bool followsAny_ = false;
  unsigned refused_ = 0;
};

}  // namespace tailorprof
