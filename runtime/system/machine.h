#pragma once

#include "data/edge_list.h"

// What a real node asks of the machine that it runs on.
namespace hearsay::internal {

NodeId usable_cores();

/// Messages are freed and allocated thousands of times a second. Left alone, glibc hands their
/// pages back to the kernel each time, and the page faults cost as much as the training.
void keep_freed_memory();

}  // namespace hearsay::internal
