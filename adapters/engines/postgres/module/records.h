// What a backend sends to the recorder. Each record starts with its type and its length, 32 bits each.
// records.ts reads them.
#pragma once

#include "server.h"

enum class RecordType : uint32 {
  kHello = 1,
  kSample,
  kDescription,
  kRuns,
  kPrepared,
  kClaim,
  kLaunch,
  kWaitName,
  kBinary,
  kLost,
};

// Work that no node does. It takes the place of a node's id.
enum Phase : int32 {
  kOther = -1,
  kPlanning = -2,
  kStarting = -3,
  kCompiling = -4,
  kSending = -5,
  kFinishing = -6,
  kEnding = -7,
  kCommitting = -8,
  kUtility = -9,
};

// Which run of which plan. All is 0 outside a run, and in a parallel worker, whose leader knows.
struct RunId {
  uint64 plan;
  uint64 start;
  uint32 serial;
  // The run is long enough to be told of alone. Others are summed for their plan.
  uint32 isSingle;
};

struct Hello {
  int32 pid;
  // 0 unless this is a parallel worker.
  int32 leader;
};

struct Sample {
  RunId run;
  uint64 time, period, ip;
  int32 node;
  // Which of the node's lists of expressions was being evaluated, or 0, and which member of it, or -1.
  int16 list, member;
  uint32 wait;
  // The same for all samples of one message from the client.
  uint32 message;
  uint32 isWallClock, padding;
};

struct NodeRows {
  double node, rows;
};

// Runs that have ended. `NodeRows` follow.
struct Runs {
  RunId run;
  uint64 until, elapsed;
  uint32 count;
  // They had other literals or parameters than the run that the plan was described from.
  uint32 literalsVary;
};

// The samples without a run so far were taken while this text was parsed or planned.
struct Prepared {
  uint64 text;
  // If it was parsed, the message in which that happened. Otherwise 0.
  uint64 message;
};

// As a claim, the run that a text was prepared for. As a launch, the run whose workers get this text.
struct RunOfText {
  RunId run;
  uint64 text, time;
};

// Mapped code. Its path follows.
struct Binary {
  uint64 address, size, offset;
};
