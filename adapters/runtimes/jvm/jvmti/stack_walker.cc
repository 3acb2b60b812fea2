#include "stack_walker.h"

#include <csetjmp>
#include <csignal>

namespace tailorprof {
namespace {

struct CallTrace {
  JNIEnv* jni;
  jint depth;
  JavaFrame* frames;
};

// The depths with which AsyncGetCallTrace says that it found no frame to start from.
constexpr jint kUnknownNotJava = -3;
constexpr jint kNotWalkableNotJava = -4;
constexpr jint kUnknownJava = -5;
constexpr jint kNotWalkableJava = -6;

constexpr int kMostNativeFrames = 16;
constexpr uintptr_t kLargestFrame = 1 << 16;
constexpr uintptr_t kLargestStubFrame = 1024;
constexpr uintptr_t kWord = sizeof(uintptr_t);

void (*asyncGetCallTrace)(CallTrace*, jint, void*);

struct sigaction jvmOnSegv;
struct sigaction jvmOnBus;

// The initial-exec model allocates nothing on first use, as a signal handler requires.
__attribute__((tls_model("initial-exec"))) thread_local sigjmp_buf* volatile escape;

// An anchor that the walk has changed, and its former values.
struct BorrowedAnchor {
  const FrameAnchor* anchor;
  uintptr_t sp;
  uintptr_t fp;
};
__attribute__((tls_model("initial-exec"))) thread_local BorrowedAnchor borrowed;

void returnAnchor() {
  if (borrowed.anchor == nullptr) return;
  *borrowed.anchor->pc = 0;
  *borrowed.anchor->fp = borrowed.fp;
  *borrowed.anchor->sp = borrowed.sp;
  borrowed.anchor = nullptr;
}

// The JVM faults on purpose, for null checks and safepoints. Only a fault inside our walk is ours.
void onFault(int signal, siginfo_t* info, void* context) {
  if (escape != nullptr) siglongjmp(*escape, 1);
  (signal == SIGSEGV ? jvmOnSegv : jvmOnBus).sa_sigaction(signal, info, context);
}

bool guard(int signal, struct sigaction& previous) {
  if (sigaction(signal, nullptr, &previous) != 0 || (previous.sa_flags & SA_SIGINFO) == 0) return false;
  struct sigaction action = previous;
  action.sa_sigaction = onFault;
  return sigaction(signal, &action, nullptr) == 0;
}

uintptr_t wordAt(uintptr_t address) { return *reinterpret_cast<const uintptr_t*>(address); }

bool isAbove(uintptr_t address, uintptr_t floor) {
  return address >= floor && address - floor < kLargestFrame && address % kWord == 0;
}

// AsyncGetCallTrace gives up unless the top frame is a whole Java frame. This finds it the caller to start from.
class Walker {
 public:
  Walker(const JavaThread& thread, const ucontext_t& context, const CodeMap& code, JavaFrame* frames, int capacity)
      : anchor_(thread.anchor), context_(context), code_(code), capacity_(capacity), trace_{thread.jni, 0, frames} {}

  Walk walk() {
    if (attempt()) return {trace_.depth, false};
    const bool inJava = trace_.depth == kUnknownJava || trace_.depth == kNotWalkableJava;
    const bool inJvm = trace_.depth == kUnknownNotJava || trace_.depth == kNotWalkableNotJava;
    const bool found = (inJava && fromRegisters()) || ((inJava || inJvm) && fromAnchor());
    return {found ? trace_.depth : 0, true};
  }

 private:
  bool attempt() {
    asyncGetCallTrace(&trace_, capacity_, &context_);
    return trace_.depth > 0;
  }

  // The interpreter pushes its return addresses by hand, so no call precedes them.
  bool isReturnAddress(uintptr_t address) const {
    if (code_.inInterpreter(address)) return true;
    if (!code_.mayContain(address - 5)) return false;
    const auto* next = reinterpret_cast<const uint8_t*>(address);
    const bool direct = next[-5] == 0xe8;
    const bool throughRegister = next[-2] == 0xff && (next[-1] & 0xf8) == 0xd0;
    return direct || throughRegister;
  }

  bool fromFrame(uintptr_t pc, uintptr_t sp, uintptr_t fp) {
    if (!isReturnAddress(pc)) return false;
    greg_t* registers = context_.uc_mcontext.gregs;
    registers[REG_RIP] = static_cast<greg_t>(pc);
    registers[REG_RSP] = static_cast<greg_t>(sp);
    registers[REG_RBP] = static_cast<greg_t>(fp);
    return attempt();
  }

