#include "runtime/system/machine.h"

#include <malloc.h>

namespace hearsay::internal {

void keep_freed_memory() {
  mallopt(M_MMAP_THRESHOLD, 32 << 20);
  mallopt(M_TRIM_THRESHOLD, 128 << 20);
  mallopt(M_TOP_PAD, 1 << 20);
  mallopt(M_ARENA_MAX, 1);  // What one thread frees, another can reuse.
}

void release_freed_memory() { malloc_trim(0); }

}  // namespace hearsay::internal
