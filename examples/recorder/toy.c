/* A toy engine that knows nothing of tailorprof. Like many real ones, it can log which function each operator runs. */
#include <stdio.h>
#include <stdlib.h>

static volatile unsigned long state = 1;

#define WORK(rounds) \
  for (long round = 0; round < (rounds); round++) state = state * 31 + 7

__attribute__((noinline)) void kernel_0(void) { WORK(3000000); }
__attribute__((noinline)) void kernel_1(void) { WORK(1000000); }

int main(void) {
  const char* path = getenv("TOY_PLAN_LOG");
  FILE* log = path ? fopen(path, "a") : NULL;
  for (int query = 1; query <= 100; query++) {
    if (log && query == 1) {
      fputs("totals\tSum=kernel_0\tScan=kernel_1\n", log);
      fflush(log);
    }
    kernel_1();
    kernel_0();
  }
  if (log) fclose(log);
  return 0;
}
