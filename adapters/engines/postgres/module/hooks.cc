// The module's entry: hooks that tell which phase of which statement a backend is in.
#include <unistd.h>

#include "connection.h"
#include "description.h"
#include "sampler.h"

#pragma GCC visibility push(default)
extern "C" {
PG_MODULE_MAGIC;
void _PG_init();
}
#pragma GCC visibility pop

namespace {

// Relative to the data directory, so only the server's user and root can record a whole server.
constexpr const char* kServerRecorder = "pg_stat_tmp/tailorprof";
constexpr int64 kLookMicroseconds = 100'000;

char* sessionRecorder = nullptr;
TimestampTz lastLook = 0;
// Counts this backend's recordings, since a cursor can outlive one.
uint32 recording = 0;

uint64 preparedText = 0;
uint64 preparationTime = 0;
TimestampTz lastTimedMessage = 0;

// The plan of the client's statement, while it runs.
uint64 outermostPlan = 0;
// The client's last statement, which a commit is billed to.
RunId committer;
Part committing;
uint64 commitStart;

post_parse_analyze_hook_type nextAnalyze;
planner_hook_type nextPlanner;
ExecutorStart_hook_type nextStart;
ExecutorRun_hook_type nextRun;
ExecutorFinish_hook_type nextFinish;
ExecutorEnd_hook_type nextEnd;
ProcessUtility_hook_type nextUtility;

bool lookForRecorder() {
  const int savedErrno = errno;
  stopSampling();
  const bool found = startSampling(sessionRecorder && *sessionRecorder ? sessionRecorder : kServerRecorder);
  static bool stopsAtExit = false;
  if (found && !stopsAtExit) on_proc_exit([](int, Datum) { stopSampling(); }, 0);
  stopsAtExit |= found;
  recording++;
  committer = {};
  errno = savedErrno;
  return found;
}

// While nobody records, this is all that the module does: it tries to open one file, ten times a second at most.
bool isRecorded() {
  if (recorder::isOpen) return true;
  const TimestampTz now = GetCurrentStatementStartTimestamp();
  if (now >= lastLook && now - lastLook < kLookMicroseconds) return false;
  lastLook = now;
  return lookForRecorder();
}

Part phase(Phase kind, RunId* id = nullptr) {
  Part part{};
  part.node = kind;
  part.id = id;
  return part;
}

// Adds the time that `work` took to `elapsed`, also if it fails.
template <typename Work>
void within(Part& part, uint64& elapsed, Work work) {
  Part* const outer = current;
  const uint64 outerPlan = outermostPlan;
  const uint64 start = monotonicNow();
  if (outerPlan == 0 && part.id) outermostPlan = part.id->plan;
  pg_compiler_barrier();
  current = &part;
  PG_TRY();
  work();
  PG_FINALLY();
  current = outer;
  outermostPlan = outerPlan;
  elapsed += monotonicNow() - start;
  PG_END_TRY();
}

// Parsing and planning come before their run has an id, so the recorder is told afterwards whose samples they were.
void notePrepared(const char* source, bool wasParsed) {
  if (!hasLooseSamples) return;
  hasLooseSamples = false;
  preparedText = hashOfSource(source);
  const uint32 message = wasParsed ? static_cast<uint32>(GetCurrentStatementStartTimestamp()) : 0;
  tell(RecordType::kPrepared, Prepared{preparedText, message});
}

// No hook comes before the parser, so the first statement of a message is timed from the message's arrival.
void timeFromMessage() {
  const TimestampTz message = GetCurrentStatementStartTimestamp();
  if (current != &outside || message == lastTimedMessage || !debug_query_string) return;
  lastTimedMessage = message;
  preparationTime = 1000 * Max(GetCurrentTimestamp() - message, 0);
}

void beginRun(Run* run, const PlannedStmt* statement, const char* source, bool hasParameters, const char* command) {
  run->recording = recording;
  run->elapsed = preparationTime;
  run->id.start = monotonicNow() - preparationTime;
  preparationTime = 0;
  if (IsParallelWorker()) {
    tell(RecordType::kLaunch, RunOfText{{}, hashOfSource(source), monotonicNow()});
    return tellOfBinaries();
  }
  identify(run, statementText(source, statement), hasParameters, outermostPlan, command);
  if (preparedText == 0 || preparedText != hashOfSource(source)) return;
  tell(RecordType::kClaim, RunOfText{run->id, preparedText, 0});
  preparedText = 0;
}

void endRun(Run* run) {
  if (run->recording != recording || !recorder::isOpen) return;
  run->id.isSingle |= run->elapsed > kSingleRunNanoseconds;
  addRuns(run->id, 1, run->elapsed, run);
  if (outermostPlan == 0 || outermostPlan == run->id.plan) committer = run->id;
}

Run* beginExecution(QueryDesc* query) {
  // What a function does in parallel mode is billed to the expression that calls it.
  if (IsParallelWorker() ? current != &outside : !mayDescribePlans()) return nullptr;
  auto* run = static_cast<Run*>(MemoryContextAllocZero(query->estate->es_query_cxt, sizeof(Run)));
  run->query = query;
  // The executor's memory goes however the statement ends, also by an error, a cancel or a rollback.
  run->onFree.arg = run;
  run->onFree.func = [](void* freed) {
    forgetRun(static_cast<Run*>(freed));
    endRun(static_cast<Run*>(freed));
  };
  MemoryContextRegisterResetCallback(query->estate->es_query_cxt, &run->onFree);
  wrapRun(run);
  const bool hasParameters = query->params && query->params->numParams > 0;
  beginRun(run, query->plannedstmt, query->sourceText, hasParameters, nullptr);
  return run;
}

void onAnalyzed(ParseState* parser, Query* query, JumbleState* jumble) {
  if (nextAnalyze) nextAnalyze(parser, query, jumble);
  if (isRecorded() && current == &outside) notePrepared(parser->p_sourcetext, true);
}

PlannedStmt* onPlan(Query* query, const char* source, int options, ParamListInfo parameters) {
  if (!isRecorded()) return nextPlanner(query, source, options, parameters);
  PlannedStmt* volatile planned = nullptr;
  Part planning = phase(kPlanning, IsInParallelMode() ? current->id : nullptr);
  within(planning, preparationTime, [&] { planned = nextPlanner(query, source, options, parameters); });
  notePrepared(source, false);
  return planned;
}

// A server can be built for a JIT that is not installed.
bool hasCompiler() {
  static int isInstalled = -1;
  if (isInstalled < 0) isInstalled = access(psprintf("%s/%s.so", pkglib_path, jit_provider), F_OK) == 0;
  return isInstalled;
}

void onStart(QueryDesc* query, int flags) {
  if (!isRecorded() || (IsInParallelMode() && current != &outside)) return nextStart(query, flags);
  // With the JIT, nearly all of this is loading LLVM and generating code for it.
  const bool compiles = jit_enabled && query->plannedstmt->jitFlags & PGJIT_PERFORM && hasCompiler();
  Part starting = phase(compiles ? kCompiling : kStarting);
  within(starting, preparationTime, [&] { nextStart(query, flags); });
  if (compiles) watchCompiler();
  timeFromMessage();
  notePrepared(query->sourceText, false);
  // COPY reports its progress by the time that its query runs, and no plan can be described then.
  if (query->dest->mydest == DestCopyOut) beginExecution(query);
}

template <typename... Rest>
void onRun(QueryDesc* query, Rest... rest) {
  Run* run = runOf(query->estate);
  if (!run && isRecorded()) run = beginExecution(query);
  if (!run) return nextRun(query, rest...);
  within(run->sending, run->elapsed, [&] { nextRun(query, rest...); });
}

void onFinish(QueryDesc* query) {
  Run* run = runOf(query->estate);
  if (!run) return nextFinish(query);
  Part finishing = phase(kFinishing, &run->id);
  within(finishing, run->elapsed, [&] { nextFinish(query); });
}

void onEnd(QueryDesc* query) {
  Run* run = runOf(query->estate);
  if (!run) return nextEnd(query);
  // The run is freed meanwhile.
  RunId id = run->id;
  uint64 elapsed = 0;
  Part ending = phase(kEnding, &id);
  within(ending, elapsed, [&] { nextEnd(query); });
}

// These only hand a query to the executor, which makes a run of it.
bool isWrapper(const Node* statement) {
  if (IsA(statement, CopyStmt)) return reinterpret_cast<const CopyStmt*>(statement)->query != nullptr;
  return IsA(statement, PrepareStmt) || IsA(statement, ExecuteStmt) || IsA(statement, FetchStmt) ||
         IsA(statement, DeclareCursorStmt) || IsA(statement, ExplainStmt) || IsA(statement, CreateTableAsStmt);
}

void onUtility(PlannedStmt* statement, const char* source, bool isReadOnly, ProcessUtilityContext context,
               ParamListInfo parameters, QueryEnvironment* environment, DestReceiver* receiver,
               QueryCompletion* completion) {
  const auto next = [&] {
    nextUtility(statement, source, isReadOnly, context, parameters, environment, receiver, completion);
  };
  const Node* command = statement->utilityStmt;
  if (!isRecorded() || context == PROCESS_UTILITY_SUBCOMMAND || isWrapper(command) || IsInParallelMode()) return next();
  Run run{};
  timeFromMessage();
  beginRun(&run, statement, source, false, GetCommandTagName(CreateCommandTag(statement->utilityStmt)));
  Part utility = phase(kUtility, &run.id);
  PG_TRY();
  within(utility, run.elapsed, next);
  PG_FINALLY();
  endRun(&run);
  PG_END_TRY();
}

void onTransaction(XactEvent event, void*) {
  if (event == XACT_EVENT_PRE_COMMIT && current == &outside && committer.plan != 0 && recorder::isOpen) {
    commitStart = monotonicNow();
    committing = phase(kCommitting, &committer);
    pg_compiler_barrier();
    current = &committing;
  } else if (event == XACT_EVENT_COMMIT || event == XACT_EVENT_ABORT) {
    if (current == &committing) {
      current = &outside;
      addRuns(committer, 0, monotonicNow() - commitStart, nullptr);
    }
    committer = {};
  }
}

template <typename Hook>
Hook chain(Hook& hook, Hook ours, Hook standard) {
  const Hook next = hook ? hook : standard;
  hook = ours;
  return next;
}

}  // namespace

