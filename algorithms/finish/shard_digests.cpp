#include "algorithms/finish/shard_digests.h"

#include <algorithm>

#include <fmt/format.h>

#include "data/edge_list.h"

namespace hearsay::internal {

std::optional<std::string> repeated_shard_warning(std::vector<ShardDigest> shards) {
  std::ranges::sort(shards);
  const auto first = std::ranges::adjacent_find(shards, {}, &ShardDigest::digest);
  if (first == shards.end()) {
    return std::nullopt;
  }
  std::vector<NodeId> nodes;
  auto next = first;
  for (; next != shards.end() && next->digest == first->digest; ++next) {
    nodes.push_back(next->node);
  }
  const bool has_more =
      std::ranges::adjacent_find(next, shards.end(), {}, &ShardDigest::digest) != shards.end();
  return fmt::format("{} have the same shard, so its rows count {} times{}", name_nodes(nodes),
                     nodes.size(), has_more ? "; other shards are repeated too" : "");
}

}  // namespace hearsay::internal
