#pragma once

#include <algorithm>
#include <cmath>
#include <numeric>

#include "actors/protocol/fault.h"
#include "data/random.h"

namespace hearsay::internal {

class Dice {
 public:
  explicit Dice(std::uint64_t seed) : random_(seed, Random::Stream::chaos) {}

  bool one_in(std::uint64_t times) { return random_.below(times) == 0; }
  NodeId below(std::size_t bound) { return static_cast<NodeId>(random_.below(bound)); }
  auto among(const auto& choices) { return choices.at(below(choices.size())); }

  /// Rounded to three decimals, so that the job file is easy to read.
  double between(double least, double most) {
    return std::round(1000 * (least + (most - least) * random_.uniform())) / 1000;
  }

  /// Ascending, and at least one.
  std::vector<NodeId> some_of(NodeId nodes, NodeId most) {
    std::vector<NodeId> all(nodes);
    std::iota(all.begin(), all.end(), 0);
    random_.shuffle(all);
    all.resize(1 + below(most));
    std::ranges::sort(all);
    return all;
  }

 private:
  Random random_;
};

/// Draws how bad a fault is, and where. There must be at least two nodes.
inline void draw_severity(Dice& dice, NodeId nodes, Fault& fault) {
  fault.probability = dice.between(0, fault.kind == FaultKind::drop ? 0.8 : 1);
  fault.ms = dice.between(0, dice.one_in(4) ? 400 : 10);
  fault.jitter_ms = dice.between(0, fault.ms + 2);
  fault.mbit = dice.between(0.05, 2);
  fault.factor = dice.between(1, 30);
  if (fault.kind == FaultKind::partition) {
    fault.groups = {dice.some_of(nodes, nodes - 1)};
    fault.one_way = dice.one_in(3);
  } else if (!fault.affects_frames() || dice.one_in(3)) {
    fault.nodes = dice.some_of(nodes, dice.one_in(4) ? nodes : 1);
  } else if (dice.one_in(3)) {
    const NodeId from = dice.below(nodes);
    fault.links = {{from, (from + 1 + dice.below(nodes - 1)) % nodes}};
  }
}

}  // namespace hearsay::internal
