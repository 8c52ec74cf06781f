#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "hearsay/basics.h"

namespace hearsay::internal {

/// A hash of the rows that one node read from a file of its own.
struct ShardDigest {
  std::uint64_t digest = 0;
  NodeId node = 0;

  auto operator<=>(const ShardDigest&) const = default;  // NOLINT(modernize-use-nullptr)
  void serialize(auto& archive) { archive(digest, node); }
};

/// A warning if some nodes have the same rows, which then count more than once.
std::optional<std::string> repeated_shard_warning(std::vector<ShardDigest> shards);

}  // namespace hearsay::internal
