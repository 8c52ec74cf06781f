#pragma once

#include "data/edge_list.h"

namespace hearsay::internal {

/// A range of consecutive node ids.
struct NodeRange {
  NodeId first = 0;
  NodeId end = 0;  ///< One past the last.

  [[nodiscard]] NodeId size() const { return end - first; }
  [[nodiscard]] bool contains(NodeId id) const { return first <= id && id < end; }

  void serialize(auto& archive) { archive(first, end); }
};

}  // namespace hearsay::internal
