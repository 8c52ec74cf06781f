#pragma once

#include <cstdint>

#include "algorithms/graph/graph.h"

namespace hearsay {

enum class Topology {
  expander,  ///< Random and 4-regular; complete up to five nodes.
  complete,
  cycle,
  path,
  star,
};

/// A connected graph, the same on every host for the same arguments.
Graph make_graph(Topology topology, NodeId nodes, std::uint64_t seed);

}  // namespace hearsay
