/* tailorprof.h: tells tailorprof where an engine's generated code came from.
 *
 * For C99 and C++11 with GCC or Clang. Copy this one file; there is nothing to link. The manual is
 * docs/native-engines.md.
 *
 * Unless `tailorprof record` is running the program or is attached to it, tp_open returns NULL. Every function takes
 * NULL for a dictionary, level or component and then returns at once, so an engine needs no conditions of its own.
 *
 * Any thread may call any function, except that tp_close must be a dictionary's last call. Strings are UTF-8 and are
 * copied. SPDX-License-Identifier: Apache-2.0 */
#ifndef TAILORPROF_H
#define TAILORPROF_H

#include <errno.h>
#include <inttypes.h>
#include <pthread.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#ifdef __linux__
#include <sys/syscall.h>
#endif
#include <time.h>
#include <unistd.h>

#ifdef __cplusplus
extern "C" {
#endif

#define TP_FUNCTION static inline __attribute__((unused))
#define TP_INLINED static inline __attribute__((unused, always_inline))

typedef struct tp_dictionary tp_dictionary;
typedef struct tp_level tp_level;
typedef struct tp_component tp_component;

/* An entry of the calling thread's trackers. It lives on the caller's stack from tp_enter to tp_leave. */
typedef struct tp_scope {
  tp_component* component;
  struct tp_scope* outer;
} tp_scope;

/* The instruction with a byte at offset `from` can run just before the one that starts at `to`. */
typedef struct tp_edge {
  uint32_t from, to;
} tp_edge;

/* ---- Dictionaries ---- */

/* A new dictionary if a profiler is attached, else NULL. `name` tells it from others, such as "Q3", and may be NULL. */
TP_FUNCTION tp_dictionary* tp_open(const char* engine, const char* name);
/* Returns 1 once after `tailorprof record --pid` has attached. An engine whose code outlives a query calls it now and
 * then, and answers with new dictionaries for the code that it already has. */
TP_FUNCTION int tp_asked(void);
/* A new dictionary that is always written to `path`, for use with another sampler such as perf. */
TP_FUNCTION tp_dictionary* tp_open_file(const char* engine, const char* name, const char* path);
/* Dictionaries with the same key are runs of one plan, which reports add up. `description` may be NULL. */
TP_FUNCTION void tp_set_plan(tp_dictionary* dictionary, const char* key, const char* description);
/* Keeps generated source for the annotated view. */
TP_FUNCTION void tp_add_source(tp_dictionary* dictionary, const char* file, const char* text);
/* Writes what is known so far, replacing the last version. Call it before the code runs, so that an interrupted run
 * has its dictionary. Returns 0, or -1 with errno set. */
TP_FUNCTION int tp_write(tp_dictionary* dictionary);
/* Ends the lifetime of all its address ranges, writes it and frees it with its levels and components. */
TP_FUNCTION int tp_close(tp_dictionary* dictionary);

/* ---- Levels, components and links ---- */

/* `owner` is the level above, or NULL. */
TP_FUNCTION tp_level* tp_add_level(tp_dictionary* dictionary, const char* id, tp_level* owner);
/* Gives a level a further level above it, as tasks have both operators and pipelines. */
TP_FUNCTION void tp_add_owner(tp_level* level, tp_level* owner);
/* Adds a component and links it to this thread's active component of each owner level. Without an `id` it is numbered.
 * `kind` may be NULL. */
TP_FUNCTION tp_component* tp_add(tp_level* level, const char* id, const char* name, const char* kind);
/* Builds the plan: `parent` is on the same level. */
TP_FUNCTION void tp_set_parent(tp_component* component, tp_component* parent);
TP_FUNCTION void tp_set_rows(tp_component* component, uint64_t rows);
/* Any other attribute, such as "detail" or "line". A later value replaces an earlier one. */
TP_FUNCTION void tp_set_text(tp_component* component, const char* key, const char* value);
TP_FUNCTION void tp_set_number(tp_component* component, const char* key, int64_t value);
/* Adds an owner on a higher level, as when instructions are fused. Several owners split a sample equally. */
TP_FUNCTION void tp_link(tp_component* component, tp_component* owner);

/* ---- Trackers: a stack per level and thread ---- */

TP_FUNCTION void tp_enter(tp_scope* scope, tp_component* component);
TP_FUNCTION void tp_leave(tp_scope* scope);
TP_FUNCTION tp_component* tp_active(const tp_level* level);

/* ---- Spans: components that are stretches of time ---- */

/* Nanoseconds on the clock of dictionaries. */
TP_FUNCTION uint64_t tp_now(void);
/* Says that the calling thread worked on a component, such as an iteration, between two values of tp_now. */
TP_FUNCTION void tp_add_span(tp_component* component, uint64_t from, uint64_t until);

/* ---- Code and data. An address range lives from the call that adds it until tp_retire or tp_close ---- */

TP_FUNCTION void tp_add_code(tp_component* owner, uint64_t address, uint64_t size);
TP_FUNCTION void tp_add_symbol(tp_component* owner, const char* symbol);
TP_FUNCTION void tp_add_lines(tp_component* owner, const char* file, uint32_t first, uint32_t last);
/* Shared code works for many owners. A tag or the stack must say which. */
TP_FUNCTION void tp_share_code(tp_dictionary* dictionary, uint64_t address, uint64_t size);
TP_FUNCTION void tp_share_symbol(tp_dictionary* dictionary, const char* symbol);
/* Turns on skid correction for a function that is entered at its first byte. `edges`, sorted by `to`, holds every way
 * to reach each branch target, including falling into it. */
TP_FUNCTION void tp_add_flow(tp_dictionary* dictionary, uint64_t address, uint64_t size, const tp_edge* edges,
                             size_t count);
/* The instruction touches base + index * scale + displacement. Either register may be NULL. `overwrites` says that it
 * changes one of them. */
TP_FUNCTION void tp_add_access(tp_dictionary* dictionary, uint64_t address, uint64_t size, const char* base,
                               const char* index, uint32_t scale, int32_t displacement, int overwrites);
/* Names data, such as a column, for the memory view. */
TP_FUNCTION void tp_add_region(tp_dictionary* dictionary, const char* name, uint64_t address, uint64_t size);
/* Ends the lifetime of everything that starts in this range. Call it before the memory is reused. */
TP_FUNCTION void tp_retire(tp_dictionary* dictionary, uint64_t address, uint64_t size);

/* ---- Tags ---- */

/* The value that names a component in r15 or in the poll word. It is 0 for NULL. */
TP_FUNCTION uint64_t tp_tag(tp_component* component);
/* Generated code that reserves another register than r15 for a level's tags names it here, as "r14". */
TP_FUNCTION void tp_set_tag_register(tp_level* level, const char* name);
/* Puts a tag in r15 for the rest of the calling function, and returns what was there. This is safe with any compiler
 * flags, but only code built with -ffixed-r15 is sure to leave the tag in place. */
TP_INLINED uint64_t tp_set_tag(uint64_t tag);
TP_INLINED void tp_restore_tag(uint64_t previous);
/* The calling thread's word for `tailorprof record --sampler poll` or `--set tags=word`. Store a tag in it whenever the
 * task changes, and 0 when the thread has nothing to do. It is never NULL, and lasts as long as the thread. */
TP_FUNCTION volatile uint64_t* tp_poll_word(void);

/* ==== The implementation. Names that end in an underscore are private. ==== */

/* Strict ISO C hides these. */
#if defined(__linux__) && !defined(CLOCK_MONOTONIC)
extern int clock_gettime(int, struct timespec*);
extern int lstat(const char*, struct stat*);
extern long syscall(long, ...);
#define TP_CLOCK_ 1
#else
#define TP_CLOCK_ CLOCK_MONOTONIC
#endif

/* Weak, so that all files of a program share them. */
extern __thread tp_scope* tp_innermost_;
extern uint64_t tp_serial_;
__attribute__((weak, visibility("default"))) __thread tp_scope* tp_innermost_;
__attribute__((weak, visibility("default"))) uint64_t tp_serial_;

/* A tag is a guard, the number of its level, and a serial number that is unique in the process. */
#define TP_GUARD_ UINT64_C(0xa55a000000000000)
#define TP_SERIAL_BITS_ 40

typedef struct tp_node_ {
  struct tp_node_* next;
} tp_node_;

typedef struct tp_list_ {
  tp_node_ *first, *last;
} tp_list_;

#define TP_EACH_(type, item, list) for (type* item = (type*)(list).first; item; item = (type*)item->node.next)

typedef struct tp_link_ {
  tp_node_ node;
  tp_component* to;
} tp_link_;

typedef struct tp_log_ {
  tp_node_ node;
  tp_level* to;
  int automatic;
} tp_log_;

/* An element of "code", "flow", "accesses", "regions" or "spans". */
typedef struct tp_entry_ {
  tp_node_ node;
  tp_component* owner;
  uint64_t address, size, from, until;
  /* A member whose value is a string, then any others as JSON. */
  const char *key, *text, *json;
} tp_entry_;

/* An attribute or a source. Its value is `text`, or else `number`. */
typedef struct tp_pair_ {
  tp_node_ node;
  const char *key, *text;
  char number[24];
} tp_pair_;

struct tp_component {
  tp_node_ node;
  tp_level* level;
  const char *id, *name, *kind;
  tp_component* parent;
  uint64_t tag;
  tp_list_ links, attributes;
};

struct tp_level {
  tp_node_ node;
  tp_dictionary* dictionary;
  const char *id, *tag_register;
  uint64_t number, component_count;
  int has_tags;
  tp_list_ components, logs;
};

struct tp_dictionary {
  pthread_mutex_t lock;
  const char *engine, *name, *plan, *description, *folder, *path;
  uint64_t serial, opened, level_count;
  /* A dictionary with a hole in it would misattribute, so it is not written. */
  int out_of_memory;
  char* free_space;
  size_t free_bytes;
  tp_list_ blocks, levels, code, flow, accesses, regions, spans, sources;
};

TP_FUNCTION uint64_t tp_now(void) {
  struct timespec time;
  clock_gettime(TP_CLOCK_, &time);
  return (uint64_t)time.tv_sec * 1000000000u + (uint64_t)time.tv_nsec;
}

TP_FUNCTION void tp_append_(tp_list_* list, tp_node_* node) {
  *(list->last ? &list->last->next : &list->first) = node;
  list->last = node;
}

/* Zeroed memory that lasts as long as the dictionary, whose lock is held. */
TP_FUNCTION void* tp_allocate_(tp_dictionary* dictionary, size_t size) {
  size = (size + 7) & ~(size_t)7;
  if (size > dictionary->free_bytes) {
    const size_t bytes = size > 16384 ? size : 16384;
    tp_node_* block = (tp_node_*)calloc(1, sizeof(tp_node_) + bytes);
    if (!block) {
      dictionary->out_of_memory = 1;
      return NULL;
    }
    tp_append_(&dictionary->blocks, block);
    dictionary->free_space = (char*)(block + 1);
    dictionary->free_bytes = bytes;
  }
  dictionary->free_space += size;
  dictionary->free_bytes -= size;
  return dictionary->free_space - size;
}

TP_FUNCTION void* tp_push_(tp_dictionary* dictionary, tp_list_* list, size_t size) {
  tp_node_* node = (tp_node_*)tp_allocate_(dictionary, size);
  if (node) tp_append_(list, node);
  return node;
}

TP_FUNCTION const char* tp_copy_(tp_dictionary* dictionary, const char* text) {
  char* copy = text ? (char*)tp_allocate_(dictionary, strlen(text) + 1) : NULL;
  return copy ? (const char*)memcpy(copy, text, strlen(text)) : NULL;
}

TP_FUNCTION tp_dictionary* tp_open_(const char* engine, const char* name, const char* folder, const char* path) {
  tp_dictionary* dictionary = (tp_dictionary*)calloc(1, sizeof(tp_dictionary));
  if (!dictionary) return NULL;
  pthread_mutex_init(&dictionary->lock, NULL);
  dictionary->engine = tp_copy_(dictionary, engine);
  dictionary->name = tp_copy_(dictionary, name);
  dictionary->folder = tp_copy_(dictionary, folder);
  dictionary->path = tp_copy_(dictionary, path);
  dictionary->serial = __atomic_add_fetch(&tp_serial_, 1, __ATOMIC_RELAXED);
  dictionary->opened = tp_now();
  return dictionary;
}

#define TP_PATH_SIZE_ 64

/* A recorder that attaches to a process makes it a private folder, and keeps touching a file there while it lives. */
TP_FUNCTION int tp_find_recorder_(long pid, char* folder) {
  char beat[TP_PATH_SIZE_];
  struct stat status;
  const int error = errno;
  snprintf(folder, TP_PATH_SIZE_, "/tmp/tailorprof-%ld", pid);
  snprintf(beat, sizeof beat, "/tmp/tailorprof-%ld/alive.tmp", pid);
  const int found = lstat(folder, &status) == 0 && S_ISDIR(status.st_mode) && status.st_uid == geteuid() &&
                    (status.st_mode & 077) == 0 && lstat(beat, &status) == 0 && time(NULL) - status.st_mtime < 60;
  errno = error;
  return found;
}

TP_FUNCTION int tp_asked(void) {
  char folder[TP_PATH_SIZE_], question[2 * TP_PATH_SIZE_];
  if (!tp_find_recorder_((long)getpid(), folder)) return 0;
  const int error = errno;
  snprintf(question, sizeof question, "%s/asked.tmp", folder);
  const int asked = unlink(question) == 0;
  errno = error;
  return asked;
}

TP_FUNCTION tp_dictionary* tp_open(const char* engine, const char* name) {
  char attached[TP_PATH_SIZE_];
  const char* folder = getenv("TAILORPROF_DICTIONARIES");
  if (tp_find_recorder_((long)getpid(), attached) || tp_find_recorder_((long)getppid(), attached)) folder = attached;
  return folder && *folder ? tp_open_(engine, name, folder, NULL) : NULL;
}

TP_FUNCTION tp_dictionary* tp_open_file(const char* engine, const char* name, const char* path) {
  return path ? tp_open_(engine, name, NULL, path) : NULL;
}

TP_FUNCTION tp_log_* tp_log_to_(tp_level* level, tp_level* owner) {
  TP_EACH_(tp_log_, log, level->logs) {
    if (log->to == owner) return log;
  }
  tp_log_* added = (tp_log_*)tp_push_(level->dictionary, &level->logs, sizeof(tp_log_));
  if (added) added->to = owner;
  return added;
}

TP_FUNCTION void tp_add_owner(tp_level* level, tp_level* owner) {
  if (!level || !owner) return;
  pthread_mutex_lock(&level->dictionary->lock);
  tp_log_* log = tp_log_to_(level, owner);
  if (log) log->automatic = 1;
  pthread_mutex_unlock(&level->dictionary->lock);
}

TP_FUNCTION tp_level* tp_add_level(tp_dictionary* dictionary, const char* id, tp_level* owner) {
  if (!dictionary) return NULL;
  pthread_mutex_lock(&dictionary->lock);
  tp_level* level = (tp_level*)tp_push_(dictionary, &dictionary->levels, sizeof(tp_level));
  if (level) {
    level->dictionary = dictionary;
    level->id = tp_copy_(dictionary, id ? id : "");
    level->number = dictionary->level_count++;
  }
  pthread_mutex_unlock(&dictionary->lock);
  tp_add_owner(level, owner);
  return level;
}

TP_FUNCTION void tp_enter(tp_scope* scope, tp_component* component) {
  scope->component = component;
  scope->outer = NULL;
  if (!component) return;
  scope->outer = tp_innermost_;
  tp_innermost_ = scope;
}

TP_FUNCTION void tp_leave(tp_scope* scope) {
  if (scope->component) tp_innermost_ = scope->outer;
}

TP_FUNCTION tp_component* tp_active(const tp_level* level) {
  for (const tp_scope* scope = level ? tp_innermost_ : NULL; scope; scope = scope->outer) {
    if (scope->component->level == level) return scope->component;
  }
  return NULL;
}

TP_FUNCTION void tp_link_locked_(tp_component* component, tp_component* owner) {
  if (!owner || !tp_log_to_(component->level, owner->level)) return;
  TP_EACH_(tp_link_, link, component->links) {
    if (link->to == owner) return;
  }
  tp_link_* added = (tp_link_*)tp_push_(component->level->dictionary, &component->links, sizeof(tp_link_));
  if (added) added->to = owner;
}

TP_FUNCTION void tp_link(tp_component* component, tp_component* owner) {
  if (!component) return;
  pthread_mutex_lock(&component->level->dictionary->lock);
  tp_link_locked_(component, owner);
  pthread_mutex_unlock(&component->level->dictionary->lock);
}

TP_FUNCTION tp_component* tp_add(tp_level* level, const char* id, const char* name, const char* kind) {
  if (!level) return NULL;
  tp_dictionary* dictionary = level->dictionary;
  pthread_mutex_lock(&dictionary->lock);
  tp_component* component = (tp_component*)tp_push_(dictionary, &level->components, sizeof(tp_component));
  if (component) {
    char number[24];
    if (!id) snprintf(number, sizeof number, "#%" PRIu64, ++level->component_count);
    component->level = level;
    component->id = tp_copy_(dictionary, id ? id : number);
    component->name = name ? tp_copy_(dictionary, name) : component->id;
    component->kind = tp_copy_(dictionary, kind);
    TP_EACH_(tp_log_, log, level->logs) {
      if (log->automatic) tp_link_locked_(component, tp_active(log->to));
    }
  }
  pthread_mutex_unlock(&dictionary->lock);
  return component;
}

TP_FUNCTION void tp_set_parent(tp_component* component, tp_component* parent) {
  if (!component) return;
  pthread_mutex_lock(&component->level->dictionary->lock);
  component->parent = parent;
  pthread_mutex_unlock(&component->level->dictionary->lock);
}

TP_FUNCTION void tp_set_pair_(tp_dictionary* dictionary, tp_list_* list, const char* key, const char* text,
                              const char* number) {
  pthread_mutex_lock(&dictionary->lock);
  tp_pair_* pair = (tp_pair_*)list->first;
  while (pair && !(pair->key && strcmp(pair->key, key) == 0)) pair = (tp_pair_*)pair->node.next;
  if (!pair && (pair = (tp_pair_*)tp_push_(dictionary, list, sizeof(tp_pair_)))) pair->key = tp_copy_(dictionary, key);
  if (pair) {
    pair->text = tp_copy_(dictionary, text);
    snprintf(pair->number, sizeof pair->number, "%s", number);
  }
  pthread_mutex_unlock(&dictionary->lock);
}

TP_FUNCTION void tp_set_text(tp_component* component, const char* key, const char* value) {
  if (component && key && value) tp_set_pair_(component->level->dictionary, &component->attributes, key, value, "");
}

TP_FUNCTION void tp_set_number(tp_component* component, const char* key, int64_t value) {
  if (!component || !key) return;
  char number[24];
  snprintf(number, sizeof number, "%" PRId64, value);
  tp_set_pair_(component->level->dictionary, &component->attributes, key, NULL, number);
}

TP_FUNCTION void tp_set_rows(tp_component* component, uint64_t rows) {
  if (!component) return;
  char number[24];
  snprintf(number, sizeof number, "%" PRIu64, rows);
  tp_set_pair_(component->level->dictionary, &component->attributes, "rows", NULL, number);
}

TP_FUNCTION void tp_add_source(tp_dictionary* dictionary, const char* file, const char* text) {
  if (dictionary && file && text) tp_set_pair_(dictionary, &dictionary->sources, file, text, "");
}

TP_FUNCTION void tp_set_plan(tp_dictionary* dictionary, const char* key, const char* description) {
  if (!dictionary) return;
  pthread_mutex_lock(&dictionary->lock);
  dictionary->plan = tp_copy_(dictionary, key);
  dictionary->description = tp_copy_(dictionary, description);
  pthread_mutex_unlock(&dictionary->lock);
}

TP_FUNCTION void tp_set_tag_register(tp_level* level, const char* name) {
  if (!level) return;
  pthread_mutex_lock(&level->dictionary->lock);
  level->tag_register = tp_copy_(level->dictionary, name);
  pthread_mutex_unlock(&level->dictionary->lock);
}

/* An entry without a size has no address and no lifetime. */
TP_FUNCTION void tp_add_entry_(tp_dictionary* dictionary, tp_list_* list, tp_component* owner, uint64_t address,
                               uint64_t size, const char* key, const char* text, const char* json) {
  pthread_mutex_lock(&dictionary->lock);
  tp_entry_* entry = (tp_entry_*)tp_push_(dictionary, list, sizeof(tp_entry_));
  if (entry) {
    entry->owner = owner;
    entry->address = address;
    entry->size = size;
    entry->from = tp_now();
    entry->key = key;
    entry->text = tp_copy_(dictionary, text);
    entry->json = tp_copy_(dictionary, json);
  }
  pthread_mutex_unlock(&dictionary->lock);
}

TP_FUNCTION void tp_add_code(tp_component* owner, uint64_t address, uint64_t size) {
  if (!owner || !size) return;
  tp_add_entry_(owner->level->dictionary, &owner->level->dictionary->code, owner, address, size, NULL, NULL, NULL);
}

TP_FUNCTION void tp_add_symbol(tp_component* owner, const char* symbol) {
  if (!owner) return;
  tp_add_entry_(owner->level->dictionary, &owner->level->dictionary->code, owner, 0, 0, "symbol", symbol, NULL);
}

TP_FUNCTION void tp_add_lines(tp_component* owner, const char* file, uint32_t first, uint32_t last) {
  if (!owner) return;
  char json[48];
  snprintf(json, sizeof json, ",\"lines\":[%" PRIu32 ",%" PRIu32 "]", first, last);
  tp_add_entry_(owner->level->dictionary, &owner->level->dictionary->code, owner, 0, 0, "file", file, json);
}

TP_FUNCTION void tp_add_span(tp_component* component, uint64_t from, uint64_t until) {
  if (!component || until <= from) return;
  char json[112], thread[32] = "";
#ifdef __linux__
  snprintf(thread, sizeof thread, ",\"tid\":%ld", syscall(SYS_gettid));
#endif
  snprintf(json, sizeof json, "%s,\"from\":\"%" PRIu64 "\",\"until\":\"%" PRIu64 "\"", thread, from, until);
  tp_add_entry_(component->level->dictionary, &component->level->dictionary->spans, component, 0, 0, NULL, NULL, json);
}

TP_FUNCTION void tp_share_code(tp_dictionary* dictionary, uint64_t address, uint64_t size) {
  if (!dictionary || !size) return;
  tp_add_entry_(dictionary, &dictionary->code, NULL, address, size, NULL, NULL, ",\"shared\":true");
}

TP_FUNCTION void tp_share_symbol(tp_dictionary* dictionary, const char* symbol) {
  if (dictionary) tp_add_entry_(dictionary, &dictionary->code, NULL, 0, 0, "symbol", symbol, ",\"shared\":true");
}

TP_FUNCTION void tp_add_flow(tp_dictionary* dictionary, uint64_t address, uint64_t size, const tp_edge* edges,
                             size_t count) {
  if (!dictionary || !size) return;
  const size_t capacity = 64 * (count + 1);
  char* json = (char*)malloc(capacity);
  if (!json) return; /* The profile is still right, only without the correction. */
  size_t length = (size_t)snprintf(json, capacity, ",\"targets\":[{\"offset\":0,\"predecessors\":[");
  for (size_t index = 0; index < count; index++) {
    /* The entry point can also be reached from outside, so its predecessors stay unknown. */
    if (edges[index].to == 0) continue;
    if (index > 0 && edges[index].to == edges[index - 1].to) {
      length += (size_t)snprintf(json + length, capacity - length, ",%" PRIu32, edges[index].from);
    } else {
      length +=
          (size_t)snprintf(json + length, capacity - length, "]},{\"offset\":%" PRIu32 ",\"predecessors\":[%" PRIu32,
                           edges[index].to, edges[index].from);
    }
  }
  snprintf(json + length, capacity - length, "]}]");
  tp_add_entry_(dictionary, &dictionary->flow, NULL, address, size, NULL, NULL, json);
  free(json);
}

TP_FUNCTION void tp_add_access(tp_dictionary* dictionary, uint64_t address, uint64_t size, const char* base,
                               const char* index, uint32_t scale, int32_t displacement, int overwrites) {
  if (!dictionary || !size) return;
  char indexed[64] = "", json[160];
  if (index) snprintf(indexed, sizeof indexed, ",\"index\":\"%.8s\",\"scale\":%" PRIu32, index, scale);
  snprintf(json, sizeof json, "%s,\"displacement\":%" PRId32 "%s", indexed, displacement,
           overwrites ? ",\"overwrites\":true" : "");
  tp_add_entry_(dictionary, &dictionary->accesses, NULL, address, size, "base", base, json);
}

TP_FUNCTION void tp_add_region(tp_dictionary* dictionary, const char* name, uint64_t address, uint64_t size) {
  if (dictionary && size) tp_add_entry_(dictionary, &dictionary->regions, NULL, address, size, "name", name, NULL);
}

TP_FUNCTION void tp_retire(tp_dictionary* dictionary, uint64_t address, uint64_t size) {
  if (!dictionary) return;
  const tp_list_* lists[] = {&dictionary->code, &dictionary->flow, &dictionary->accesses, &dictionary->regions};
  pthread_mutex_lock(&dictionary->lock);
  const uint64_t now = tp_now();
  for (size_t index = 0; index < sizeof lists / sizeof lists[0]; index++) {
    TP_EACH_(tp_entry_, entry, *lists[index]) {
      if (entry->size && !entry->until && entry->address - address < size) entry->until = now;
    }
  }
  pthread_mutex_unlock(&dictionary->lock);
}

TP_FUNCTION uint64_t tp_tag(tp_component* component) {
  if (!component) return 0;
  uint64_t tag = __atomic_load_n(&component->tag, __ATOMIC_RELAXED);
  if (tag) return tag;
  tp_level* level = component->level;
  pthread_mutex_lock(&level->dictionary->lock);
  tag = component->tag;
  if (!tag) tag = TP_GUARD_ | level->number << TP_SERIAL_BITS_ | __atomic_add_fetch(&tp_serial_, 1, __ATOMIC_RELAXED);
  __atomic_store_n(&component->tag, tag, __ATOMIC_RELAXED);
  level->has_tags = 1;
  pthread_mutex_unlock(&level->dictionary->lock);
  return tag;
}

TP_INLINED uint64_t tp_set_tag(uint64_t tag) {
  uint64_t previous = 0;
#ifdef __x86_64__
  /* Declaring the clobber makes the calling function save r15 for its own caller, and keep no value of its own there.
   */
  __asm__ __volatile__("movq %%r15, %0\n\tmovq %1, %%r15" : "=&r"(previous) : "r"(tag) : "r15", "memory");
#else
  (void)tag;
#endif
  return previous;
}

TP_INLINED void tp_restore_tag(uint64_t previous) { tp_set_tag(previous); }

TP_FUNCTION volatile uint64_t* tp_poll_word(void) {
  static __thread uint64_t unwatched;
#if defined(__x86_64__) && defined(__linux__)
  /* The recorder preloads this function. A weak reference from C would be settled at link time without -fPIC. */
  volatile uint64_t* (*watched)(void);
  __asm__(".weak tailorprof_agent_poll_word\n\tmovq tailorprof_agent_poll_word@GOTPCREL(%%rip), %0" : "=r"(watched));
  if (watched) return watched();
#endif
  return &unwatched;
}

/* Prints `before`, then the text as a JSON string. Prints nothing for NULL. */
TP_FUNCTION void tp_print_text_(FILE* file, const char* before, const char* text) {
  if (!text) return;
  fprintf(file, "%s\"", before);
  for (const unsigned char* byte = (const unsigned char*)text; *byte; byte++) {
    if (*byte < 0x20 || *byte == '"' || *byte == '\\') {
      fprintf(file, "\\u%04x", (unsigned)*byte);
    } else {
      putc(*byte, file);
    }
  }
  putc('"', file);
}

TP_FUNCTION void tp_print_level_(FILE* file, const tp_level* level) {
  tp_print_text_(file, "{\"id\":", level->id);
  fputs(",\"components\":[", file);
  TP_EACH_(tp_component, component, level->components) {
    tp_print_text_(file, "\n{\"id\":", component->id);
    tp_print_text_(file, ",\"name\":", component->name);
    tp_print_text_(file, ",\"kind\":", component->kind);
    if (component->parent) tp_print_text_(file, ",\"parent\":", component->parent->id);
    TP_EACH_(tp_pair_, pair, component->attributes) {
      tp_print_text_(file, &pair->node == component->attributes.first ? ",\"attributes\":{" : ",", pair->key);
      tp_print_text_(file, ":", pair->text);
      if (!pair->text) fprintf(file, ":%s", pair->number);
      if (!pair->node.next) putc('}', file);
    }
    fputs(component->node.next ? "}," : "}", file);
  }
  fputs("]}", file);
}

TP_FUNCTION void tp_print_log_(FILE* file, const tp_level* from, const tp_level* to) {
  tp_print_text_(file, "{\"from\":", from->id);
  tp_print_text_(file, ",\"to\":", to->id);
  fputs(",\"links\":{", file);
  int keys = 0;
  TP_EACH_(tp_component, component, from->components) {
    int owners = 0;
    TP_EACH_(tp_link_, link, component->links) {
      if (link->to->level != to) continue;
      if (!owners) tp_print_text_(file, keys++ ? ",\n" : "\n", component->id);
      tp_print_text_(file, owners++ ? "," : ":[", link->to->id);
    }
    if (owners) putc(']', file);
  }
  fputs("}}", file);
}

TP_FUNCTION void tp_print_tags_(FILE* file, const tp_level* level, long pid) {
  const uint64_t serial_mask = (UINT64_C(1) << TP_SERIAL_BITS_) - 1;
  tp_print_text_(file, "{\"level\":", level->id);
  tp_print_text_(file, ",\"register\":", level->tag_register ? level->tag_register : "r15");
  fprintf(file, ",\"pid\":%ld,\"shift\":0,\"bits\":%d", pid, TP_SERIAL_BITS_);
  fprintf(file, ",\"guard\":{\"mask\":\"0x%" PRIx64 "\",\"value\":\"0x%" PRIx64 "\"},\"values\":{", ~serial_mask,
          TP_GUARD_ | level->number << TP_SERIAL_BITS_);
  int values = 0;
  TP_EACH_(tp_component, component, level->components) {
    if (!component->tag) continue;
    fprintf(file, "%s\"%" PRIu64 "\"", values++ ? "," : "", component->tag & serial_mask);
    tp_print_text_(file, ":", component->id);
  }
  fputs("}}", file);
}

TP_FUNCTION void tp_print_entries_(FILE* file, const char* member, const tp_list_* list, long pid) {
  fprintf(file, ",\n\"%s\":[", member);
  TP_EACH_(tp_entry_, entry, *list) {
    fprintf(file, "\n{\"pid\":%ld", pid);
    if (entry->size) {
      fprintf(file, ",\"address\":\"0x%" PRIx64 "\",\"size\":%" PRIu64 ",\"from\":\"%" PRIu64 "\"", entry->address,
              entry->size, entry->from);
    }
    if (entry->until) fprintf(file, ",\"until\":\"%" PRIu64 "\"", entry->until);
    if (entry->text) fprintf(file, ",\"%s\"", entry->key);
    tp_print_text_(file, ":", entry->text);
    if (entry->json) fputs(entry->json, file);
    if (entry->owner) {
      tp_print_text_(file, ",\"level\":", entry->owner->level->id);
      tp_print_text_(file, ",\"component\":", entry->owner->id);
    }
    fputs(entry->node.next ? "}," : "}", file);
  }
  putc(']', file);
}

TP_FUNCTION void tp_print_(FILE* file, const tp_dictionary* dictionary, long pid) {
  fputs("{\"format\":\"tailorprof-dictionary\",\"version\":1", file);
  tp_print_text_(file, ",\"engine\":", dictionary->engine);
  tp_print_text_(file, ",\"name\":", dictionary->name);
  tp_print_text_(file, ",\"plan\":", dictionary->plan);
  tp_print_text_(file, ",\"description\":", dictionary->description);
  fputs(",\n\"levels\":[", file);
  TP_EACH_(tp_level, level, dictionary->levels) {
    tp_print_level_(file, level);
    if (level->node.next) putc(',', file);
  }
  fputs("],\n\"logs\":[", file);
  int logs = 0, fields = 0;
  TP_EACH_(tp_level, level, dictionary->levels) {
    TP_EACH_(tp_log_, log, level->logs) {
      if (logs++) putc(',', file);
      tp_print_log_(file, level, log->to);
    }
  }
  fputs("],\n\"tags\":[", file);
  TP_EACH_(tp_level, level, dictionary->levels) {
    if (!level->has_tags) continue;
    if (fields++) putc(',', file);
    tp_print_tags_(file, level, pid);
  }
  putc(']', file);
  tp_print_entries_(file, "code", &dictionary->code, pid);
  tp_print_entries_(file, "flow", &dictionary->flow, pid);
  tp_print_entries_(file, "accesses", &dictionary->accesses, pid);
  tp_print_entries_(file, "regions", &dictionary->regions, pid);
  if (dictionary->spans.first) tp_print_entries_(file, "spans", &dictionary->spans, pid);
  TP_EACH_(tp_pair_, source, dictionary->sources) {
    fputs(&source->node == dictionary->sources.first ? ",\n\"sources\":[" : ",", file);
    tp_print_text_(file, "\n{\"file\":", source->key);
    tp_print_text_(file, ",\"text\":", source->text);
    fputs(source->node.next ? "}" : "}]", file);
  }
  fputs("}\n", file);
}

/* A reader sees the old version or the new one, never a part. */
TP_FUNCTION int tp_write_locked_(const tp_dictionary* dictionary) {
  /* After a fork, the child writes a dictionary of its own. */
  const long pid = (long)getpid();
  char path[4096], temporary[4096 + 32];
  if (dictionary->out_of_memory) return ENOMEM;
  const int length = dictionary->path ? snprintf(path, sizeof path, "%s", dictionary->path)
                                      : snprintf(path, sizeof path, "%s/%020" PRIu64 "-%ld-%" PRIu64 ".json",
                                                 dictionary->folder, dictionary->opened, pid, dictionary->serial);
  if (length >= (int)sizeof path) return ENAMETOOLONG;
  snprintf(temporary, sizeof temporary, "%s.%ld.tmp", path, pid);
  remove(temporary);
  FILE* file = fopen(temporary, "wx");
  if (!file) return errno;
  tp_print_(file, dictionary, pid);
  int error = ferror(file) ? EIO : 0;
  if (fclose(file) != 0) error = errno;
  if (!error && rename(temporary, path) != 0) error = errno;
  if (error) remove(temporary);
  return error;
}

TP_FUNCTION int tp_write(tp_dictionary* dictionary) {
  if (!dictionary) return 0;
  pthread_mutex_lock(&dictionary->lock);
  const int error = tp_write_locked_(dictionary);
  pthread_mutex_unlock(&dictionary->lock);
  if (error) errno = error;
  return error ? -1 : 0;
}

TP_FUNCTION int tp_close(tp_dictionary* dictionary) {
  if (!dictionary) return 0;
  tp_retire(dictionary, 0, UINT64_MAX);
  const int error = tp_write_locked_(dictionary);
  for (tp_node_* block = dictionary->blocks.first; block;) {
    tp_node_* next = block->next;
    free(block);
    block = next;
  }
  pthread_mutex_destroy(&dictionary->lock);
  free(dictionary);
  if (error) errno = error;
  return error ? -1 : 0;
}

#ifdef __cplusplus
} /* extern "C" */

