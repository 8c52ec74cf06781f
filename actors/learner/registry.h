#pragma once

#include <memory>
#include <string_view>
#include <vector>

#include "actors/learner/learner.h"

namespace hearsay::internal {

/// An algorithm, by the name that jobs give it.
struct Registration {
  std::string_view name;
  Traits traits;
  void (*check)(const NodeSetup& setup, double shard_rows);
  std::unique_ptr<Learner> (*make)(NodeSetup setup, Dataset shard);
};

std::vector<std::string_view> algorithm_names();

/// Throws std::invalid_argument for a name that is needed, and not one of algorithm_names().
const Registration& find_algorithm(const AlgorithmOptions& options);

/// The learner for `setup.algorithm`.
std::unique_ptr<Learner> make_learner(NodeSetup setup, Dataset shard);

}  // namespace hearsay::internal
