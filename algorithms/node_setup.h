#pragma once

#include <cstdint>
#include <limits>
#include <optional>
#include <string>
#include <vector>

#include "algorithms/graph/graph.h"
#include "algorithms/model/options.h"

namespace hearsay {

/// A batch size that stands for the node's whole shard.
inline constexpr std::size_t full_batch = std::numeric_limits<std::size_t>::max();

/// Whatever is left unset is chosen from the data.
struct AlgorithmOptions {
  std::string name = "async-dual-averaging";
  std::optional<std::size_t> batch;

  /// Sets the step size to 1 / (smoothness + sqrt(t + step_offset) / step), on the raw features.
  std::optional<double> step;
  double smoothness = 0;
  double step_offset = 0;
};

/// The first limit reached ends the job. With none, the algorithm chooses a number of epochs.
struct StopOptions {
  std::optional<double> epochs;
  std::optional<std::uint64_t> rounds;
  std::optional<double> seconds;
};

/// What a node knows from the job alone.
struct NodeSetup {
  NodeId id = 0;
  NodeId nodes = 1;
  std::vector<NodeId> neighbours;
  TreePlace tree;
  std::uint64_t seed = 0;
  ModelOptions model;
  AlgorithmOptions algorithm;
  StopOptions stop;
};

}  // namespace hearsay
