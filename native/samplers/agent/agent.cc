// `tailorprof record` preloads this library into a command that the signal or poll sampler is to sample, since both
// work only from inside a process. TAILORPROF_AGENT holds the sampler, the fields of Settings, and the spool.
#include <dlfcn.h>
#include <grp.h>
#include <sys/prctl.h>

#include <cstdio>
#include <cstdlib>
#include <sstream>

#include "poll-sampler.h"
#include "signal-sampler.h"
#include "spool-sink.h"

namespace tailorprof {
namespace {

class Agent {
 public:
  Agent(bool polls, const Settings& settings, const std::string& spool) : polls_(polls), sink_(spool, settings) {
    if (polls) {
      sampler_ = std::make_unique<PollSampler>(settings, sink_);
    } else {
      // The command's sleeps must not be cut short.
      sampler_ = std::make_unique<SignalSampler>(settings, TimerClock::kThreadCpu, sink_);
    }
    flusher_ = std::make_unique<Routine>(std::chrono::milliseconds(25), [this] { sink_.flush(); });
  }

  bool polls() const { return polls_; }

  void addThisThread(const std::atomic<uint64_t>* word) {
    std::lock_guard lock(mutex_);
    const pid_t tid = currentThreadId();
    if (sampler_) sampler_->add({static_cast<uint32_t>(tid), tid, word});
    threads_++;
  }

  void removeThisThread() {
    std::lock_guard lock(mutex_);
    if (sampler_) sampler_->remove(currentThreadId());
    threads_--;
  }

  int threads() const { return threads_; }

  void finish() {
    std::lock_guard lock(mutex_);
    sampler_.reset();
    flusher_.reset();
  }

 private:
  const bool polls_;
  std::atomic<int> threads_{0};
  std::mutex mutex_;
  SpoolSink sink_;
  std::unique_ptr<Sampler> sampler_;
  std::unique_ptr<Routine> flusher_;
};

// Never freed: other threads may still come and go while the process exits.
Agent* agent = nullptr;
pid_t agentProcess = 0;
pthread_key_t threadEnd;
thread_local bool isSampled = false;
thread_local struct alignas(128) { std::atomic<uint64_t> value; } pollWord;

void complain(const std::exception& failure) {
  std::fprintf(stderr, "tailorprof: thread %d is not sampled: %s\n", currentThreadId(), failure.what());
}

void sampleThisThread() {
  if (!agent || std::exchange(isSampled, true)) return;
  try {
    agent->addThisThread(&pollWord.value);
  } catch (const std::exception& failure) {
    return complain(failure);
  }
  pthread_setspecific(threadEnd, &isSampled);
  if (agent->polls()) return;
  sigset_t ours;
  sigemptyset(&ours);
  sigaddset(&ours, samplingSignal());
  pthread_sigmask(SIG_UNBLOCK, &ours, nullptr);
}

// Also runs in the child of a fork, which has the parent's agent without its threads.
void startAgent() {
  // The agent's own threads start while this is null, and so are not sampled.
  agent = nullptr;
  static const std::string& request = *new std::string(std::getenv("TAILORPROF_AGENT"));
  std::istringstream fields(request);
  std::string sampler, spool;
  Settings settings;
  fields >> sampler >> settings.frequency >> settings.registers >> settings.stacks >> settings.stackBytes >>
      settings.tagWord;
  if (!std::getline(fields.ignore(), spool, '\0') || access(spool.c_str(), W_OK) != 0) return;
  try {
    agent = new Agent(sampler == "poll", settings, spool);
  } catch (const std::exception& failure) {
    return complain(failure);
  }
  agentProcess = getpid();
  if (std::exchange(isSampled, false) || !agent->polls()) sampleThisThread();
}

__attribute__((constructor)) void load() {
  if (!std::getenv("TAILORPROF_AGENT")) return;
  pthread_key_create(&threadEnd, [](void*) {
    if (agent) agent->removeThisThread();
  });
  startAgent();
  pthread_atfork(nullptr, nullptr, startAgent);
}

__attribute__((destructor)) void unload() {
  if (agent && agentProcess == getpid()) agent->finish();
}

// The C library changes the ids of all threads, and aborts if that works for only some. A thread that keeps its
// capabilities has more rights than the agent's, so those make way where the program has no other threads.
template <typename... Arguments>
int changeIds(const char* name, Arguments... arguments) {
  const bool makesWay =
      agent && agentProcess == getpid() && agent->threads() == int{isSampled} && prctl(PR_GET_KEEPCAPS) == 1;
  if (makesWay) agent->finish();
  const int result = reinterpret_cast<int (*)(Arguments...)>(dlsym(RTLD_NEXT, name))(arguments...);
  const int error = errno;
  if (makesWay) startAgent();
  errno = error;
  return result;
}

struct ThreadStart {
  void* (*function)(void*);
  void* argument;
};

void* startSampledThread(void* argument) {
  const ThreadStart start = *std::unique_ptr<ThreadStart>(static_cast<ThreadStart*>(argument));
  sampleThisThread();
  return start.function(start.argument);
}

}  // namespace
}  // namespace tailorprof

#pragma GCC visibility push(default)

// tailorprof.h looks for this.
extern "C" void* tailorprof_agent_poll_word() {
  tailorprof::sampleThisThread();
  return &tailorprof::pollWord.value;
}

extern "C" int pthread_create(pthread_t* thread, const pthread_attr_t* attributes, void* (*function)(void*),
                              void* argument) noexcept {
  using tailorprof::agent, tailorprof::ThreadStart;
  static const auto create = reinterpret_cast<decltype(&pthread_create)>(dlsym(RTLD_NEXT, "pthread_create"));
  auto* start = agent && !agent->polls() ? new (std::nothrow) ThreadStart{function, argument} : nullptr;
  if (!start) return create(thread, attributes, function, argument);
  const int error = create(thread, attributes, tailorprof::startSampledThread, start);
  if (error) delete start;
  return error;
}

using tailorprof::changeIds;
extern "C" {
int setuid(uid_t id) noexcept { return changeIds("setuid", id); }
int setgid(gid_t id) noexcept { return changeIds("setgid", id); }
int seteuid(uid_t id) noexcept { return changeIds("seteuid", id); }
int setegid(gid_t id) noexcept { return changeIds("setegid", id); }
int setreuid(uid_t real, uid_t effective) noexcept { return changeIds("setreuid", real, effective); }
int setregid(gid_t real, gid_t effective) noexcept { return changeIds("setregid", real, effective); }
int setresuid(uid_t real, uid_t effective, uid_t saved) noexcept {
  return changeIds("setresuid", real, effective, saved);
}
int setresgid(gid_t real, gid_t effective, gid_t saved) noexcept {
  return changeIds("setresgid", real, effective, saved);
}
int setgroups(size_t count, const gid_t* groups) noexcept { return changeIds("setgroups", count, groups); }
int initgroups(const char* user, gid_t group) { return changeIds("initgroups", user, group); }
}

#pragma GCC visibility pop
