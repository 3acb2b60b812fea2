// PostgreSQL's headers, and what differs between its versions.
// The server leaves functions by longjmp, so nothing in this module relies on a destructor.
#pragma once

#pragma GCC visibility push(default)
extern "C" {
// clang-format off
#include "postgres.h"
// clang-format on
#include "access/parallel.h"
#include "access/xact.h"
#include "commands/explain.h"
#include "common/hashfn.h"
#include "executor/execExpr.h"
#include "executor/executor.h"
#include "executor/nodeAgg.h"
#include "jit/jit.h"
#include "mb/pg_wchar.h"
#include "miscadmin.h"
#include "nodes/makefuncs.h"
#include "nodes/nodeFuncs.h"
#include "optimizer/planner.h"
#include "parser/analyze.h"
#include "parser/parsetree.h"
#include "pgstat.h"
#include "storage/ipc.h"
#include "storage/proc.h"
#include "tcop/tcopprot.h"
#include "tcop/utility.h"
#include "utils/guc.h"
#include "utils/json.h"
#include "utils/memutils.h"
#include "utils/ruleutils.h"
#if PG_VERSION_NUM >= 180000
#include "commands/explain_format.h"
#include "commands/explain_state.h"
#endif
}
#pragma GCC visibility pop

// Calls `visit` for each child of a node, in the order of EXPLAIN.
template <typename Visit>
void forEachChild(PlanState* node, Visit visit) {
  bool (*walker)(PlanState*, void*) = [](PlanState* child, void* context) {
    (*static_cast<Visit*>(context))(child);
    return false;
  };
#if PG_VERSION_NUM >= 160000
  planstate_tree_walker(node, walker, &visit);
#else
  planstate_tree_walker(node, reinterpret_cast<bool (*)()>(reinterpret_cast<void (*)()>(walker)), &visit);
#endif
}

// The subplan or init plan through which a node calls `child`, if it is one.
inline SubPlan* subplanOf(PlanState* node, PlanState* child) {
  List* const lists[] = {node->initPlan, node->subPlan};
  for (List* list : lists) {
    for (int index = 0; index < list_length(list); index++) {
      auto* state = static_cast<SubPlanState*>(list_nth(list, index));
      if (state->planstate == child) return state->subplan;
    }
  }
  return nullptr;
}
