// Describes a plan as JSON: its statement, what EXPLAIN says, and each node's expressions as SQL.
#pragma once

#include "statements.h"

// Returns false if the recorder did not get it.
bool describe(const Run* run, StatementText text, uint64 caller, const char* command);

// Describing a plan takes a subtransaction, which parallel mode forbids and which would end a progress report.
bool mayDescribePlans();
