// What an LLVM JIT compiles, and gcc for the object whose code is read.
#include <math.h>
#include <time.h>

volatile double sink;

__attribute__((noinline)) void chain(void) {
  unsigned long state = 1;
  for (int round = 0; round < 1000000; round++) state = state * 31 + (state >> 7);  // the chain
  sink = (double)state;
}

__attribute__((noinline)) void waves(void) {
  for (int round = 0; round < 100000; round++) sink = sin(round);  // the waves
}

int main(void) {
  const clock_t start = clock();
  while (clock() < start + CLOCKS_PER_SEC / 2) chain();
  while (clock() < start + 2 * CLOCKS_PER_SEC) waves();
  return 0;
}
