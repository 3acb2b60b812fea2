#include "frame_anchor.h"

#include <dlfcn.h>

#include <cstring>

#include "old_glibc.h"

namespace tailorprof {
namespace {

template <typename Value>
Value read(const void* base, uint64_t offset = 0) {
  Value value;
  std::memcpy(&value, static_cast<const char*>(base) + offset, sizeof value);
  return value;
}

// -1 if HotSpot does not describe the field.
int64_t offsetOf(const char* type, const char* field) {
  const void* entries = jvmSymbol("gHotSpotVMStructs");
  const void* stride = jvmSymbol("gHotSpotVMStructEntryArrayStride");
  const void* typeAt = jvmSymbol("gHotSpotVMStructEntryTypeNameOffset");
  const void* fieldAt = jvmSymbol("gHotSpotVMStructEntryFieldNameOffset");
  const void* offsetAt = jvmSymbol("gHotSpotVMStructEntryOffsetOffset");
  if (!entries || !stride || !typeAt || !fieldAt || !offsetAt) return -1;
  for (const char* entry = read<const char*>(entries);; entry += read<uint64_t>(stride)) {
    const char* entryType = read<const char*>(entry, read<uint64_t>(typeAt));
    const char* entryField = read<const char*>(entry, read<uint64_t>(fieldAt));
    if (entryType == nullptr || entryField == nullptr) return -1;
    if (std::strcmp(entryType, type) == 0 && std::strcmp(entryField, field) == 0) {
      return read<int64_t>(entry, read<uint64_t>(offsetAt));
    }
  }
}

}  // namespace

void* jvmSymbol(const char* name) {
  static void* const jvm = dlopen("libjvm.so", RTLD_LAZY | RTLD_NOLOAD);
  return dlsym(jvm, name);
}

FrameAnchor findFrameAnchor(JNIEnv* jni, jobject thread) {
  static const int64_t anchor = offsetOf("JavaThread", "_anchor");
  static const int64_t sp = offsetOf("JavaFrameAnchor", "_last_Java_sp");
  static const int64_t pc = offsetOf("JavaFrameAnchor", "_last_Java_pc");
  static const int64_t fp = offsetOf("JavaFrameAnchor", "_last_Java_fp");
  jfieldID address = jni->GetFieldID(jni->FindClass("java/lang/Thread"), "eetop", "J");
  jni->ExceptionClear();
  const jlong javaThread = address == nullptr ? 0 : jni->GetLongField(thread, address);
  if (javaThread == 0 || anchor < 0 || sp < 0 || pc < 0 || fp < 0) return {};
  const auto at = [&](int64_t offset) { return reinterpret_cast<volatile uintptr_t*>(javaThread + anchor + offset); };
  return {at(sp), at(pc), at(fp)};
}

}  // namespace tailorprof
