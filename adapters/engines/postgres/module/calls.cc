#include "calls.h"

namespace {

bool isWithin(ExprEvalOp code, ExprEvalOp first, ExprEvalOp last) { return code >= first && code <= last; }

bool isTransition(ExprEvalOp code) {
  return isWithin(code, EEOP_AGG_PLAIN_TRANS_INIT_STRICT_BYVAL, EEOP_AGG_PLAIN_TRANS_BYREF);
}

bool feedsAggregate(ExprEvalOp code) {
  return isTransition(code) || isWithin(code, EEOP_AGG_ORDERED_TRANS_DATUM, EEOP_AGG_ORDERED_TRANS_TUPLE);
}

bool isAssignment(ExprEvalOp code) { return isWithin(code, EEOP_ASSIGN_INNER_VAR, EEOP_ASSIGN_TMP_MAKE_RO); }

// Steps that only read columns, move values or branch.
bool isTrivial(ExprEvalOp code) {
  return code < EEOP_WHOLEROW || isWithin(code, EEOP_ASSIGN_INNER_VAR, EEOP_CONST) ||
         isWithin(code, EEOP_BOOL_AND_STEP_FIRST, EEOP_MAKE_READONLY) || code == EEOP_AGGREF ||
         code == EEOP_WINDOW_FUNC ||
         isWithin(code, EEOP_AGG_STRICT_INPUT_CHECK_ARGS, EEOP_AGG_PLAIN_PERGROUP_NULLCHECK);
}

FunctionCallInfo callOf(ExprEvalOp code, const ExprEvalStep& step) {
  if (isWithin(code, EEOP_FUNCEXPR, EEOP_FUNCEXPR_STRICT_FUSAGE) || isWithin(code, EEOP_DISTINCT, EEOP_NULLIF)) {
    return step.d.func.fcinfo_data;
  }
  if (isWithin(code, EEOP_AGG_STRICT_DESERIALIZE, EEOP_AGG_DESERIALIZE)) return step.d.agg_deserialize.fcinfo_data;
  if (isTransition(code)) return step.d.agg_trans.pertrans->transfn_fcinfo;
  if (code == EEOP_SCALARARRAYOP) return step.d.scalararrayop.fcinfo_data;
  return code == EEOP_IOCOERCE ? step.d.iocoerce.fcinfo_data_out : nullptr;
}

// Each member ends with a step of a known kind, so the steps are read from the last to the first.
int memberBefore(const Part* part, ExprState* state, const ExprEvalStep& step, ExprEvalOp code, int later) {
  if (part->list == kHashKey) return 0;
  if (part->list == kAggregates) {
    return feedsAggregate(code) ? step.d.agg_trans.pertrans - castNode(AggState, state->parent)->pertrans : later;
  }
  return (part->list == kOutput ? isAssignment(code) : code == EEOP_QUAL) ? later - 1 : later;
}

}  // namespace

bool findCalls(Part* part, ExprState* state) {
  MemoryContext memory = part->run->query->estate->es_query_cxt;
  Call* const end = static_cast<Call*>(MemoryContextAlloc(memory, state->steps_len * sizeof(Call))) + state->steps_len;
  part->calls = end;
  part->startsUnseen = static_cast<bool*>(MemoryContextAllocZero(memory, part->memberCount + 1));
  bool doesWork = false;
  for (int index = state->steps_len - 1, member = part->memberCount; index >= 0; index--) {
    ExprEvalStep& step = state->steps[index];
    const ExprEvalOp code = ExecEvalStepOp(state, &step);
    member = memberBefore(part, state, step, code, member);
    if (isTrivial(code) || member < 0 || member >= part->memberCount) continue;
    doesWork = true;
    const FunctionCallInfo call = callOf(code, step);
    part->startsUnseen[member] = !call;
    if (call) *--part->calls = {&call->isnull, member};
  }
  part->callCount = end - part->calls;
  return doesWork;
}
