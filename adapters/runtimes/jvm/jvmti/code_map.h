#pragma once

#include <jvmti.h>

#include <atomic>
#include <cstdint>
#include <deque>
#include <map>
#include <mutex>
#include <set>
#include <string>
#include <vector>

namespace tailorprof {

// A Java method and a bytecode index, or with one of the indices below, something else.
struct Frame {
  uintptr_t method;
  jint bci;
};

constexpr jint kStubFrame = -1000;    // `method` points to the stub's name.
constexpr jint kNativeFrame = -1001;  // `method` is an address in a shared library.

constexpr int kMostFrames = 512;

uint64_t monotonicNow();

// What the JIT compilers put where, and when. The JVM reuses addresses, so a look-up takes the sample's time.
class CodeMap {
 public:
  enum class Kind { kCompiled, kInterpreter, kStub, kNative };

  void addMethod(jmethodID method, uintptr_t start, size_t size, const void* compileInfo);
  void addStub(const char* name, uintptr_t start, size_t size);
  void remove(uintptr_t start);

  // Appends the frames at `pc`, innermost first, inlined ones included.
  Kind resolve(uintptr_t pc, uint64_t time, std::vector<Frame>& frames);

  // These two are safe in a signal handler.
  bool inInterpreter(uintptr_t address) const { return address >= interpreterStart_ && address < interpreterEnd_; }
  bool mayContain(uintptr_t address) const { return address >= lowest_ && address < highest_; }

 private:
  struct Scope {
    jmethodID method;
    jint bci;
    int32_t caller;
  };
  // Describes the instructions that end at or before `offset`, back to the previous mark.
  struct Mark {
    uint32_t offset;
    int32_t scope;
  };
  struct Blob {
    uintptr_t start = 0;
    uintptr_t end = 0;
    uint64_t until = 0;
    jmethodID method = nullptr;
    const std::string* name = nullptr;
    std::vector<Scope> scopes;
    std::vector<Mark> marks;
  };
  using Blobs = std::map<uintptr_t, Blob>;

  static void readInlining(Blob& blob, const void* compileInfo);
  void insert(Blob blob);
  Blobs::iterator retire(Blobs::iterator entry);
  const Blob* find(uintptr_t pc, uint64_t time) const;

  std::mutex mutex_;
  Blobs live_;
  // Unloaded code in the order of unloading, kept until no waiting sample can lie in it.
  std::deque<Blob> retired_;
  std::set<std::string> names_;
  std::atomic<uintptr_t> lowest_{UINTPTR_MAX};
  std::atomic<uintptr_t> highest_{0};
  std::atomic<uintptr_t> interpreterStart_{0};
  std::atomic<uintptr_t> interpreterEnd_{0};
};

}  // namespace tailorprof
