// Runs a command, with its samples going to a spool.
#pragma once

#include <spawn.h>
#include <sys/resource.h>
#include <sys/wait.h>

#include "spool-feed.h"

namespace tailorprof {

class ChildProcess {
 public:
  struct Command {
    std::vector<std::string> arguments, environment;
  };

  // Without an event, the agent in the command's environment does the sampling.
  ChildProcess(const Command& command, const std::string& spool, const Settings& settings,
               const std::optional<PerfEvent>& event)
      : feed_(spool, settings, event, true) {
    // The child inherits the events of the thread that starts it, and they switch on at its exec, so nothing is
    // missed. A thread of its own keeps them from whatever else this process starts.
    std::exception_ptr failure;
    std::thread([&] {
      try {
        feed_.follow(0);
        spawn(command);
      } catch (...) {
        failure = std::current_exception();
      }
    }).join();
    if (failure) std::rethrow_exception(failure);
    feed_.start();
  }

  SpoolFeed& feed() { return feed_; }

  pid_t pid() const { return pid_; }

  // As a shell gives it: 128 plus the signal's number for a command that was killed.
  std::optional<int> exitStatus() {
    int status;
    if (!exitStatus_ && wait4(pid_, &status, WNOHANG, &usage_) == pid_) {
      exitStatus_ = WIFSIGNALED(status) ? 128 + WTERMSIG(status) : WEXITSTATUS(status);
      if (WIFSIGNALED(status)) fatalSignal_ = WTERMSIG(status);
    }
    return exitStatus_;
  }

  int fatalSignal() const { return fatalSignal_; }

  // The nanoseconds that the command, and the children that it waited for, ran until it ended.
  double cpuTime() const { return nanoseconds(usage_.ru_utime) + kernelTime(); }
  double kernelTime() const { return nanoseconds(usage_.ru_stime); }

 private:
  static double nanoseconds(const timeval& time) {
    return 1e9 * static_cast<double>(time.tv_sec) + 1e3 * static_cast<double>(time.tv_usec);
  }

  static std::vector<char*> pointersTo(const std::vector<std::string>& strings) {
    std::vector<char*> pointers(strings.size() + 1);
    std::transform(strings.begin(), strings.end(), pointers.begin(),
                   [](const std::string& string) { return const_cast<char*>(string.c_str()); });
    return pointers;
  }

  void spawn(const Command& command) {
    posix_spawnattr_t attributes;
    posix_spawnattr_init(&attributes);
    // Node ignores these two, and the command would inherit that.
    sigset_t defaults, blocked;
    sigemptyset(&defaults);
    sigaddset(&defaults, SIGPIPE);
    sigaddset(&defaults, SIGXFSZ);
    sigemptyset(&blocked);
    posix_spawnattr_setsigdefault(&attributes, &defaults);
    posix_spawnattr_setsigmask(&attributes, &blocked);
    posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETSIGDEF | POSIX_SPAWN_SETSIGMASK);
    // Node makes the standard streams non-blocking and close-on-exec. Duplicating one onto itself clears the latter.
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    for (int stream = 0; stream < 3; stream++) {
      fcntl(stream, F_SETFL, fcntl(stream, F_GETFL) & ~O_NONBLOCK);
      posix_spawn_file_actions_adddup2(&actions, stream, stream);
    }
    const int error = posix_spawnp(&pid_, command.arguments.at(0).c_str(), &actions, &attributes,
                                   pointersTo(command.arguments).data(), pointersTo(command.environment).data());
    posix_spawn_file_actions_destroy(&actions);
    posix_spawnattr_destroy(&attributes);
    if (error) throw std::system_error(error, std::generic_category(), "spawn");
  }

  SpoolFeed feed_;
  pid_t pid_ = 0;
  std::optional<int> exitStatus_;
  int fatalSignal_ = 0;
  rusage usage_{};
};

}  // namespace tailorprof
