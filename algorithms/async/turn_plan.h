#pragma once

#include <cstddef>

#include "algorithms/node_setup.h"
#include "data/schema.h"

namespace hearsay::internal {

/// How much a node computes between two chances to gossip. The same on every node.
struct TurnPlan {
  std::size_t batch = 1;
  std::size_t steps = 1;
  double rows = 1;
  double step_multiplier = 1;  ///< From 1 to 2: a larger batch has less noise, so steps are longer.
  int exchange_interval = 1;   ///< The minimum number of turns between two exchange requests.
  double default_epochs = 1;
};

TurnPlan plan_turns(const NodeSetup& setup, const Schema& schema);

}  // namespace hearsay::internal
