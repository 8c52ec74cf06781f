#pragma once

#include <memory>
#include <string_view>
#include <vector>

#include "actors/learner/learner.h"

namespace hearsay::internal {

/// What the runtime needs to know of an algorithm.
struct Registration {
  Traits traits;
  void (*check)(const NodeSetup& setup, double shard_rows);
  std::unique_ptr<Learner> (*make)(NodeSetup setup, Dataset shard);
  const std::vector<std::string>* message_names;  ///< In the order of its Message variant.
};

std::vector<std::string_view> algorithm_names();

/// Throws std::invalid_argument if `options.name` is not one of algorithm_names(). A serving node
/// and a custom algorithm ignore the name.
Registration find_algorithm(const AlgorithmOptions& options);

/// The learner for `setup.algorithm`.
std::unique_ptr<Learner> make_learner(NodeSetup setup, Dataset shard);

}  // namespace hearsay::internal
