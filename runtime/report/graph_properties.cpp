#include "runtime/report/graph_properties.h"

#include <numeric>

#include <nlohmann/json.hpp>

#include "algorithms/rounds/averaging.h"

namespace hearsay::internal {

GraphFacts facts_of(const Network& network, std::size_t batch) {
  const Graph& graph = network.graph();
  const Mixing& mixing = network.mixing();
  GraphFacts facts{.nodes = graph.size(),
                   .edges = graph.edges().size(),
                   .diameter = network.diameter(),
                   .tree_height = network.tree_height(),
                   .symmetric = mixing.is_symmetric(),
                   .doubly_stochastic = mixing.is_doubly_stochastic(),
                   .spectrum = network.spectrum(),
                   .stationary = network.stationary(),
                   .total_delay = mixing.total_delay(),
                   .theory_batch = batch};
  for (NodeId node = 0; node < graph.size(); ++node) {
    facts.degrees.push_back(graph.degree(node));
  }
  if (facts.total_delay > 0) {
    facts.delayed_stationary = facts.stationary;
    facts.delayed_second_eigenvalue = network.delayed_second_eigenvalue();
    const double total = std::accumulate(facts.stationary.begin(), facts.stationary.end(), 0.0);
    for (double& share : facts.stationary) {
      share /= total;
    }
  }

  const double lambda = facts.spectrum.second_eigenvalue;
  facts.gossip_rounds = rounds_to_shrink(GraphFacts::shrink_factor, lambda, false);
  if (facts.symmetric) {
    facts.accelerated_gossip_rounds = rounds_to_shrink(GraphFacts::shrink_factor, lambda, true);
  }
  facts.theory_gossip_rounds =
      theory_gossip_rounds(network, 1, static_cast<double>(batch) * graph.size(), 0, false);
  return facts;
}

std::string graph_json(const GraphFacts& facts) {
  using Json = nlohmann::ordered_json;
  const auto or_null = [](const auto& maybe) { return maybe ? Json(*maybe) : Json(); };
  const Json json{
      {"format", 1},
      {"nodes", facts.nodes},
      {"edges", facts.edges},
      {"diameter", facts.diameter.least},
      {"diameter_at_most", facts.diameter.most},
      {"tree_height", facts.tree_height},
      {"symmetric", facts.symmetric},
      {"doubly_stochastic", facts.doubly_stochastic},
      {"second_eigenvalue", facts.spectrum.second_eigenvalue},
      {"second_singular_value", facts.spectrum.second_singular_value},
      {"spectral_gap", facts.spectrum.gap()},
      {"gossip_rounds", facts.gossip_rounds},
      {"accelerated_gossip_rounds", or_null(facts.accelerated_gossip_rounds)},
      {"theory_gossip_rounds", facts.theory_gossip_rounds},
      {"total_delay", facts.total_delay},
      {"delayed_second_eigenvalue", or_null(facts.delayed_second_eigenvalue)},
      {"degrees", facts.degrees},
      {"stationary", facts.stationary},
      {"delayed_stationary", facts.total_delay > 0 ? Json(facts.delayed_stationary) : Json()}};
  return json.dump(2) + '\n';
}

}  // namespace hearsay::internal
