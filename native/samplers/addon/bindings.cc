// The addon's JavaScript face. native/samplers/addon.ts declares its types.
#include <napi.h>

#include "attachment.h"
#include "child-process.h"
#include "own-symbols.h"
#include "perf-sampler.h"
#include "poll-sampler.h"
#include "sample-store.h"
#include "signal-sampler.h"

namespace tailorprof {
namespace {

using Call = Napi::CallbackInfo;

// A failed system call becomes an Error with its `errno` and `call`.
template <typename Work>
void translatingErrors(Napi::Env env, Work work) {
  try {
    work();
  } catch (const Napi::Error&) {
    throw;
  } catch (const std::system_error& failure) {
    Napi::Error error = Napi::Error::New(env, failure.what());
    error.Set("errno", static_cast<double>(failure.code().value()));
    error.Set("call", std::string(failure.what(), std::strcspn(failure.what(), ":")));
    throw error;
  } catch (const std::exception& failure) {
    throw Napi::Error::New(env, failure.what());
  }
}

Settings settingsFrom(Napi::Value value) {
  const auto object = value.As<Napi::Object>();
  return {object.Get("frequency").ToNumber(), object.Get("registers").ToNumber(), object.Get("stacks").ToBoolean(),
          object.Get("stackBytes").ToNumber()};
}

std::optional<PerfEvent> eventFrom(Napi::Value value) {
  if (value.IsUndefined()) return std::nullopt;
  const auto object = value.As<Napi::Object>();
  return PerfEvent{object.Get("type").ToNumber(), object.Get("config").ToNumber().Uint32Value(),
                   object.Get("precision").ToNumber(), object.Get("kernel").ToBoolean(),
                   object.Get("dataAddress").ToBoolean()};
}

std::vector<std::string> stringsFrom(Napi::Value value) {
  const auto array = value.As<Napi::Array>();
  std::vector<std::string> strings;
  for (uint32_t index = 0; index < array.Length(); index++) strings.push_back(array.Get(index).ToString());
  return strings;
}

// Null if the batch has no such column.
template <typename Element>
Element* columnFrom(Napi::Value value, size_t length) {
  if (value.IsUndefined()) return nullptr;
  auto array = value.As<Napi::TypedArrayOf<Element>>();
  if (array.ElementLength() < length) throw Napi::RangeError::New(value.Env(), "A column is too short");
  return array.Data();
}

class Session : public Napi::ObjectWrap<Session> {
 public:
  static Napi::Function define(Napi::Env env) {
    return DefineClass(
        env, "Session",
        {InstanceMethod<&Session::addThread>("addThread"), InstanceMethod<&Session::removeThread>("removeThread"),
         InstanceMethod<&Session::setPaused>("setPaused"), InstanceMethod<&Session::stop>("stop")});
  }

  explicit Session(const Call& call) : ObjectWrap(call) {
    const std::string name = call[0].ToString();
    const Settings settings = settingsFrom(call[1]);
    const PerfEvent event = eventFrom(call[2]).value_or(PerfEvent{});
    store_ = std::make_shared<SampleStore>(settings.registerCount(), event.dataAddress);
    translatingErrors(call.Env(), [&] {
      if (name == "poll") {
        sampler_ = std::make_unique<PollSampler>(settings, *store_);
      } else if (name == "signal") {
        sampler_ = std::make_unique<SignalSampler>(settings, TimerClock::kMonotonic, *store_);
      } else {
        sampler_ = std::make_unique<PerfSampler>(settings, event, *store_, throttled_);
      }
    });
  }

  void Finalize(Napi::BasicEnv env) override { Napi::MemoryManagement::AdjustExternalMemory(env, -reportedBytes_); }

  std::shared_ptr<const SampleStore> finishedStore() const {
    if (sampler_) throw Napi::Error::New(Env(), "Sampling has not stopped");
    return store_;
  }

 private:
  Sampler& running() {
    if (!sampler_) throw Napi::Error::New(Env(), "Sampling has stopped");
    return *sampler_;
  }

  void addThread(const Call& call) {
    bool lossless;
    const auto* word = reinterpret_cast<std::atomic<uint64_t>*>(call[2].As<Napi::BigInt>().Uint64Value(&lossless));
    translatingErrors(call.Env(), [&] { running().add({call[0].ToNumber(), call[1].ToNumber(), word}); });
  }

  void removeThread(const Call& call) { running().remove(call[0].ToNumber()); }

  void setPaused(const Call& call) { running().setPaused(call[0].ToBoolean()); }

