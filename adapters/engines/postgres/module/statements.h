// Tells the recorder of plans and their runs. A plan is described once, and its short runs are only summed.
#pragma once

#include "parts.h"

constexpr uint64 kSingleRunNanoseconds = 50'000'000;

// One statement of a text that may hold several.
struct StatementText {
  const char* start;
  int length;
};

StatementText statementText(const char* source, const PlannedStmt* statement);
uint64 hashOfSource(const char* source);

// Gives a run its id, and describes its plan if that is new. The runs of a nested statement are kept apart by
// `caller`, the plan of the client's statement. `command` names a utility statement.
void identify(Run* run, StatementText text, bool hasParameters, uint64 caller, const char* command);

// Adds `count` runs, with the rows of `run` if there is one.
void addRuns(const RunId& id, uint32 count, uint64 elapsed, const Run* run);

// Call it before a run starts parallel workers.
void announceLaunch(Run* run);

// Moves the sums to the connection. A signal handler can call it.
void sendSums();
void forgetStatements();
