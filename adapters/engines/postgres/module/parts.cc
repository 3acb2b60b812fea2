#include "parts.h"

#include "calls.h"
#include "statements.h"

Part outside = [] {
  Part part{};
  part.node = kOther;
  return part;
}();
Part* volatile current = &outside;
volatile bool pointersAreDoubted = false;

namespace {

constexpr int kBucketBits = 12;
Part* buckets[1 << kBucketBits];

Part*& bucketOf(const void* key) {
  return buckets[reinterpret_cast<uint64>(key) * 0x9e3779b97f4a7c15 >> (64 - kBucketBits)];
}

Part* find(const void* key) {
  Part* part = bucketOf(key);
  while (part && unlikely(part->key != key)) part = part->nextInBucket;
  return part;
}

void index(Part* part, Run* run, void* key, int32 node) {
  part->key = key;
  part->node = node;
  part->run = run;
  part->id = &run->id;
  part->nextInBucket = bucketOf(key);
  part->nextInRun = run->parts;
  bucketOf(key) = run->parts = part;
}

Part* newPart(Run* run) {
  return static_cast<Part*>(MemoryContextAllocZero(run->query->estate->es_query_cxt, sizeof(Part)));
}

void restorePointers(Run* run);

TupleTableSlot* callNode(PlanState* node) {
  Part* part = find(node);
  if (unlikely(pointersAreDoubted)) restorePointers(part->run);
  Part* outer = part->caller ? part->caller : current;
  current = part;
  TupleTableSlot* slot = part->realNode(node);
  current = outer;
  part->rows += !TupIsNull(slot);
  return slot;
}

// A Gather's first call gives each parallel hash join below it another function.
template <typename State>
TupleTableSlot* callGather(PlanState* node) {
  if (likely(reinterpret_cast<State*>(node)->initialized)) return callNode(node);
  Part* part = find(node);
  announceLaunch(part->run);
  Part* outer = current;
  current = part;
  pointersAreDoubted = true;
  TupleTableSlot* slot = part->realNode(node);
  current = outer;
  part->rows += !TupIsNull(slot);
  return slot;
}

Datum callList(ExprState* state, ExprContext* context, bool* isNull) {
  Part* part = find(state);
  for (const Call *call = part->calls, *end = call + part->callCount; call < end; call++) *call->isAhead = true;
  Part* outer = current;
  pg_compiler_barrier();
  current = part;
  const Datum result = part->realList(state, context, isNull);
  current = outer;
  // The first call checks or compiles the expression, and then names the function for all later ones.
  if (unlikely(state->evalfunc != callList)) {
    part->realList = state->evalfunc;
    state->evalfunc = callList;
  }
  return result;
}

void wrapList(Part* owner, ListKind kind, ExprState* state, void* source, int memberCount) {
  if (!state || memberCount > PG_INT16_MAX || find(state)) return;
  Part* part = newPart(owner->run);
  part->run = owner->run;
  part->list = kind;
  part->source = static_cast<Node*>(source);
  part->memberCount = memberCount;
  if (!findCalls(part, state)) return;
  index(part, owner->run, state, owner->node);
  part->realList = state->evalfunc;
  state->evalfunc = callList;
}

void wrapMembers(Part* owner, ListKind kind, ExprState* state) {
  if (!state || !state->expr || !IsA(state->expr, List)) return;
  wrapList(owner, kind, state, state->expr, list_length(reinterpret_cast<List*>(state->expr)));
}

void wrapAggregates(Part* owner, AggState* node) {
  for (int phase = 0; phase < node->numphases; phase++) {
    wrapList(owner, kAggregates, node->phases[phase].evaltrans, node, node->numtrans);
  }
}

// Hashing plain columns is the node's own work.
bool hasComputedKey(List* keys) {
  for (int key = 0; key < list_length(keys); key++) {
    if (!IsA(list_nth(keys, key), Var)) return true;
  }
  return false;
}

#if PG_VERSION_NUM >= 180000
void wrapKeys(Part* owner, ExprState* state, List* keys) {
  if (hasComputedKey(keys)) wrapList(owner, kHashKey, state, keys, 1);
}
#define OUTER_KEYS hj_OuterHash
#define INNER_KEYS hash_expr
#else
void wrapKeys(Part* owner, List* states, List* keys) {
  for (int key = 0; hasComputedKey(keys) && key < list_length(states); key++) {
    wrapList(owner, kHashKey, static_cast<ExprState*>(list_nth(states, key)), keys, 1);
  }
}
#define OUTER_KEYS hj_OuterHashKeys
#define INNER_KEYS hashkeys
#endif

void wrapLists(Part* part, PlanState* node) {
  wrapMembers(part, kFilter, node->qual);
  if (node->ps_ProjInfo) wrapMembers(part, kOutput, &node->ps_ProjInfo->pi_state);
  if (IsA(node, HashJoinState) || IsA(node, NestLoopState) || IsA(node, MergeJoinState)) {
    wrapMembers(part, kJoinFilter, reinterpret_cast<JoinState*>(node)->joinqual);
  }
  if (IsA(node, HashJoinState)) {
    wrapMembers(part, kHashCond, castNode(HashJoinState, node)->hashclauses);
    wrapKeys(part, castNode(HashJoinState, node)->OUTER_KEYS, castNode(HashJoin, node->plan)->hashkeys);
  }
  if (IsA(node, HashState)) wrapKeys(part, castNode(HashState, node)->INNER_KEYS, castNode(Hash, node->plan)->hashkeys);
  if (IsA(node, BitmapHeapScanState)) wrapMembers(part, kRecheck, castNode(BitmapHeapScanState, node)->bitmapqualorig);
  if (IsA(node, IndexScanState)) wrapMembers(part, kRecheck, castNode(IndexScanState, node)->indexqualorig);
  if (IsA(node, ResultState)) wrapMembers(part, kOneTime, castNode(ResultState, node)->resconstantqual);
  if (IsA(node, AggState)) wrapAggregates(part, castNode(AggState, node));
}

bool isBuilder(const PlanState* node) {
  return IsA(node, HashState) || IsA(node, BitmapIndexScanState) || IsA(node, BitmapAndState) ||
         IsA(node, BitmapOrState);
}

// A parallel hash join makes its first row behind our back, so its rows are counted as a builder's are.
bool isCountedByInstrument(const PlanState* node) {
  return isBuilder(node) || (IsA(node, HashJoinState) && node->plan->parallel_aware);
}

ExecProcNodeMtd wrapperFor(const PlanState* node) {
  if (IsA(node, GatherState)) return callGather<GatherState>;
  return IsA(node, GatherMergeState) ? callGather<GatherMergeState> : callNode;
}

void takePointer(Part* part, PlanState* node) {
  part->realNode = node->ExecProcNodeReal;
  ExecSetExecProcNode(node, wrapperFor(node));
}

void restorePointers(Run* run) {
  pointersAreDoubted = false;
  for (Part* part = run->parts; part; part = part->nextInRun) {
    if (!part->isWrapped) continue;
    auto* node = static_cast<PlanState*>(part->key);
    if (IsA(node, HashJoinState) && node->ExecProcNodeReal != callNode) takePointer(part, node);
    // A hash aggregate that spills compiles its aggregates again.
    if (IsA(node, AggState)) wrapAggregates(part, castNode(AggState, node));
  }
}

// The table or index that a node reads, which statements of one text may differ in.
Oid relationOf(PlanState* node) {
  if (IsA(node, IndexScanState)) return castNode(IndexScan, node->plan)->indexid;
  if (IsA(node, IndexOnlyScanState)) return castNode(IndexOnlyScan, node->plan)->indexid;
  if (IsA(node, BitmapIndexScanState)) return castNode(BitmapIndexScan, node->plan)->indexid;
  if (!IsA(node, SeqScanState)) return InvalidOid;
  return exec_rt_fetch(reinterpret_cast<Scan*>(node->plan)->scanrelid, node->state)->relid;
}

void wrapNode(Run* run, PlanState* node, Part* parent) {
  if (find(node)) return;
  Part* part = newPart(run);
  index(part, run, node, node->plan->plan_node_id);
  run->nodeCount++;
  const uint64 strategy = IsA(node, AggState) ? castNode(AggState, node)->aggstrategy : 0;
  run->shape = hash_combine64(
      hash_combine64(run->shape, uint64{relationOf(node)} << 32 | strategy << 16 | nodeTag(node)), part->node);
  // A builder's children return to the node that it builds for, where `locate` starts.
  if (parent) part->caller = parent->isWrapped ? parent : parent->caller;
  if (isCountedByInstrument(node) && !node->instrument) {
    MemoryContext outer = MemoryContextSwitchTo(node->state->es_query_cxt);
    node->instrument = InstrAlloc(1, INSTRUMENT_ROWS, false);
    MemoryContextSwitchTo(outer);
    part->hasOwnInstrument = true;
  }
  part->isWrapped = !isBuilder(node);
  if (part->isWrapped) {
    takePointer(part, node);
  } else if (parent) {
    node->instrument->need_timer = true;
    part->nextBuilder = parent->firstBuilder;
    parent->firstBuilder = part;
  }
  wrapLists(part, node);
  forEachChild(node, [&](PlanState* child) { wrapNode(run, child, subplanOf(node, child) ? nullptr : part); });
}

}  // namespace

