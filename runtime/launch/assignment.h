#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "algorithms/graph/graph.h"
#include "data/dataset.h"
#include "runtime/descriptor.h"

namespace hearsay {

/// The descriptors that a node process inherits from its launcher.
enum InheritedDescriptor : int {
  assignment_descriptor = 3,
  listener_descriptor,
  reports_descriptor
};

/// All that a launcher ever tells a node, beside its shard.
struct Assignment {
  std::string job;  ///< As TOML, without the data's paths.
  std::uint64_t job_id = 0;
  NodeId id = 0;
  std::vector<std::uint16_t> ports;  ///< Each node's, on loopback.
  std::int64_t launcher_pid = 0;

  void serialize(auto& archive) { archive(job, job_id, id, ports, launcher_pid); }
};

/// A file in memory that holds both, ready to be read. Throws std::system_error.
Descriptor pack(const Assignment& assignment, const Dataset& shard);

void unpack(Descriptor file, Assignment& assignment, Dataset& shard);

}  // namespace hearsay
