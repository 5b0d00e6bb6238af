// A qemu plugin that counts executed instructions. At exit it writes, to the file named by
// $CAIRN_COUNTS, a line for each translated block: its address, and the instructions run in it.

#include <inttypes.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>

// Distributions do not all ship qemu's plugin header, so the few calls needed are declared here.
struct qemu_plugin_tb;
void qemu_plugin_register_vcpu_tb_trans_cb(uint64_t id, void (*)(uint64_t, struct qemu_plugin_tb *));
void qemu_plugin_register_vcpu_tb_exec_cb(struct qemu_plugin_tb *, void (*)(unsigned, void *), int flags, void *);
void qemu_plugin_register_atexit_cb(uint64_t id, void (*)(uint64_t, void *), void *);
size_t qemu_plugin_tb_n_insns(const struct qemu_plugin_tb *);
uint64_t qemu_plugin_tb_vaddr(const struct qemu_plugin_tb *);

int qemu_plugin_version = QEMU_MAJOR < 9 ? 1 : 2;

struct block {
  uint64_t address, length;
  _Atomic uint64_t runs;
  struct block *next;
};

static struct block *_Atomic blocks;

static void on_run(unsigned cpu, void *block) {
  (void)cpu;
  atomic_fetch_add_explicit(&((struct block *)block)->runs, 1, memory_order_relaxed);
}

static void on_translation(uint64_t id, struct qemu_plugin_tb *tb) {
  (void)id;
  struct block *block = calloc(1, sizeof *block);
  if (!block) abort();
  block->address = qemu_plugin_tb_vaddr(tb);
  block->length = qemu_plugin_tb_n_insns(tb);
  block->next = atomic_exchange(&blocks, block);
  qemu_plugin_register_vcpu_tb_exec_cb(tb, on_run, 0, block);
}

static void on_end(uint64_t id, void *file) {
  (void)id;
  for (struct block *block = blocks; block; block = block->next)
    fprintf(file, "%" PRIu64 " %" PRIu64 "\n", block->address, block->length * block->runs);
  fclose(file);
}

int qemu_plugin_install(uint64_t id, const void *info, int argc, char **argv) {
  (void)info, (void)argc, (void)argv;
  const char *path = getenv("CAIRN_COUNTS");
  FILE *file = path ? fopen(path, "w") : NULL;
  if (!file) return 1;
  qemu_plugin_register_vcpu_tb_trans_cb(id, on_translation);
  qemu_plugin_register_atexit_cb(id, on_end, file);
  return 0;
}
