#pragma once

#include <memory>
#include <string_view>
#include <vector>

#include "actors/learner/learner.h"

namespace hearsay::internal {

/// An algorithm, with the name that selects it in a job.
struct Registration {
  std::string_view name;
  Traits traits;
  void (*check)(const NodeSetup& setup, double shard_rows);
  std::unique_ptr<Learner> (*make)(NodeSetup setup, Dataset shard);
};

std::vector<std::string_view> algorithm_names();

/// Throws std::invalid_argument if `options.name` is not one of algorithm_names(). A serving node
/// and a custom algorithm ignore the name.
const Registration& find_algorithm(const AlgorithmOptions& options);

/// The learner for `setup.algorithm`.
std::unique_ptr<Learner> make_learner(NodeSetup setup, Dataset shard);

}  // namespace hearsay::internal
