#include "description.h"

#include "sampler.h"

namespace {

constexpr int kLongestStatement = 16 << 10;

struct Writer {
  const Run* run;
  StringInfo json;
  ExplainState* explain;
  // By node id.
  List** listsOf;
  Bitmapset* written;
};

void writeText(StringInfo json, const char* key, const char* text) {
  appendStringInfo(json, ",\"%s\":", key);
  escape_json(json, text);
}

void writeMember(Writer& writer, const Part* list, int member, List* context) {
  void* source = list->source;
  if (list->list == kAggregates) {
    // Aggregates with the same input may share one state.
    const auto* node = static_cast<AggState*>(source);
    List* sharing = NIL;
    for (int index = 0; index < node->numaggs; index++) {
      if (node->peragg[index].transno == member) sharing = lappend(sharing, node->peragg[index].aggref);
    }
    source = sharing;
  } else if (list->list != kHashKey) {
    source = list_nth(static_cast<List*>(source), member);
  }
  appendStringInfo(writer.json, "%s{\"startsUnseen\":%d", member > 0 ? "," : "", list->startsUnseen[member]);
  if (list->list == kOutput) {
    const auto* column = static_cast<TargetEntry*>(source);
    if (column->resname) writeText(writer.json, "column", column->resname);
    source = column->expr;
  }
  const bool qualifies = list_length(writer.run->query->plannedstmt->rtable) > 1;
  writeText(writer.json, "text", deparse_expression(static_cast<Node*>(source), context, qualifies, false));
  bool calls = false;
  for (int call = 0; call < list->callCount; call++) calls |= list->calls[call].member == member;
  appendStringInfo(writer.json, ",\"calls\":%d}", calls);
}

void writeNode(Writer& writer, PlanState* node, List* ancestors) {
  const int id = node->plan->plan_node_id;
  if (bms_is_member(id, writer.written)) return;
  StringInfo json = writer.json;
  if (!IsA(node, GatherState) || !castNode(Gather, node->plan)->invisible) {
    appendStringInfo(json, "%s{\"id\":%d,\"lists\":[", writer.written ? "," : "", id);
    writer.written = bms_add_member(writer.written, id);
    for (int index = 0; index < list_length(writer.listsOf[id]); index++) {
      const auto* list = static_cast<Part*>(list_nth(writer.listsOf[id], index));
      List* context = set_deparse_context_plan(writer.explain->deparse_cxt, node->plan, ancestors);
      appendStringInfo(json, "%s{\"kind\":%d,\"members\":[", index > 0 ? "," : "", list->list);
      for (int member = 0; member < list->memberCount; member++) writeMember(writer, list, member, context);
      appendStringInfoString(json, "]}");
    }
    appendStringInfoString(json, "]}");
  }
  forEachChild(node, [&](PlanState* child) {
    List* above = lcons(node->plan, list_copy(ancestors));
    SubPlan* subplan = subplanOf(node, child);
    writeNode(writer, child, subplan ? lcons(subplan, above) : above);
  });
}

void writePlan(const Run* run, StringInfo json) {
  ExplainState* explain = NewExplainState();
  explain->format = EXPLAIN_FORMAT_JSON;
  explain->costs = false;
  ExplainBeginOutput(explain);
  ExplainPrintPlan(explain, run->query);
  ExplainEndOutput(explain);
  // That is one member of an object, in the brackets of an array.
  appendStringInfo(json, ",%.*s,\"nodes\":[", explain->str->len - 2, explain->str->data + 1);

  int lastId = 0;
  for (Part* part = run->parts; part; part = part->nextInRun) lastId = Max(lastId, part->node);
  Writer writer{run, json, explain, static_cast<List**>(palloc0((lastId + 1) * sizeof(List*))), nullptr};
  for (Part* part = run->parts; part; part = part->nextInRun) {
    if (part->list != 0) writer.listsOf[part->node] = lcons(part, writer.listsOf[part->node]);
  }
  writeNode(writer, run->query->planstate, NIL);
  appendStringInfoChar(json, ']');
}

// A plan that cannot be shown may still run well, so our errors are rolled back. A cancel is the statement's own.
void tryToWritePlan(const Run* run, StringInfo json) {
  MemoryContext memory = CurrentMemoryContext;
  ResourceOwner owner = CurrentResourceOwner;
  const int lengthBefore = json->len;
  ErrorData* volatile error = nullptr;
  BeginInternalSubTransaction(nullptr);
  MemoryContextSwitchTo(memory);
  PG_TRY();
  writePlan(run, json);
  PG_CATCH();
  MemoryContextSwitchTo(memory);
  error = CopyErrorData();
  FlushErrorState();
  PG_END_TRY();
  RollbackAndReleaseCurrentSubTransaction();
  MemoryContextSwitchTo(memory);
  CurrentResourceOwner = owner;
  if (!error) return;
  const int category = ERRCODE_TO_CATEGORY(error->sqlerrcode);
  if (category == ERRCODE_OPERATOR_INTERVENTION || category == ERRCODE_TRANSACTION_ROLLBACK) ReThrowError(error);
  json->len = lengthBefore;
  writeText(json, "failure", error->message ? error->message : "");
}

}  // namespace

bool mayDescribePlans() {
  return !IsInParallelMode() && (!MyBEEntry || MyBEEntry->st_progress_command == PROGRESS_COMMAND_INVALID);
}

bool describe(const Run* run, StatementText text, uint64 caller, const char* command) {
  MemoryContext scratch = AllocSetContextCreate(CurrentMemoryContext, "tailorprof", ALLOCSET_DEFAULT_SIZES);
  MemoryContext outer = MemoryContextSwitchTo(scratch);
  StringInfo json = makeStringInfo();
  // The encoding comes first, since the rest is in it.
  appendStringInfo(json, "{\"encoding\":\"%s\",\"caller\":\"" UINT64_FORMAT "\"", GetDatabaseEncodingName(), caller);
  writeText(json, "text", pnstrdup(text.start, pg_mbcliplen(text.start, text.length, kLongestStatement)));
  if (command) {
    writeText(json, "command", command);
  } else {
    tryToWritePlan(run, json);
  }
  appendStringInfoChar(json, '}');
  const bool wasSent = tell(RecordType::kDescription, run->id.plan, json->data, json->len);
  MemoryContextSwitchTo(outer);
  MemoryContextDelete(scratch);
  tellOfBinaries();
  return wasSent;
}