  Napi::Value stop(const Call& call) {
    if (sampler_) {
      sampler_.reset();
      // Otherwise the garbage collector sees only a small object, and is in no hurry to free the samples.
      reportedBytes_ = static_cast<int64_t>(store_->bytes());
      Napi::MemoryManagement::AdjustExternalMemory(call.Env(), reportedBytes_);
    }
    Napi::Object totals = Napi::Object::New(call.Env());
    totals["samples"] = static_cast<double>(store_->count());
    totals["period"] = static_cast<double>(store_->totalPeriod());
    totals["lost"] = static_cast<double>(store_->lost());
    totals["throttled"] = static_cast<double>(throttled_);
    totals["full"] = store_->full();
    return totals;
  }

  std::shared_ptr<SampleStore> store_;
  uint64_t throttled_ = 0;
  int64_t reportedBytes_ = 0;
  std::unique_ptr<Sampler> sampler_;
};

class Reader : public Napi::ObjectWrap<Reader> {
 public:
  static Napi::Function define(Napi::Env env) {
    return DefineClass(env, "Reader", {InstanceMethod<&Reader::read>("read")});
  }

  explicit Reader(const Call& call)
      : ObjectWrap(call), store_(Session::Unwrap(call[0].As<Napi::Object>())->finishedStore()) {
    bool lossless;
    origin_ = call[1].As<Napi::BigInt>().Uint64Value(&lossless);
  }

 private:
  Napi::Value read(const Call& call) {
    const auto batch = call[0].As<Napi::Object>();
    const size_t length = std::min<uint64_t>(batch.Get("length").ToNumber().Uint32Value(), store_->count() - read_);
    auto* thread = columnFrom<int32_t>(batch.Get("thread"), length);
    auto* location = columnFrom<int32_t>(batch.Get("location"), length);
    auto* period = columnFrom<double>(batch.Get("period"), length);
    auto* time = columnFrom<double>(batch.Get("time"), length);
    auto* stack = columnFrom<int32_t>(batch.Get("stack"), length);
    auto* dataAddress = columnFrom<uint32_t>(batch.Get("dataAddress"), 2 * length);
    uint32_t* registers[kRegisterCount] = {};
    for (unsigned index = 0; index < store_->registerCount(); index++) {
      registers[index] = columnFrom<uint32_t>(call[1].As<Napi::Array>().Get(index), 2 * length);
    }

    for (size_t row = 0; row < length; row++) {
      const Sample sample = store_->next(position_);
      thread[row] = static_cast<int32_t>(sample.thread);
      location[row] = interner_.location(sample.ip, false);
      period[row] = static_cast<double>(sample.period);
      time[row] = static_cast<double>(static_cast<int64_t>(sample.time - origin_));
      if (stack) stack[row] = interner_.stack(sample);
      if (dataAddress) std::memcpy(dataAddress + 2 * row, &sample.dataAddress, 8);
      for (unsigned index = 0; index < store_->registerCount(); index++) {
        std::memcpy(registers[index] + 2 * row, sample.registers + index, 8);
      }
    }
    read_ += length;

    Napi::Object added = Napi::Object::New(call.Env());
    added["locations"] = takeLocations(call.Env());
    added["stacks"] = takeStacks(call.Env());
    return added;
  }

  Napi::Array takeLocations(Napi::Env env) {
    OwnSymbols& symbols = *env.GetInstanceData<OwnSymbols>();
    Napi::Array locations = Napi::Array::New(env);
    for (const auto& [address, returnAddress] : std::exchange(interner_.newLocations, {})) {
      const Description description = symbols.describe(address, returnAddress);
      Napi::Object location = Napi::Object::New(env);
      if (address != 0) location["address"] = Napi::BigInt::New(env, address);
      if (returnAddress) location["returnAddress"] = true;
      if (isKernelAddress(address)) location["kernel"] = true;
      if (!description.module.empty()) location["module"] = description.module;
      if (description.offset != 0) location["offset"] = static_cast<double>(description.offset);
      if (!description.buildId.empty()) location["buildId"] = description.buildId;
      if (!description.symbol.empty()) location["symbol"] = description.symbol;
      if (!description.linkageName.empty()) location["linkageName"] = description.linkageName;
      locations.Set(locations.Length(), location);
    }
    return locations;
  }

  Napi::Int32Array takeStacks(Napi::Env env) {
    const std::vector<int32_t> pairs = std::exchange(interner_.newStacks, {});
    Napi::Int32Array array = Napi::Int32Array::New(env, pairs.size());
    std::copy(pairs.begin(), pairs.end(), array.Data());
    return array;
  }