  bool fromRegisters() {
    const greg_t* registers = context_.uc_mcontext.gregs;
    const uintptr_t sp = registers[REG_RSP];
    const uintptr_t rax = registers[REG_RAX];
    const uintptr_t r13 = registers[REG_R13];
    const uintptr_t pc = registers[REG_RIP];
    const bool interpreting = code_.inInterpreter(pc);
    uintptr_t fp = registers[REG_RBP];

    // On the way into an interpreted method, r13 holds the caller's stack pointer, and the frame's first slot later on.
    if (isAbove(r13, sp) && (fromFrame(wordAt(sp), r13, fp) || fromFrame(rax, r13, fp))) return true;
    if (interpreting && isAbove(fp, sp) &&
        fromFrame(wordAt(fp + kWord), fp > sp ? wordAt(fp - kWord) : r13, wordAt(fp))) {
      return true;
    }

    // A prologue, an epilogue or a stub: the return address is on top, or under the saved frame pointer.
    if (fromFrame(wordAt(sp), sp + kWord, fp) || fromFrame(wordAt(sp + kWord), sp + 2 * kWord, wordAt(sp))) return true;

    // Native code that Java called without leaving its state, such as memmove.
    uintptr_t floor = sp;
    for (int hop = 0; hop < kMostNativeFrames && isAbove(fp, floor); hop++) {
      floor = fp + 2 * kWord;
      if (fromFrame(wordAt(fp + kWord), floor, wordAt(fp))) return true;
      fp = wordAt(fp);
    }
    return !interpreting && code_.mayContain(pc) && fromSavedFramePointer(sp);
  }

  // Some intrinsics, such as those of SHA-2, use the frame pointer for data, and keep its value in their frame.
  bool fromSavedFramePointer(uintptr_t sp) {
    for (uintptr_t slot = sp; slot < sp + kLargestStubFrame; slot += kWord) {
      const uintptr_t fp = wordAt(slot);
      const bool isCandidate = isAbove(fp, slot + kWord) && fp < sp + kLargestStubFrame;
      if (isCandidate && fromFrame(wordAt(fp + kWord), fp + 2 * kWord, wordAt(fp))) return true;
    }
    return false;
  }

  // The thread is inside the JVM, allocating or loading a class. HotSpot completes the anchor only when it needs to,
  // which is before any other thread may read it. So an incomplete anchor is ours to complete and put back.
  bool fromAnchor() {
    if (anchor_.sp == nullptr || *anchor_.sp == 0 || *anchor_.pc != 0) return false;
    const uintptr_t sp = *anchor_.sp;
    const uintptr_t fp = *anchor_.fp;
    if (fromAnchorAt(sp, fp)) return true;

    // The frame is a stub's, which cannot be walked. It has a frame pointer, or else it is tiny.
    const uintptr_t stubFp = fp != 0 ? fp : wordAt(sp - 2 * kWord);
    if (isAbove(stubFp, sp) && fromAnchorAt(stubFp + 2 * kWord, wordAt(stubFp))) return true;
    return fromAnchorAt(sp + 2 * kWord, wordAt(sp));
  }

  bool fromAnchorAt(uintptr_t sp, uintptr_t fp) {
    const uintptr_t pc = wordAt(sp - kWord);
    if (!isReturnAddress(pc)) return false;
    borrowed = {&anchor_, *anchor_.sp, *anchor_.fp};
    *anchor_.sp = sp;
    *anchor_.fp = fp;
    *anchor_.pc = pc;
    const bool found = attempt();
    returnAnchor();
    return found;
  }

  const FrameAnchor& anchor_;
  ucontext_t context_;
  const CodeMap& code_;
  const int capacity_;
  CallTrace trace_;
};

}  // namespace

bool setUpStackWalker() {
  asyncGetCallTrace = reinterpret_cast<decltype(asyncGetCallTrace)>(jvmSymbol("AsyncGetCallTrace"));
  return asyncGetCallTrace != nullptr && guard(SIGSEGV, jvmOnSegv) && guard(SIGBUS, jvmOnBus);
}

Walk walkStack(const JavaThread& thread, const ucontext_t& context, const CodeMap& code, JavaFrame* frames,
               int capacity) {
  // Returning from the sampling handler restores the signal mask, so the jump need not.
  sigjmp_buf landing;
  if (sigsetjmp(landing, 0) != 0) {
    escape = nullptr;
    returnAnchor();
    return {0, true};
  }
  escape = &landing;
  const Walk walk = Walker(thread, context, code, frames, capacity).walk();
  escape = nullptr;
  return walk;
}

}  // namespace tailorprof
