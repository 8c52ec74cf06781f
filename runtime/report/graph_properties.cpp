#include "runtime/report/graph_properties.h"

#include <numeric>

#include "hearsay/methods/averaging.h"
#include "runtime/formats/json_file.h"

namespace hearsay::internal {

GraphProperties properties_of(const Network& network, std::size_t batch) {
  const Graph& graph = network.graph();
  const Mixing& mixing = network.mixing();
  GraphProperties properties{.nodes = graph.size(),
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
    properties.degrees.push_back(graph.degree(node));
  }
  if (properties.total_delay > 0) {
    properties.delayed_stationary = properties.stationary;
    properties.delayed_second_eigenvalue = network.delayed_second_eigenvalue();
    const double total =
        std::accumulate(properties.stationary.begin(), properties.stationary.end(), 0.0);
    for (double& share : properties.stationary) {
      share /= total;
    }
  }

  const double lambda = properties.spectrum.second_eigenvalue;
  properties.gossip_rounds =
      methods::rounds_to_shrink(GraphProperties::shrink_factor, lambda, false);
  if (properties.symmetric) {
    properties.accelerated_gossip_rounds =
        methods::rounds_to_shrink(GraphProperties::shrink_factor, lambda, true);
  }
  properties.theory_gossip_rounds = methods::theory_gossip_rounds(
      network, 1, static_cast<double>(batch) * graph.size(), 0, false);
  return properties;
}

std::string graph_json(const GraphProperties& properties) {
  const auto or_null = [](const auto& maybe) { return maybe ? Json(*maybe) : Json(); };
  const Json json{{"format", 1},
                  {"nodes", properties.nodes},
                  {"edges", properties.edges},
                  {"diameter", properties.diameter.least},
                  {"diameter_at_most", properties.diameter.most},
                  {"tree_height", properties.tree_height},
                  {"symmetric", properties.symmetric},
                  {"doubly_stochastic", properties.doubly_stochastic},
                  {"second_eigenvalue", properties.spectrum.second_eigenvalue},
                  {"second_singular_value", properties.spectrum.second_singular_value},
                  {"spectral_gap", properties.spectrum.gap()},
                  {"gossip_rounds", properties.gossip_rounds},
                  {"accelerated_gossip_rounds", or_null(properties.accelerated_gossip_rounds)},
                  {"theory_gossip_rounds", properties.theory_gossip_rounds},
                  {"total_delay", properties.total_delay},
                  {"delayed_second_eigenvalue", or_null(properties.delayed_second_eigenvalue)},
                  {"degrees", properties.degrees},
                  {"stationary", properties.stationary},
                  {"delayed_stationary",
                   properties.total_delay > 0 ? Json(properties.delayed_stationary) : Json()}};
  return json.dump(2) + '\n';
}

}  // namespace hearsay::internal
