#pragma once

#include <functional>
#include <map>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "data/dataset.h"

namespace hearsay::internal {

/// Values that training did not see, and the number of rows that have each.
class UnseenValues {
 public:
  void add(std::string value, std::size_t rows);

  [[nodiscard]] std::size_t rows() const { return rows_; }

  /// The commonest come first.
  [[nodiscard]] std::string list(std::size_t max_listed) const;

 private:
  std::size_t rows_ = 0;
  std::multimap<std::size_t, std::string, std::greater<>> by_rows_;
};

std::string unseen_categories_warning(const Column& column, const UnseenValues& values,
                                      std::size_t all_rows);

/// What some rows to score have that the training data did not.
struct Unseen {
  std::vector<std::string> warnings;  ///< With counts and examples.
  /// Set if no label is one of the classes. It shows both sets, and is not among `warnings`.
  std::optional<std::string> no_class_matches;
};

/// `rows` still have their own encoding. `classes` is ascending, and empty for regression.
Unseen find_unseen(const Dataset& rows, const Encoding& trained, std::span<const double> classes);

}  // namespace hearsay::internal
