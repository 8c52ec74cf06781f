#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "data/dataset.h"

namespace hearsay::internal {

/// What some rows to score have that the training data did not.
struct Unseen {
  std::vector<std::string> warnings;  ///< With counts and examples.
  /// Set if no label is one of the classes. It shows both sets, and is not among `warnings`.
  std::optional<std::string> no_class_matches;
};

/// `rows` still have their own encoding. `classes` is ascending, and empty for regression.
Unseen find_unseen(const Dataset& rows, const Encoding& trained, std::span<const double> classes);

}  // namespace hearsay::internal
