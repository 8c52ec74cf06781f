#pragma once

#include "data/random.h"
#include "data/schema.h"

namespace hearsay::internal {

/// Moves a random `share` of the shard's rows to `shard.held_out`. Each class gives up that share
/// of its rows, but keeps at least one.
void hold_out(double share, Task task, Random random, Dataset& shard);

}  // namespace hearsay::internal
