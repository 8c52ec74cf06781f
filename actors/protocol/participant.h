#pragma once

#include <cstdint>

#include "hearsay/basics.h"

namespace hearsay::internal {

/// A member of an open cluster, with the rows that it brings to a batch job.
struct Participant {
  NodeId id = 0;
  std::uint64_t shard = 0;  ///< A hash of the rows.
  std::uint64_t rows = 0;
  double absent_since = 0;  ///< On the job's clock, if it is absent.

  bool operator==(const Participant&) const = default;
  void serialize(auto& archive) { archive(id, shard, rows, absent_since); }
};

}  // namespace hearsay::internal
