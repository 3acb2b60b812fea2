// Writes the records of names and mappings that the kernel would have sent about a process.
#pragma once

#include <cinttypes>
#include <fstream>
#include <map>
#include <set>

#include "spool.h"

namespace tailorprof {

// Each call describes only what has changed since the last.
class ProcessDescriber {
 public:
  // The folder is the process's own under /proc.
  ProcessDescriber(uint32_t pid, std::string folder) : pid_(pid), folder_(std::move(folder)) {}

  void describe(std::vector<uint64_t>& words, const std::set<uint32_t>& threads, uint64_t time) {
    describeThread(words, pid_, time);
    for (const uint32_t tid : threads) describeThread(words, tid, time);
    describeMappings(words, time + 1);
  }

 private:
  void describeThread(std::vector<uint64_t>& words, uint32_t tid, uint64_t time) {
    std::string name;
    std::getline(std::ifstream(folder_ + "/task/" + std::to_string(tid) + "/comm"), name);
    // The first name clears the mappings of the program that this process ran before.
    const uint16_t misc = names_.empty() ? PERF_RECORD_MISC_COMM_EXEC : 0;
    if (name.empty() || std::exchange(names_[tid], name) == name) return;
    RecordWriter(words, PERF_RECORD_COMM, misc).pair(pid_, tid).text(name).pair(pid_, tid).word(time);
  }

  void describeMappings(std::vector<uint64_t>& words, uint64_t time) {
    std::set<std::string> current;
    std::ifstream maps(folder_ + "/maps");
    for (std::string line; std::getline(maps, line);) {
      uint64_t start, end, offset, inode;
      unsigned major, minor;
      char access[5];
      int pathAt = 0;
      const int fields = std::sscanf(line.c_str(), "%" SCNx64 "-%" SCNx64 " %4s %" SCNx64 " %x:%x %" SCNu64 " %n",
                                     &start, &end, access, &offset, &major, &minor, &inode, &pathAt);
      if (fields != 7 || access[2] != 'x') continue;
      current.insert(line);
      if (mappings_.count(line)) continue;
      RecordWriter record(words, PERF_RECORD_MMAP2, PERF_RECORD_MISC_USER);
      record.pair(pid_, pid_).word(start).word(end - start).word(offset).pair(major, minor).word(inode).word(0);
      record.pair(PROT_READ | PROT_EXEC, MAP_PRIVATE).text(line[pathAt] ? line.substr(pathAt) : "//anon");
      record.pair(pid_, pid_).word(time);
    }
    mappings_.swap(current);
  }

  const uint32_t pid_;
  const std::string folder_;
  std::map<uint32_t, std::string> names_;
  std::set<std::string> mappings_;
};

}  // namespace tailorprof
