// Stands in for what the static C++ runtime takes from a newer glibc than 2.26. All of it stays inside this library.
extern "C" {

// A JVM always has threads.
char __libc_single_threaded = 0;

// The unwinder's look-up. Nothing here catches an exception, so one ends the process whether or not it can unwind.
int _dl_find_object(void*, void*) { return -1; }

// The runtime only looks whether this one exists.
void __pthread_key_create() {}

// The unwinder's one-time set-up, which does no harm if two threads race through it.
int pthread_once(int* done, void (*setUp)()) {
  if (*done == 0) setUp();
  *done = 1;
  return 0;
}

}  // extern "C"
