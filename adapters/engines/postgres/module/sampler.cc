#include "sampler.h"

#include <dlfcn.h>
#include <link.h>
#include <signal.h>
#include <sys/syscall.h>
#include <time.h>
#include <ucontext.h>
#include <unistd.h>

#include "connection.h"
#include "statements.h"

volatile bool hasLooseSamples = false;
volatile int sendingIsHeld = 0;

namespace {

constexpr uint64 kSecond = 1'000'000'000, kSendInterval = kSecond / 5;
constexpr uint32 kQueueLength = 256, kWaitSlots = 61;

// A timer on the CPU clock never wakes a sleeping backend, and fires only on the kernel's tick.
enum Timer { kCpuTimer, kWallTimer, kSendTimer, kTimerCount };
timer_t timers[kTimerCount];
int timerCount = 0;
volatile bool sendIsPlanned = false;
uint64 wallInterval, lastCpuTime, lastSend;

Sample queue[kQueueLength];
volatile uint32 written = 0, taken = 0;
uint64 lost = 0;
uint32 namedWaits[kWaitSlots];
unsigned long long librariesTold = 0;

// The JIT installs a handler for failed allocations just while LLVM works. Nothing else tells when that is.
void* (*newHandlerNow)() = nullptr;
void* usualNewHandler = nullptr;

uint64 readClock(clockid_t clock) {
  timespec time;
  clock_gettime(clock, &time);
  return time.tv_sec * kSecond + time.tv_nsec;
}

void arm(Timer timer, uint64 first, uint64 interval) {
  const auto spec = [](uint64 time) {
    return timespec{static_cast<time_t>(time / kSecond), static_cast<long>(time % kSecond)};
  };
  const itimerspec setting{spec(interval), spec(first)};
  timer_settime(timers[timer], 0, &setting, nullptr);
}

void nameWait(uint32 wait) {
  uint32& named = namedWaits[wait % kWaitSlots];
  if (wait == 0 || named == wait) return;
  // The name of an extension's event is behind a lock.
  const uint32 kind = wait & 0xff000000;
  const bool hasPlainName = kind <= PG_WAIT_IO && kind != PG_WAIT_EXTENSION;
  char name[2 * NAMEDATALEN];
  strlcpy(name, pgstat_get_wait_event_type(wait), sizeof name);
  if (hasPlainName) {
    strlcat(name, ": ", sizeof name);
    strlcat(name, pgstat_get_wait_event(wait), sizeof name);
  }
  if (recorder::append(RecordType::kWaitName, &wait, sizeof wait, name, strlen(name), false)) named = wait;
}

void moveSamples() {
  for (; taken != written; taken = taken + 1) {
    const Sample& sample = queue[taken % kQueueLength];
    nameWait(sample.wait);
    lost += !recorder::append(RecordType::kSample, &sample, sizeof sample, nullptr, 0, false);
  }
  if (lost > 0 && recorder::append(RecordType::kLost, &lost, sizeof lost, nullptr, 0, false)) lost = 0;
}

void sendAll() {
  moveSamples();
  sendSums();
  lastSend = monotonicNow();
  if (!recorder::send()) sendSoon();
}

void takeSample(const ucontext_t* context, uint64 period, bool isWallClock) {
  if (written - taken == kQueueLength) {
    lost++;
    return;
  }
  const Part* part = current;
  Sample& sample = queue[written % kQueueLength] = {};
  sample.time = monotonicNow();
  const bool isRunning = part->id && part->node != kEnding && part->node != kCommitting;
  if (isRunning && sample.time - part->id->start > kSingleRunNanoseconds) part->id->isSingle = true;
  if (part->id) sample.run = *part->id;
  locate(part, sample);
  if (newHandlerNow && newHandlerNow() != usualNewHandler) sample.node = kCompiling;
  sample.period = period;
  sample.ip = context->uc_mcontext.gregs[REG_RIP];
  sample.wait = isWallClock ? *my_wait_event_info : 0;
  sample.message = debug_query_string ? static_cast<uint32>(GetCurrentStatementStartTimestamp()) : 0;
  sample.isWallClock = isWallClock;
  if (!part->id) hasLooseSamples = true;
  pointersAreDoubted = true;
  written = written + 1;
  sendSoon();
}

void onTimer(int, siginfo_t* info, void* context) {
  if (info->si_code != SI_TIMER || timerCount < kTimerCount) return;
  const int savedErrno = errno;
  const int timer = info->si_value.sival_int;
  if (timer == kCpuTimer) {
    const uint64 before = lastCpuTime;
    lastCpuTime = readClock(CLOCK_THREAD_CPUTIME_ID);
    takeSample(static_cast<ucontext_t*>(context), lastCpuTime - before, false);
  } else if (timer == kWallTimer && (current != &outside || debug_query_string)) {
    takeSample(static_cast<ucontext_t*>(context), (1 + info->si_overrun) * wallInterval, true);
  } else if (timer == kSendTimer) {
    sendIsPlanned = false;
  }
  if (timer == kSendTimer || monotonicNow() - lastSend > 2 * kSendInterval || written - taken > kQueueLength / 2) {
    sendingIsHeld ? sendSoon() : sendAll();
  }
  for (int each = 0; !recorder::isOpen && each < kTimerCount; each++) arm(static_cast<Timer>(each), 0, 0);
  errno = savedErrno;
}

bool createTimers() {
  const int signal = SIGRTMIN + 6;
  struct sigaction action {};
  action.sa_sigaction = onTimer;
  action.sa_flags = SA_SIGINFO | SA_RESTART;
  // The server's own handlers may leave by longjmp, which must not cut ours short.
  sigfillset(&action.sa_mask);
  struct sigaction before {};
  sigaction(signal, nullptr, &before);
  if (before.sa_handler != SIG_DFL && before.sa_sigaction != onTimer) return false;
  sigaction(signal, &action, nullptr);
  for (; timerCount < kTimerCount; timerCount++) {
    sigevent event{};
    event.sigev_notify = SIGEV_THREAD_ID;
    event.sigev_signo = signal;
    event.sigev_value.sival_int = timerCount;
    event._sigev_un._tid = syscall(SYS_gettid);
    const clockid_t clock = timerCount == kCpuTimer ? CLOCK_THREAD_CPUTIME_ID : CLOCK_MONOTONIC;
    if (timer_create(clock, &event, &timers[timerCount]) != 0) return false;
  }
  return true;
}

int tellOfBinary(dl_phdr_info* binary, size_t, void* loads) {
  if (binary->dlpi_adds == librariesTold) return 1;
  *static_cast<unsigned long long*>(loads) = binary->dlpi_adds;
  const char* path = *binary->dlpi_name ? binary->dlpi_name : my_exec_path;
  for (int index = 0; index < binary->dlpi_phnum; index++) {
    const auto& segment = binary->dlpi_phdr[index];
    if (segment.p_type != PT_LOAD || !(segment.p_flags & PF_X)) continue;
    const Binary code{binary->dlpi_addr + segment.p_vaddr, segment.p_memsz, segment.p_offset};
    tell(RecordType::kBinary, code, path, strlen(path));
  }
  return 0;
}

}  // namespace

