#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "algorithms/graph/network.h"

namespace hearsay::internal {

/// What the papers' theory needs to know of a network.
struct GraphProperties {
  /// The advised gossip rounds shrink disagreement by this much.
  static constexpr double shrink_factor = 1000;

  NodeId nodes = 0;
  std::size_t edges = 0;
  std::vector<std::size_t> degrees;
  Diameter diameter;
  std::uint32_t tree_height = 0;
  bool symmetric = true;
  bool doubly_stochastic = true;
  Spectrum spectrum;
  std::vector<double> stationary;  ///< Of P alone.

  std::uint64_t total_delay = 0;
  std::vector<double> delayed_stationary;  ///< Empty without delays.
  std::optional<double> delayed_second_eigenvalue;

  std::uint64_t gossip_rounds = 0;
  std::optional<std::uint64_t> accelerated_gossip_rounds;  ///< If P is symmetric.
  std::size_t theory_batch = 0;                            ///< On each node.
  std::uint64_t theory_gossip_rounds = 0;                  ///< For that batch, and L = 1.
};

GraphProperties properties_of(const Network& network, std::size_t batch);

std::string graph_json(const GraphProperties& properties);

}  // namespace hearsay::internal