  std::shared_ptr<const SampleStore> store_;
  SampleStore::Position position_;
  uint64_t origin_ = 0, read_ = 0;
  Interner interner_;
};

class Child : public Napi::ObjectWrap<Child> {
 public:
  static Napi::Function define(Napi::Env env) {
    return DefineClass(
        env, "Child",
        {InstanceAccessor<&Child::pid>("pid"), InstanceAccessor<&Child::cpuTime>("cpuTime"),
         InstanceAccessor<&Child::kernelTime>("kernelTime"),
         InstanceAccessor<&Child::cpusWithoutEvent>("cpusWithoutEvent"),
         InstanceAccessor<&Child::fatalSignal>("fatalSignal"), InstanceMethod<&Child::exitStatus>("exitStatus"),
         InstanceMethod<&Child::stopSampling>("stopSampling")});
  }

  explicit Child(const Call& call) : ObjectWrap(call) {
    const ChildProcess::Command command{stringsFrom(call[0]), stringsFrom(call[1])};
    translatingErrors(
        call.Env(), [&] { process_.emplace(command, call[2].ToString(), settingsFrom(call[3]), eventFrom(call[4])); });
  }

 private:
  Napi::Value pid(const Call& call) { return Napi::Number::New(call.Env(), process_->pid()); }

  Napi::Value cpuTime(const Call& call) { return Napi::Number::New(call.Env(), process_->cpuTime()); }

  Napi::Value kernelTime(const Call& call) { return Napi::Number::New(call.Env(), process_->kernelTime()); }

  Napi::Value cpusWithoutEvent(const Call& call) {
    return Napi::Number::New(call.Env(), process_->feed().cpusWithoutEvent());
  }

  Napi::Value fatalSignal(const Call& call) { return Napi::Number::New(call.Env(), process_->fatalSignal()); }

  Napi::Value exitStatus(const Call& call) {
    const std::optional<int> status = process_->exitStatus();
    return status ? Napi::Number::New(call.Env(), *status) : call.Env().Undefined();
  }

  Napi::Value stopSampling(const Call& call) { return Napi::Boolean::New(call.Env(), process_->feed().stop()); }

  std::optional<ChildProcess> process_;
};

class Attached : public Napi::ObjectWrap<Attached> {
 public:
  static Napi::Function define(Napi::Env env) {
    return DefineClass(env, "Attached",
                       {InstanceAccessor<&Attached::refused>("refused"),
                        InstanceAccessor<&Attached::cpusWithoutEvent>("cpusWithoutEvent"),
                        InstanceMethod<&Attached::stopSampling>("stopSampling")});
  }

  explicit Attached(const Call& call) : ObjectWrap(call) {
    const auto ids = call[0].As<Napi::Int32Array>();
    const std::vector<pid_t> processes(ids.Data(), ids.Data() + ids.ElementLength());
    translatingErrors(call.Env(), [&] {
      attachment_.emplace(processes, call[1].ToString(), settingsFrom(call[2]), eventFrom(call[3]).value());
    });
  }

 private:
  Napi::Value refused(const Call& call) { return Napi::Number::New(call.Env(), attachment_->refused()); }

  Napi::Value cpusWithoutEvent(const Call& call) {
    return Napi::Number::New(call.Env(), attachment_->feed().cpusWithoutEvent());
  }

  Napi::Value stopSampling(const Call& call) { return Napi::Boolean::New(call.Env(), attachment_->feed().stop()); }

  std::optional<Attachment> attachment_;
};

Napi::Value probeEvent(const Call& call) {
  const int file = openPerfEvent(attributesOf(eventFrom(call[1]).value(), settingsFrom(call[0])), 0, -1);
  const int error = file < 0 ? errno : 0;
  if (file >= 0) close(file);
  return Napi::Number::New(call.Env(), error);
}

Napi::Value threadId(const Call& call) { return Napi::Number::New(call.Env(), currentThreadId()); }

Napi::Value cpuTime(const Call& call) {
  const clockid_t clock = cpuClockOf(call[0].ToNumber());
  if (clock_getres(clock, nullptr) != 0) return Napi::Number::New(call.Env(), -1);
  return Napi::Number::New(call.Env(), static_cast<double>(readClock(clock)));
}

Napi::Object initialize(Napi::Env env, Napi::Object exports) {
  env.SetInstanceData(new OwnSymbols);
  exports["Session"] = Session::define(env);
  exports["Reader"] = Reader::define(env);
  exports["Child"] = Child::define(env);
  exports["Attached"] = Attached::define(env);
  exports["probeEvent"] = Napi::Function::New<probeEvent>(env);
  exports["currentThreadId"] = Napi::Function::New<threadId>(env);
  exports["cpuTime"] = Napi::Function::New<cpuTime>(env);
  return exports;
}

}  // namespace

NODE_API_MODULE(samplers, initialize)

}  // namespace tailorprof
