#include "code_map.h"

#include <jvmticmlr.h>

#include <algorithm>
#include <ctime>

namespace tailorprof {
namespace {

constexpr uint64_t kSecond = 1000000000;
constexpr uint64_t kKeepUnloadedFor = 10 * kSecond;

}  // namespace

uint64_t monotonicNow() {
  timespec now{};
  clock_gettime(CLOCK_MONOTONIC, &now);
  return now.tv_sec * kSecond + now.tv_nsec;
}

void CodeMap::readInlining(Blob& blob, const void* compileInfo) {
  auto* header = static_cast<const jvmtiCompiledMethodLoadRecordHeader*>(compileInfo);
  while (header != nullptr && header->kind != JVMTI_CMLR_INLINE_INFO) header = header->next;
  if (header == nullptr) return;
  const auto* record = reinterpret_cast<const jvmtiCompiledMethodLoadInlineRecord*>(header);

  // Neighbouring instructions share most of their callers, so each reuses the scopes of the one before.
  std::vector<int32_t> path;
  for (jint index = 0; index < record->numpcs; index++) {
    const PCStackInfo& info = record->pcinfo[index];
    const size_t depth = info.numstackframes;
    for (size_t level = 0; level < depth; level++) {
      jmethodID method = info.methods[depth - 1 - level];
      const jint bci = info.bcis[depth - 1 - level];
      if (level < path.size() && blob.scopes[path[level]].method == method && blob.scopes[path[level]].bci == bci) {
        continue;
      }
      path.resize(level);
      blob.scopes.push_back({method, bci, level == 0 ? -1 : path.back()});
      path.push_back(static_cast<int32_t>(blob.scopes.size() - 1));
    }
    const auto offset = static_cast<uint32_t>(reinterpret_cast<uintptr_t>(info.pc) - blob.start);
    if (depth > 0) blob.marks.push_back({offset, path[depth - 1]});
  }
  blob.scopes.shrink_to_fit();
  blob.marks.shrink_to_fit();
}

void CodeMap::addMethod(jmethodID method, uintptr_t start, size_t size, const void* compileInfo) {
  Blob blob;
  blob.start = start;
  blob.end = start + size;
  blob.method = method;
  readInlining(blob, compileInfo);
  const std::lock_guard<std::mutex> lock(mutex_);
  insert(std::move(blob));
}

void CodeMap::addStub(const char* name, uintptr_t start, size_t size) {
  Blob blob;
  blob.start = start;
  blob.end = start + size;
  const std::lock_guard<std::mutex> lock(mutex_);
  blob.name = &*names_.insert(name).first;
  if (*blob.name == "Interpreter") {
    interpreterStart_ = blob.start;
    interpreterEnd_ = blob.end;
  }
  insert(std::move(blob));
}

void CodeMap::insert(Blob blob) {
  auto entry = live_.lower_bound(blob.start);
  if (entry != live_.begin() && std::prev(entry)->second.end > blob.start) --entry;
  while (entry != live_.end() && entry->first < blob.end) entry = retire(entry);
  lowest_ = std::min(lowest_.load(), blob.start);
  highest_ = std::max(highest_.load(), blob.end);
  const uintptr_t start = blob.start;
  live_.emplace(start, std::move(blob));
}

void CodeMap::remove(uintptr_t start) {
  const std::lock_guard<std::mutex> lock(mutex_);
  const auto entry = live_.find(start);
  if (entry != live_.end()) retire(entry);
}

CodeMap::Blobs::iterator CodeMap::retire(Blobs::iterator entry) {
  const uint64_t now = monotonicNow();
  while (!retired_.empty() && retired_.front().until + kKeepUnloadedFor < now) retired_.pop_front();
  entry->second.until = now;
  retired_.push_back(std::move(entry->second));
  return live_.erase(entry);
}

// Code runs before the JVM announces it, so the right blob is the first that was still there, whenever it was loaded.
const CodeMap::Blob* CodeMap::find(uintptr_t pc, uint64_t time) const {
  const auto gone = [time](const Blob& blob) { return blob.until <= time; };
  for (auto blob = std::partition_point(retired_.begin(), retired_.end(), gone); blob != retired_.end(); ++blob) {
    if (pc >= blob->start && pc < blob->end) return &*blob;
  }
  auto entry = live_.upper_bound(pc);
  if (entry == live_.begin()) return nullptr;
  --entry;
  return pc < entry->second.end ? &entry->second : nullptr;
}

CodeMap::Kind CodeMap::resolve(uintptr_t pc, uint64_t time, std::vector<Frame>& frames) {
  const std::lock_guard<std::mutex> lock(mutex_);
  const Blob* blob = find(pc, time);
  if (blob == nullptr) {
    frames.push_back({pc, kNativeFrame});
    return Kind::kNative;
  }
  if (blob->name != nullptr) {
    frames.push_back({reinterpret_cast<uintptr_t>(blob->name->c_str()), kStubFrame});
    return inInterpreter(pc) ? Kind::kInterpreter : Kind::kStub;
  }
  // An interrupt lands after the instruction that took the time, so a mark at `pc` itself is the one to take.
  const auto before = [&](const Mark& mark) { return blob->start + mark.offset < pc; };
  const auto mark = std::partition_point(blob->marks.begin(), blob->marks.end(), before);
  if (mark == blob->marks.end()) {
    frames.push_back({reinterpret_cast<uintptr_t>(blob->method), -1});
    return Kind::kCompiled;
  }
  for (int32_t scope = mark->scope; scope >= 0; scope = blob->scopes[scope].caller) {
    frames.push_back({reinterpret_cast<uintptr_t>(blob->scopes[scope].method), blob->scopes[scope].bci});
  }
  return Kind::kCompiled;
}

}  // namespace tailorprof
