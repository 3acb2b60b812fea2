// Two operators that spend their time in libm, and a third that waits. Build it with -O2 -fomit-frame-pointer.
// usage: libm-callers MILLISECONDS [USER_ID]. It prints the CPU time of the first two, in nanoseconds.
#include <math.h>

#include "tailorprof.h"

static volatile double sink;
static uint64_t light_tag, heavy_tag;

static double cpu(void) {
  struct timespec time;
  clock_gettime(CLOCK_THREAD_CPUTIME_ID, &time);
  return 1e9 * (double)time.tv_sec + (double)time.tv_nsec;
}

__attribute__((noipa)) void light(int rounds) {
  for (int round = 0; round < rounds; round++) sink = sin(round * 1.5);
}

__attribute__((noipa)) void heavy(int rounds) {
  for (int round = 0; round < 3 * rounds; round++) sink = sin(round * 1.5);
}

__attribute__((noipa)) void rest(void) {
  usleep(50000);
  sink = 0;
}

static void describe(void) {
  tp_dictionary* dictionary = tp_open("libm", "callers");
  tp_level* operators = tp_add_level(dictionary, "operator", NULL);
  tp_component* light_operator = tp_add(operators, "light", "Light", NULL);
  tp_component* heavy_operator = tp_add(operators, "heavy", "Heavy", NULL);
  tp_add_symbol(light_operator, "light");
  tp_add_symbol(heavy_operator, "heavy");
  light_tag = tp_tag(light_operator);
  heavy_tag = tp_tag(heavy_operator);
  tp_add_symbol(tp_add(operators, "rest", "Rest", NULL), "rest");
  tp_write(dictionary);
}

int main(int argc, char** argv) {
  if (argc > 2 && (setgid(atoi(argv[2])) || setuid(atoi(argv[2])))) return 125;
  describe();
  puts("started");
  fflush(stdout);
  double times[2] = {0, 0};
  while (times[0] + times[1] < 1e6 * atoi(argv[1])) {
    if (tp_asked()) describe();
    const int rounds = 200000 + rand() % 200000;
    const double start = cpu();
    *tp_poll_word() = light_tag;
    light(rounds);
    const double between = cpu();
    *tp_poll_word() = heavy_tag;
    heavy(rounds);
    times[0] += between - start;
    times[1] += cpu() - between;
    if (getenv("RESTS")) rest();
  }
  printf("%.0f %.0f\n", times[0], times[1]);
  return 0;
}
