// Keeps one word up to date, `current`, which says what the backend is working for.
//
// The executor calls nodes and expressions through pointers. We put a function of ours in their place, which sets the
// word and calls on. Plans, steps and compiled code stay as they are.
#pragma once

#include "records.h"

struct Run;

// The lists of expressions that a node can have. plan.ts has their labels.
enum ListKind : int16 { kFilter = 1, kJoinFilter, kHashCond, kHashKey, kRecheck, kOneTime, kOutput, kAggregates };

// A function call within a list. Interpreter and JIT alike clear its `isnull` just before they make it. So we set all
// these flags before the list is evaluated, and the last one that is clear tells how far it has come.
struct Call {
  bool* isAhead;
  int member;
};

// A node, a list of expressions, or a phase.
struct Part {
  // The node, expression or executor state that it stands for, and the next part in the same bucket of the index.
  void* key;
  Part* nextInBucket;
  union {
    ExecProcNodeMtd realNode;
    ExprStateEvalFunc realList;
  };
  // The node that always calls this one. Subplans have none.
  Part* caller;
  uint64 rows;
  Call* calls;
  int callCount;

  int32 node;
  int16 list;
  RunId* id;
  Run* run;
  Part* nextInRun;
  // Hash and bitmap nodes are called through no pointer. Their instrument's timer tells when they are at work.
  Part *firstBuilder, *nextBuilder;
  bool isWrapped, hasOwnInstrument;
  // For a list: its source, and for each member whether it does work that no call of its own comes before.
  Node* source;
  bool* startsUnseen;
  int memberCount;
};

// One execution of a plan. It lives in the executor's memory.
struct Run {
  RunId id;
  Part sending;
  Part* parts;
  int nodeCount;
  // A hash of the nodes and their lists.
  uint64 shape;
  QueryDesc* query;
  uint64 elapsed;
  bool literalsVary;
  uint32 recording;
  MemoryContextCallback onFree;
};

extern Part* volatile current;
extern Part outside;

// The executor replaces some of our pointers as it goes. Setting this has the next node look for them.
extern volatile bool pointersAreDoubted;

void wrapRun(Run* run);
// Call it before the run's memory is freed.
void forgetRun(Run* run);
Run* runOf(EState* executor);

// The rows that a node has produced in this process.
double rowsOf(const Part* part);

// Fills in the node, list and member that are at work. A signal handler can call it.
void locate(const Part* part, Sample& sample);
