#include "algorithms/graph/topology.h"

#include <numeric>

#include "data/random.h"

namespace hearsay {
namespace {

constexpr NodeId expander_degree = 4;

void add_edges_from(Graph& graph, NodeId hub) {
  for (NodeId node = 0; node < graph.size(); ++node) {
    graph.add_edge(hub, node);
  }
}

void add_path(Graph& graph, const std::vector<NodeId>& order) {
  for (std::size_t at = 1; at < order.size(); ++at) {
    graph.add_edge(order[at - 1], order[at]);
  }
}

void add_cycle(Graph& graph, const std::vector<NodeId>& order) {
  add_path(graph, order);
  graph.add_edge(order.back(), order.front());
}

bool cycle_is_new(const Graph& graph, const std::vector<NodeId>& order) {
  for (std::size_t at = 0; at < order.size(); ++at) {
    if (graph.has_edge(order[at], order[(at + 1) % order.size()])) {
      return false;
    }
  }
  return true;
}

// Random cycles through all nodes make a regular graph that is sure to be connected. A draw shares
// no edge with the first cycle at least one time in twenty, so the search is short.
void add_random_cycles(Graph& graph, std::vector<NodeId> order, Random random) {
  for (NodeId degree = 0; degree < expander_degree; degree += 2) {
    do {
      random.shuffle(order);
    } while (!cycle_is_new(graph, order));
    add_cycle(graph, order);
  }
}

}  // namespace

Graph make_graph(Topology topology, NodeId nodes, std::uint64_t seed) {
  Graph graph(nodes);
  std::vector<NodeId> order(nodes);
  std::iota(order.begin(), order.end(), 0);
  const bool tiny_expander = topology == Topology::expander && nodes <= expander_degree + 1;
  switch (tiny_expander ? Topology::complete : topology) {
    case Topology::expander:
      add_random_cycles(graph, order, Random(seed, Random::Stream::graph));
      break;
    case Topology::complete:
      for (const NodeId node : order) {
        add_edges_from(graph, node);
      }
      break;
    case Topology::cycle:
      add_cycle(graph, order);
      break;
    case Topology::path:
      add_path(graph, order);
      break;
    case Topology::star:
      add_edges_from(graph, 0);
      break;
  }
  return graph;
}

}  // namespace hearsay
