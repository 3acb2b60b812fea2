// The connection to a recorder. It never blocks, and never raises an error.
#pragma once

#include "records.h"

// Nanoseconds between samples. A wall interval of 0 means none.
struct Intervals {
  uint64 cpu, wall;
};

namespace recorder {

// A recorder offers its intervals in the file `path`, and listens at `path`.socket.
bool open(const char* path, Intervals& intervals);
void close();

// False once the recorder has gone.
extern volatile bool isOpen;

// Returns false if the record was dropped. Without `mayGrow`, a signal handler can call it.
bool append(RecordType type, const void* head, size_t headSize, const void* tail, size_t tailSize, bool mayGrow);

// Sends as much as the recorder takes now, and returns whether that was all. A signal handler can call it.
bool send();

// Gives a slow recorder a moment to take the rest.
void sendLast();

}  // namespace recorder
