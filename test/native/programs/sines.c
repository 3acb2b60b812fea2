// Prints how many seconds a fixed amount of work in libm has taken.
#include <math.h>
#include <stdio.h>
#include <time.h>

static volatile double sink;

static double now(void) {
  struct timespec time;
  clock_gettime(CLOCK_MONOTONIC, &time);
  return (double)time.tv_sec + 1e-9 * (double)time.tv_nsec;
}

int main(void) {
  const double start = now();
  for (int round = 0; round < 100000000; round++) sink = sin(round % 1000000 * 1.5);
  printf("%f\n", now() - start);
  return 0;
}
