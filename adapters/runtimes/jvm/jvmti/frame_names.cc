#include "frame_names.h"

#include <dlfcn.h>

#include "old_glibc.h"

namespace tailorprof {
namespace {

std::string take(jvmtiEnv* jvmti, char* text) {
  if (text == nullptr) return {};
  std::string copy = text;
  jvmti->Deallocate(reinterpret_cast<unsigned char*>(text));
  return copy;
}

jint lineOf(jvmtiEnv* jvmti, jmethodID method, jint bci) {
  jint count = 0;
  jvmtiLineNumberEntry* table = nullptr;
  if (jvmti->GetLineNumberTable(method, &count, &table) != JVMTI_ERROR_NONE) return 0;
  // A prologue has a negative index, and counts as the first statement. The table is in no particular order.
  const jlocation location = bci < 0 ? 0 : bci;
  jvmtiLineNumberEntry best{-1, 0};
  for (jint index = 0; index < count; index++) {
    const jvmtiLineNumberEntry& entry = table[index];
    if (entry.start_location <= location && entry.start_location >= best.start_location) best = entry;
  }
  jvmti->Deallocate(reinterpret_cast<unsigned char*>(table));
  return best.line_number;
}

FrameName nativeName(uintptr_t address) {
  FrameName result;
  Dl_info info{};
  if (dladdr(reinterpret_cast<void*>(address), &info) == 0) return result;
  if (info.dli_sname != nullptr) result.name = info.dli_sname;
  if (info.dli_fname != nullptr) result.file = info.dli_fname;
  return result;
}

}  // namespace

FrameName nameOf(jvmtiEnv* jvmti, const Frame& frame) {
  if (frame.bci == kNativeFrame) return nativeName(frame.method);
  FrameName result;
  if (frame.bci == kStubFrame) {
    result.name = reinterpret_cast<const char*>(frame.method);
    return result;
  }
  auto* method = reinterpret_cast<jmethodID>(frame.method);
  jclass owner = nullptr;
  if (method == nullptr || jvmti->GetMethodDeclaringClass(method, &owner) != JVMTI_ERROR_NONE) return result;
  char* signature = nullptr;
  char* name = nullptr;
  char* file = nullptr;
  jvmti->GetClassSignature(owner, &signature, nullptr);
  jvmti->GetMethodName(method, &name, nullptr, nullptr);
  jvmti->GetSourceFileName(owner, &file);
  return {take(jvmti, signature), take(jvmti, name), take(jvmti, file), lineOf(jvmti, method, frame.bci)};
}

}  // namespace tailorprof