uint64 monotonicNow() { return readClock(CLOCK_MONOTONIC); }

bool startSampling(const char* path) {
  Intervals intervals;
  if (!recorder::open(path, intervals)) return false;
  if (!createTimers()) {
    stopSampling();
    return false;
  }
  const PGPROC* leader = IsParallelWorker() ? MyProc->lockGroupLeader : nullptr;
  tell(RecordType::kHello, Hello{MyProcPid, leader ? leader->pid : 0});
  tellOfBinaries();
  watchCompiler();
  wallInterval = intervals.wall;
  lastCpuTime = readClock(CLOCK_THREAD_CPUTIME_ID);
  arm(kCpuTimer, intervals.cpu, intervals.cpu);
  arm(kWallTimer, intervals.wall, intervals.wall);
  return true;
}

void stopSampling() {
  undisturbed([] {
    const int created = timerCount;
    timerCount = 0;
    for (int timer = 0; timer < created; timer++) timer_delete(timers[timer]);
    moveSamples();
    forgetStatements();
    recorder::sendLast();
    recorder::close();
    sendIsPlanned = hasLooseSamples = false;
    lost = librariesTold = 0;
    memset(namedWaits, 0, sizeof namedWaits);
  });
}

bool tell(RecordType type, const void* head, size_t headSize, const void* tail, size_t tailSize) {
  bool wasQueued;
  undisturbed([&] {
    moveSamples();
    wasQueued = recorder::append(type, head, headSize, tail, tailSize, true);
  });
  sendSoon();
  return wasQueued;
}

void sendSoon() {
  if (sendIsPlanned || timerCount < kTimerCount) return;
  sendIsPlanned = true;
  arm(kSendTimer, kSendInterval, 0);
}

void sendNow() { undisturbed(sendAll); }

void tellOfBinaries() {
  unsigned long long loads = librariesTold;
  dl_iterate_phdr(tellOfBinary, &loads);
  librariesTold = loads;
}

void watchCompiler() {
  if (newHandlerNow) return;
  const auto found = reinterpret_cast<void* (*)()>(dlsym(RTLD_DEFAULT, "_ZSt15get_new_handlerv"));
  if (found) usualNewHandler = found();
  pg_compiler_barrier();
  newHandlerNow = found;
}
