#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "algorithms/graph/network.h"

namespace hearsay::internal {

/// The properties of a network that the papers' convergence bounds depend on. P is the mixing
/// matrix.
struct GraphProperties {
  /// `gossip_rounds` is the number of rounds that reduces disagreement by this factor.
  static constexpr double shrink_factor = 1000;

  NodeId nodes = 0;
  std::size_t edges = 0;
  std::vector<std::size_t> degrees;
  Diameter diameter;
  std::uint32_t tree_height = 0;
  bool symmetric = true;
  bool doubly_stochastic = true;
  Spectrum spectrum;
  std::vector<double> stationary;  ///< The stationary distribution of P, ignoring delays.

  std::uint64_t total_delay = 0;
  std::vector<double> delayed_stationary;  ///< Empty if there are no delays.
  std::optional<double> delayed_second_eigenvalue;

  std::uint64_t gossip_rounds = 0;
  std::optional<std::uint64_t> accelerated_gossip_rounds;  ///< Set only if P is symmetric.
  std::size_t theory_batch = 0;                            ///< The batch size on each node.
  /// The rounds that theory asks for with that batch size and L = 1.
  std::uint64_t theory_gossip_rounds = 0;
};

GraphProperties properties_of(const Network& network, std::size_t batch);

std::string graph_json(const GraphProperties& properties);

}  // namespace hearsay::internal
