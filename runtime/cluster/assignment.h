#pragma once

#include <cstdint>
#include <future>
#include <optional>
#include <string>
#include <vector>

#include "data/dataset.h"
#include "data/edge_list.h"
#include "net/cluster_key.h"
#include "runtime/checkpoints/checkpoint_store.h"
#include "runtime/job/packed_job.h"
#include "runtime/system/descriptor.h"

namespace hearsay::internal {

/// The descriptors that a node process inherits from its launcher.
enum InheritedDescriptor : int {
  assignment_descriptor = 3,
  listener_descriptor,
  reports_descriptor
};

/// All that a launcher ever tells a node, beside its shard.
struct Assignment {
  PackedJob job;
  net::ClusterKey key;
  NodeId id = 0;
  std::vector<std::uint16_t> ports;  ///< Each node's, on loopback.
  std::int64_t launcher_pid = 0;
  CheckpointStore checkpoints;
  std::optional<Checkpoint> checkpoint;  ///< To go on from.
  std::optional<double> restarted_at;

  void serialize(auto& archive) {
    archive(job, key, id, ports, launcher_pid, checkpoints, checkpoint, restarted_at);
  }
};

/// A socket that carries both. A file in memory would be one more copy of the shard.
struct Handover {
  /// It ends when all has been read, or when every copy of the reading end is closed.
  std::future<void> writing;
  Descriptor reading_end;
};

/// `shard` must outlive the writing. Throws std::system_error.
Handover hand_over(Assignment assignment, const Dataset& shard);

void unpack(Descriptor file, Assignment& assignment, Dataset& shard);

}  // namespace hearsay::internal
