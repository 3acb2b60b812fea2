// Finds the function calls in the steps of a list of expressions, and the member that each belongs to.
#pragma once

#include "parts.h"

// Fills in `calls` and `startsUnseen`. Returns false if the list does nothing but copy and test columns.
bool findCalls(Part* part, ExprState* state);