void wrapRun(Run* run) {
  index(&run->sending, run, run->query->estate, kSending);
  wrapNode(run, run->query->planstate, nullptr);
  for (Part* part = run->parts; part; part = part->nextInRun) {
    run->shape = hash_combine64(run->shape, part->list << 16 | part->memberCount);
  }
}

void forgetRun(Run* run) {
  // Only an error outside all our hooks leaves the word behind.
  if (current->run == run) current = &outside;
  for (Part* part = run->parts; part; part = part->nextInRun) {
    Part** link = &bucketOf(part->key);
    while (*link != part) link = &(*link)->nextInBucket;
    *link = part->nextInBucket;
  }
}

Run* runOf(EState* executor) {
  Part* part = executor ? find(executor) : nullptr;
  return part ? part->run : nullptr;
}

double rowsOf(const Part* part) {
  const auto* node = static_cast<PlanState*>(part->key);
  if (!isCountedByInstrument(node)) return part->rows;
  // Under EXPLAIN ANALYZE, the leader's instrument gets the rows of its workers.
  if (IsParallelWorker() && !part->hasOwnInstrument) return 0;
  return node->instrument->ntuples + node->instrument->tuplecount;
}

void locate(const Part* part, Sample& sample) {
  for (const Part* builder = part->firstBuilder; builder;) {
    const bool isAtWork = !INSTR_TIME_IS_ZERO(static_cast<PlanState*>(builder->key)->instrument->starttime);
    if (isAtWork) part = builder;
    builder = isAtWork ? builder->firstBuilder : builder->nextBuilder;
  }
  sample.node = part->node;
  sample.list = part->list;
  sample.member = -1;
  for (int call = 0; call < part->callCount; call++) {
    if (!*part->calls[call].isAhead) sample.member = part->calls[call].member;
  }
}
