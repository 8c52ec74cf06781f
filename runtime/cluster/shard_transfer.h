#pragma once

#include <future>

#include "data/dataset.h"
#include "runtime/system/descriptor.h"

// Streams a shard from a launcher to a worker on the same machine. Sending it as a message, or as
// a file in memory, would take one more copy of it at each end.
namespace hearsay::internal {

struct ShardTransfer {
  /// It ends when everything has been read, or when every copy of the reading end is closed.
  std::future<void> writer;
  Descriptor reading_end;
};

/// `shard` must outlive the writer. Throws std::system_error.
ShardTransfer send_shard(const Dataset& shard);

Dataset receive_shard(Descriptor reading_end);

}  // namespace hearsay::internal
