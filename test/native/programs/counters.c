// Preloaded, it makes a machine seem to have counters: they open as cpu-clock. It tests choices and messages only.
// With HYBRID, CPU 1 does not know them. CPU_LIST names a file that stands in for the list of online CPUs.
#define _GNU_SOURCE
#include <dlfcn.h>
#include <errno.h>
#include <linux/perf_event.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/syscall.h>

long syscall(long number, ...) {
  long arguments[6];
  va_list list;
  va_start(list, number);
  for (int index = 0; index < 6; index++) arguments[index] = va_arg(list, long);
  va_end(list);
  struct perf_event_attr clock;
  if (number == SYS_perf_event_open && ((struct perf_event_attr*)arguments[0])->type != PERF_TYPE_SOFTWARE) {
    if (getenv("HYBRID") && (int)arguments[2] == 1) return errno = ENOENT, -1;
    clock = *(struct perf_event_attr*)arguments[0];
    if (clock.precise_ip && clock.sample_regs_user && !clock.sample_regs_intr) fputs("late registers\n", stderr);
    clock.type = PERF_TYPE_SOFTWARE;
    clock.config = clock.precise_ip = 0;
    arguments[0] = (long)&clock;
  }
  long (*real)(long, ...) = dlsym(RTLD_NEXT, "syscall");
  return real(number, arguments[0], arguments[1], arguments[2], arguments[3], arguments[4], arguments[5]);
}

FILE* fopen64(const char* path, const char* mode) {
  FILE* (*real)(const char*, const char*) = dlsym(RTLD_NEXT, "fopen64");
  const char* list = getenv("CPU_LIST");
  return real(list && strcmp(path, "/sys/devices/system/cpu/online") == 0 ? list : path, mode);
}
