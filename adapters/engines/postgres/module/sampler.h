// Samples `current` from a timer's signal. The handler also sends, so a backend needs no thread, and one that is
// stuck in a long sort still reports.
#pragma once

#include "records.h"

uint64 monotonicNow();

// Connects to the recorder at `path`, if there is one, and starts the timers.
bool startSampling(const char* path);
// Sends what is left, and frees everything.
void stopSampling();

// Set by each sample that has no run.
extern volatile bool hasLooseSamples;

extern volatile int sendingIsHeld;

// Keeps the handler away from the connection and the sums. `work` must not raise an error.
template <typename Work>
void undisturbed(Work work) {
  sendingIsHeld = sendingIsHeld + 1;
  pg_compiler_barrier();
  work();
  pg_compiler_barrier();
  sendingIsHeld = sendingIsHeld - 1;
}

// Queues a record behind the samples so far, and returns false if it was dropped.
bool tell(RecordType type, const void* head, size_t headSize, const void* tail, size_t tailSize);

template <typename Head>
bool tell(RecordType type, const Head& head, const void* tail = nullptr, size_t tailSize = 0) {
  return tell(type, &head, sizeof head, tail, tailSize);
}

void sendSoon();
void sendNow();

// Says where code is mapped, if a library has been loaded since.
void tellOfBinaries();

// Call it when the JIT may have been loaded.
void watchCompiler();
