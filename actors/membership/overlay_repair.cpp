#include "actors/membership/overlay_repair.h"

#include <algorithm>
#include <utility>

namespace hearsay::internal {

std::vector<NodeId> OverlayRepair::heartbeat_tick() {
  const bool is_attached =
      id_ == 0 || std::ranges::any_of(links_.all(), [&](const Link& link) {
        return !link.detector.is_suspect() && !link.has_closed() && is_earlier(link.peer);
      });
  if (is_attached) {
    ticks_detached_ = 0;
    return {};
  }
  // Every second tick doubles the number of nodes tried, by adding 1, 1, 2, 4 and so on.
  const std::size_t attempt = ticks_detached_ / 2;
  if (ticks_detached_++ % 2 != 0 || tried_ == max_tried) {
    return {};
  }
  const std::size_t wanted = std::size_t{1} << (std::clamp<std::size_t>(attempt, 1, 7) - 1);
  std::vector<NodeId> chosen;
  for (const NodeId node : candidates()) {
    if (!links_.has(node) && chosen.size() < wanted && tried_ < max_tried) {
      links_.add(node);
      chosen.push_back(node);
      ++tried_;
    }
  }
  tried_ = chosen.empty() ? max_tried : tried_;
  return chosen;
}

bool OverlayRepair::is_earlier(NodeId node) const {
  return std::pair(network_->place(node).depth, node) < std::pair(network_->place(id_).depth, id_);
}

std::vector<NodeId> OverlayRepair::candidates() const {
  std::vector<NodeId> nodes;
  for (auto up = network_->place(id_).parent; up && nodes.size() < max_tried / 2;
       up = network_->place(*up).parent) {
    nodes.push_back(*up);
  }
  const std::size_t enough = 2 * max_tried + network_->graph().degree(id_);
  for (std::vector<NodeId> level{0}; !level.empty() && nodes.size() < enough;) {
    std::vector<NodeId> below;
    for (const NodeId node : level) {
      if (!is_earlier(node)) {
        return nodes;
      }
      nodes.push_back(node);
      const std::vector<NodeId>& children = network_->place(node).children;
      below.insert(below.end(), children.begin(), children.end());
    }
    std::ranges::sort(below);
    level = std::move(below);
  }
  return nodes;
}

}  // namespace hearsay::internal
