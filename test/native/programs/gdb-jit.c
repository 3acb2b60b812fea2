// Registers objects for GDB as a JIT does, one after the other at the same address, and runs each for half a second.
// An object is a file whose section .text is one function that needs no relocation. Any other file is only registered.
#include <elf.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>
#include <time.h>

struct entry {
  struct entry *next, *previous;
  char* object;
  uint64_t size;
};

volatile struct {
  uint32_t version, action;
  struct entry *relevant, *first;
} __jit_debug_descriptor = {1, 0, NULL, NULL};

static char object[1 << 16] __attribute__((aligned(8)));

static void load(char* code) {
  const Elf64_Ehdr* header = (Elf64_Ehdr*)object;
  Elf64_Shdr* sections = (Elf64_Shdr*)(object + header->e_shoff);
  for (int index = 0; index < header->e_shnum; index++) {
    if (!(sections[index].sh_flags & SHF_EXECINSTR)) continue;
    memcpy(code, object + sections[index].sh_offset, sections[index].sh_size);
    sections[index].sh_addr = (uint64_t)code;
  }
}

int main(int argc, char** argv) {
  char* code = mmap(NULL, 4096, PROT_READ | PROT_WRITE | PROT_EXEC, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  for (int index = 1; index < argc; index++) {
    FILE* file = fopen(argv[index], "rb");
    if (!file) return 1;
    __jit_debug_descriptor.first = NULL;
    static struct entry entry;
    entry = (struct entry){NULL, NULL, object, fread(object, 1, sizeof object, file)};
    fclose(file);
    if (memcmp(object, ELFMAG, SELFMAG) == 0) load(code);
    __jit_debug_descriptor.first = &entry;
    for (const clock_t end = clock() + CLOCKS_PER_SEC / 2; clock() < end;) ((long (*)(long))code)(1000000);
  }
  return 0;
}
