#include "runtime/system/machine.h"

#include <malloc.h>
#include <sched.h>

namespace hearsay::internal {

NodeId usable_cores() {
  cpu_set_t cores;
  const bool known = sched_getaffinity(0, sizeof cores, &cores) == 0;
  return known ? static_cast<NodeId>(CPU_COUNT(&cores)) : CPU_SETSIZE;
}

void keep_freed_memory() {
  mallopt(M_MMAP_THRESHOLD, 32 << 20);
  mallopt(M_TRIM_THRESHOLD, 128 << 20);
  mallopt(M_TOP_PAD, 1 << 20);
}

}  // namespace hearsay::internal