namespace tailorprof {

/* Makes a component the active one of its level, on this thread, until the end of the block. */
class Scope {
 public:
  explicit Scope(tp_component* component) { tp_enter(&scope_, component); }
  ~Scope() { tp_leave(&scope_); }
  Scope(const Scope&) = delete;
  Scope& operator=(const Scope&) = delete;

 private:
  tp_scope scope_;
};

/* Keeps a component's tag in r15 until the end of the block, then restores the outer one. */
class TagScope {
 public:
  __attribute__((always_inline)) explicit TagScope(tp_component* component) : outer_(tp_set_tag(tp_tag(component))) {}
  __attribute__((always_inline)) ~TagScope() { tp_restore_tag(outer_); }
  TagScope(const TagScope&) = delete;
  TagScope& operator=(const TagScope&) = delete;

 private:
  uint64_t outer_;
};

/* The same for the poll word. */
class PollScope {
 public:
  explicit PollScope(tp_component* component) : word_(tp_poll_word()), outer_(*word_) { *word_ = tp_tag(component); }
  ~PollScope() { *word_ = outer_; }
  PollScope(const PollScope&) = delete;
  PollScope& operator=(const PollScope&) = delete;

 private:
  volatile uint64_t* word_;
  uint64_t outer_;
};

} /* namespace tailorprof */
#endif

#endif /* TAILORPROF_H */
