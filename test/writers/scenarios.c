#include "tailorprof.h"

int main(int count, char** arguments) {
  if (count != 3) return 2;
  const char* name = arguments[1];
  tp_dictionary* dictionary = tp_open_file("writers", name, arguments[2]);
  tp_set_plan(dictionary, "key", "a \"plan\"\\\n\té😀");
  tp_level* operators = tp_add_level(dictionary, "operator", NULL);
  tp_level* tasks = tp_add_level(dictionary, "task", operators);
  tp_component* join = tp_add(operators, "join", "Join", "join");
  tp_set_rows(join, 1);
  tp_set_number(join, "rows", 7);
  tp_set_text(join, "detail", "a = b");
  tp_component* scan = tp_add(operators, "scan", "Scan", NULL);
  tp_set_parent(scan, join);
  tp_scope outer, inner;
  tp_enter(&outer, join);
  tp_enter(&inner, scan);
  tp_component* reading = tp_add(tasks, "read", "Read", NULL);
  tp_leave(&inner);
  tp_component* probe = tp_add(tasks, "probe", "Probe", NULL);
  tp_leave(&outer);

  if (strcmp(name, "fusion") == 0) tp_link(probe, scan);
  if (strcmp(name, "spans") == 0) tp_add_span(probe, tp_now() - 1000, tp_now());
  if (strcmp(name, "addresses") == 0) tp_add_code(probe, 0x7f0000001000, 16);
  if (strcmp(name, "names") == 0) {
    tp_add_symbol(probe, "probe_table");
    tp_add_lines(probe, "query.c", 1, 2);
    tp_share_symbol(dictionary, "hash");
    tp_add_source(dictionary, "query.c", "a;\nb;\n");
  }
  if (strcmp(name, "tags") == 0) {
    tp_set_tag_register(tasks, "r14");
    tp_tag(reading);
    printf("%" PRIu64 "\n", tp_tag(probe));
  }
  return tp_close(dictionary);
}