void _PG_init() {
  // A server that has the module preloaded may be sent a second copy for one session.
  void** loaded = find_rendezvous_variable("tailorprof");
  if (*loaded) return;
  *loaded = &recording;
  DefineCustomStringVariable("tailorprof.recorder", "Where the recorder of this session listens.", nullptr,
                             &sessionRecorder, "", PGC_SUSET, GUC_NO_SHOW_ALL | GUC_SUPERUSER_ONLY, nullptr, nullptr,
                             nullptr);
  nextAnalyze = chain<post_parse_analyze_hook_type>(post_parse_analyze_hook, onAnalyzed, nullptr);
  nextPlanner = chain(planner_hook, onPlan, standard_planner);
  nextStart = chain(ExecutorStart_hook, onStart, standard_ExecutorStart);
  nextRun = chain<ExecutorRun_hook_type>(ExecutorRun_hook, onRun, standard_ExecutorRun);
  nextFinish = chain(ExecutorFinish_hook, onFinish, standard_ExecutorFinish);
  nextEnd = chain(ExecutorEnd_hook, onEnd, standard_ExecutorEnd);
  nextUtility = chain(ProcessUtility_hook, onUtility, standard_ProcessUtility);
  RegisterXactCallback(onTransaction, nullptr);
  // The first statement may wait for a lock before any hook is called.
  if (IsUnderPostmaster && !IsParallelWorker() && *sessionRecorder) lookForRecorder();
}
