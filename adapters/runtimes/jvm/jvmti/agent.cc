// The native half of tailorprof.agent.LowLevelSampler. It is loaded into a running JVM, so it needs no start-up flag,
// and a machine that cannot load it loses only this sampler.
#include <jvmti.h>
#include <sys/resource.h>

#include <algorithm>
#include <cerrno>
#include <csignal>
#include <cstring>
#include <list>

#include "allocations.h"
#include "frame_names.h"
#include "thread_sampler.h"

namespace tailorprof {
namespace {

struct Agent {
  jvmtiEnv* jvmti = nullptr;
  jclass javaHalf = nullptr;
  jmethodID threadStarted = nullptr;
  jmethodID threadEnded = nullptr;
  int signal = 0;
  CodeMap code;
  Allocations allocations;
  std::mutex mutex;
  std::list<ThreadSampler> threads;
};

// Never destroyed: the JVM's threads go on posting events while the process exits.
Agent& agent = *new Agent;

__attribute__((tls_model("initial-exec"))) thread_local ThreadSampler* volatile current;

void onSignal(int, siginfo_t*, void* context) {
  const int savedErrno = errno;
  if (current != nullptr) current->sample(*static_cast<ucontext_t*>(context), agent.code);
  errno = savedErrno;
}

// Takes a signal that nothing in this process uses. Other profilers take SIGPROF and SIGVTALRM without looking.
bool takeSignal() {
  for (const int signal : {SIGSTKFLT, SIGPWR, SIGVTALRM}) {
    struct sigaction action {};
    if (sigaction(signal, nullptr, &action) != 0 || action.sa_handler != SIG_DFL) continue;
    action.sa_sigaction = onSignal;
    action.sa_flags = SA_SIGINFO | SA_RESTART;
    agent.signal = signal;
    return sigaction(signal, &action, nullptr) == 0;
  }
  return false;
}

// A signal handler cannot make method ids, so each class gets them when it is prepared.
void JNICALL onClassPrepare(jvmtiEnv* jvmti, JNIEnv*, jthread, jclass prepared) {
  jint count = 0;
  jmethodID* methods = nullptr;
  if (jvmti->GetClassMethods(prepared, &count, &methods) != JVMTI_ERROR_NONE) return;
  jvmti->Deallocate(reinterpret_cast<unsigned char*>(methods));
}

void callJava(JNIEnv* jni, jmethodID method) {
  if (jni->ExceptionCheck() == JNI_TRUE) return;
  jni->CallStaticVoidMethod(agent.javaHalf, method);
  jni->ExceptionClear();
}

void JNICALL onThreadEnd(jvmtiEnv*, JNIEnv* jni, jthread) {
  ThreadSampler* sampler = current;
  if (sampler == nullptr) return;
  sampler->pause();
  callJava(jni, agent.threadEnded);
  current = nullptr;
  sampler->ended = true;
}

bool listen(JNIEnv* jni) {
  jvmtiEnv* jvmti = agent.jvmti;
  jvmtiCapabilities capabilities{};
  // Listening for compiled methods also turns DebugNonSafepoints on, for all that is compiled from now.
  capabilities.can_generate_compiled_method_load_events = 1;
  capabilities.can_get_line_numbers = 1;
  capabilities.can_get_source_file_name = 1;
  if (jvmti->AddCapabilities(&capabilities) != JVMTI_ERROR_NONE) return false;

  jvmtiEventCallbacks callbacks{};
  // HotSpot walks no stack from a signal handler unless someone listens for loaded classes.
  callbacks.ClassLoad = [](jvmtiEnv*, JNIEnv*, jthread, jclass) {};
  callbacks.ClassPrepare = onClassPrepare;
  callbacks.ThreadStart = [](jvmtiEnv*, JNIEnv* started, jthread) { callJava(started, agent.threadStarted); };
  callbacks.ThreadEnd = onThreadEnd;
  callbacks.CompiledMethodLoad = [](jvmtiEnv*, jmethodID method, jint size, const void* start, jint,
                                    const jvmtiAddrLocationMap*, const void* compileInfo) {
    agent.code.addMethod(method, reinterpret_cast<uintptr_t>(start), size, compileInfo);
  };
  callbacks.CompiledMethodUnload = [](jvmtiEnv*, jmethodID, const void* start) {
    agent.code.remove(reinterpret_cast<uintptr_t>(start));
  };
  callbacks.DynamicCodeGenerated = [](jvmtiEnv*, const char* name, const void* start, jint size) {
    agent.code.addStub(name, reinterpret_cast<uintptr_t>(start), size);
  };
#ifdef JNI_VERSION_10
  callbacks.SampledObjectAlloc = [](jvmtiEnv* own, JNIEnv*, jthread, jobject, jclass, jlong size) {
    if (current != nullptr && current->isRunning()) agent.allocations.add(own, current->threadId(), size);
  };
#endif
  jvmti->SetEventCallbacks(&callbacks, sizeof callbacks);
  for (const jvmtiEvent event :
       {JVMTI_EVENT_CLASS_LOAD, JVMTI_EVENT_CLASS_PREPARE, JVMTI_EVENT_THREAD_START, JVMTI_EVENT_THREAD_END,
        JVMTI_EVENT_COMPILED_METHOD_LOAD, JVMTI_EVENT_COMPILED_METHOD_UNLOAD, JVMTI_EVENT_DYNAMIC_CODE_GENERATED}) {
    if (jvmti->SetEventNotificationMode(JVMTI_ENABLE, event, nullptr) != JVMTI_ERROR_NONE) return false;
  }

  jint count = 0;
  jclass* classes = nullptr;
  if (jvmti->GetLoadedClasses(&count, &classes) != JVMTI_ERROR_NONE) return false;
  for (jint index = 0; index < count; index++) {
    onClassPrepare(jvmti, jni, nullptr, classes[index]);
    jni->DeleteLocalRef(classes[index]);
  }
  jvmti->Deallocate(reinterpret_cast<unsigned char*>(classes));
  jvmti->GenerateEvents(JVMTI_EVENT_DYNAMIC_CODE_GENERATED);
  jvmti->GenerateEvents(JVMTI_EVENT_COMPILED_METHOD_LOAD);
  return true;
}

// Returns why sampling cannot work here, or nothing.
std::string setUp(JNIEnv* jni, jclass javaHalf) {
  JavaVM* vm = nullptr;
  if (jni->GetJavaVM(&vm) != JNI_OK ||
      vm->GetEnv(reinterpret_cast<void**>(&agent.jvmti), JVMTI_VERSION_1_0) != JNI_OK) {
    return "this JVM has no JVMTI";
  }
  agent.javaHalf = static_cast<jclass>(jni->NewGlobalRef(javaHalf));
  agent.threadStarted = jni->GetStaticMethodID(javaHalf, "threadStarted", "()V");
  agent.threadEnded = jni->GetStaticMethodID(javaHalf, "threadEnded", "()V");
  if (!setUpStackWalker()) return "this JVM cannot walk stacks from a signal handler";
  if (!takeSignal()) return "other profilers have taken all suitable signals";
  if (!openTimerClock(agent.signal)) return std::string("timer_create: ") + std::strerror(errno);
  return listen(jni) ? "" : "this JVM does not report compiled code";
}

// Each perf_event clock takes one of the program's file descriptors. Idle pools can hold hundreds of threads, and those
// that start after the clocks have run out get timers, which cannot beat the kernel's tick.
size_t mostPerfClocks() {
  constexpr size_t kAlwaysAllowed = 256;
  constexpr size_t kDescriptorsPerClock = 8;
  rlimit descriptors{};
  getrlimit(RLIMIT_NOFILE, &descriptors);
  return std::max<size_t>(kAlwaysAllowed, descriptors.rlim_cur / kDescriptorsPerClock);
}

bool attach(const JavaThread& thread, bool usePerf) {
  const std::lock_guard<std::mutex> lock(agent.mutex);
  auto clock = usePerf && agent.threads.size() < mostPerfClocks() ? openPerfClock(agent.signal) : nullptr;
  if (!clock) clock = openTimerClock(agent.signal);
  if (!clock) return false;
  current = &agent.threads.emplace_back(thread, std::move(clock));
  return true;
}

// Needs Java 11, and no other agent may be sampling allocations.
bool sampleAllocations([[maybe_unused]] bool wanted) {
#ifdef JNI_VERSION_10
  jvmtiCapabilities capabilities{};
  capabilities.can_generate_sampled_object_alloc_events = 1;
  const jvmtiEventMode mode = wanted ? JVMTI_ENABLE : JVMTI_DISABLE;
  return agent.jvmti->AddCapabilities(&capabilities) == JVMTI_ERROR_NONE &&
         agent.jvmti->SetHeapSamplingInterval(Allocations::kInterval) == JVMTI_ERROR_NONE &&
         agent.jvmti->SetEventNotificationMode(mode, JVMTI_EVENT_SAMPLED_OBJECT_ALLOC, nullptr) == JVMTI_ERROR_NONE;
#else
  return false;
#endif
}

jlongArray toJava(JNIEnv* jni, const std::vector<jlong>& words) {
  const auto size = static_cast<jsize>(words.size());
  jlongArray result = jni->NewLongArray(size);
  if (result != nullptr) jni->SetLongArrayRegion(result, 0, size, words.data());
  return result;
}

// The first word counts lost samples.
std::vector<jlong> drain() {
  std::vector<jlong> words{0};
  const std::lock_guard<std::mutex> lock(agent.mutex);
  for (auto thread = agent.threads.begin(); thread != agent.threads.end();) {
    const bool ended = thread->ended;
    thread->drain(agent.code, words);
    words[0] += static_cast<jlong>(thread->takeLost());
    thread = ended ? agent.threads.erase(thread) : std::next(thread);
  }
  return words;
}

}  // namespace

extern "C" {

JNIEXPORT jstring JNICALL Java_tailorprof_agent_LowLevelSampler_setUp(JNIEnv* jni, jclass javaHalf) {
  static const std::string obstacle = setUp(jni, javaHalf);
  return obstacle.empty() ? nullptr : jni->NewStringUTF(obstacle.c_str());
}

JNIEXPORT jstring JNICALL Java_tailorprof_agent_LowLevelSampler_perfObstacle(JNIEnv* jni, jclass) {
  return openPerfClock(agent.signal) ? nullptr : jni->NewStringUTF(std::strerror(errno));
}

JNIEXPORT jboolean JNICALL Java_tailorprof_agent_LowLevelSampler_resume(JNIEnv* jni, jclass, jobject thread,
                                                                        jlong threadId, jlong period,
                                                                        jboolean usePerf) {
  if (current == nullptr && !attach({jni, threadId, findFrameAnchor(jni, thread)}, usePerf == JNI_TRUE))
    return JNI_FALSE;
  current->start(period);
  return JNI_TRUE;
}

JNIEXPORT void JNICALL Java_tailorprof_agent_LowLevelSampler_pause(JNIEnv*, jclass) {
  if (current != nullptr) current->pause();
}

JNIEXPORT void JNICALL Java_tailorprof_agent_LowLevelSampler_haltAll(JNIEnv*, jclass) {
  const std::lock_guard<std::mutex> lock(agent.mutex);
  for (ThreadSampler& thread : agent.threads) thread.halt();
}

JNIEXPORT jboolean JNICALL Java_tailorprof_agent_LowLevelSampler_switchAllocations(JNIEnv*, jclass, jboolean on) {
  return sampleAllocations(on == JNI_TRUE) ? JNI_TRUE : JNI_FALSE;
}

JNIEXPORT jlongArray JNICALL Java_tailorprof_agent_LowLevelSampler_takeSamples(JNIEnv* jni, jclass) {
  return toJava(jni, drain());
}

JNIEXPORT jlongArray JNICALL Java_tailorprof_agent_LowLevelSampler_takeAllocations(JNIEnv* jni, jclass) {
  return toJava(jni, agent.allocations.take());
}

JNIEXPORT jlongArray JNICALL Java_tailorprof_agent_LowLevelSampler_walk(JNIEnv* jni, jclass, jobject thread) {
  std::vector<jlong> words;
  appendStack(agent.jvmti, thread, words);
  return toJava(jni, words);
}

JNIEXPORT jint JNICALL Java_tailorprof_agent_LowLevelSampler_describe(JNIEnv* jni, jclass, jlong method, jint bci,
                                                                      jobjectArray parts) {
  const FrameName name = nameOf(agent.jvmti, {static_cast<uintptr_t>(method), bci});
  jsize index = 0;
  for (const std::string* part : {&name.classSignature, &name.name, &name.file}) {
    jstring text = jni->NewStringUTF(part->c_str());
    if (text == nullptr) break;
    jni->SetObjectArrayElement(parts, index++, text);
  }
  return name.line;
}

}  // extern "C"
}  // namespace tailorprof
