#include "algorithms/model/warm_start.h"

#include <algorithm>

#include "algorithms/model/loss.h"

namespace hearsay::internal {
namespace {

/// A model of two classes scores only the later one. This gives each class a row.
Doubles with_a_row_per_class(const Doubles& parameters, std::size_t classes) {
  if (classes != 2) {
    return parameters;
  }
  Doubles both(2, parameters.cols());
  both << -parameters / 2, parameters / 2;
  return both;
}

}  // namespace

bool WarmStart::is_valid() const {
  return parameters.rows() == outputs_for(classes.size()) && parameters.cols() > 0 &&
         parameters.cast<float>().allFinite() && first_index <= 1 && encoding->is_valid() &&
         (encoding->columns.empty() ||
          encoding->features() + 1 == static_cast<std::size_t>(parameters.cols()));
}

std::vector<std::optional<Eigen::Index>> WarmStart::match_features(const Schema& schema) const {
  std::vector<std::optional<Eigen::Index>> columns(schema.features.size());
  const bool is_table = !encoding->columns.empty();
  if (is_table == schema.encoding->columns.empty() ||
      encoding->hashed_features != schema.encoding->hashed_features) {
    return columns;
  }
  const std::vector<FeatureIndex> by_name = Recoding(*schema.encoding, *encoding).features;
  const Eigen::Index shift = Eigen::Index{schema.first_index.value_or(first_index)} - first_index;
  for (std::size_t at = 0; at < columns.size(); ++at) {
    const Eigen::Index column =
        is_table ? by_name[schema.features[at]] : schema.features[at] + shift;
    if (column >= 0 && column < parameters.cols() - 1) {
      columns[at] = column;
    }
  }
  return columns;
}

std::vector<std::optional<Eigen::Index>> WarmStart::match_classes(const Schema& schema) const {
  std::vector<std::optional<Eigen::Index>> positions;
  const std::vector<double> by_name = Recoding(*schema.encoding, *encoding).labels;
  const bool are_alike = by_name.empty() == encoding->class_names.empty();
  for (const ClassCount& count : schema.classes) {
    const auto found = std::ranges::find(
        classes, by_name.empty() ? count.label : by_name[static_cast<std::size_t>(count.label)]);
    positions.push_back(are_alike && found != classes.end() ? std::optional(found - classes.begin())
                                                            : std::nullopt);
  }
  return positions;
}

Doubles WarmStart::parameters_for(const Schema& schema) const {
  Doubles matched = Doubles::Zero(parameters.rows(), std::ssize(schema.features) + 1);
  for (Eigen::Index at = 0; const auto& column : match_features(schema)) {
    if (column) {
      matched.col(at) = parameters.col(*column);
    }
    ++at;
  }
  intercept_of(matched) = intercept_of(parameters);
  if (schema.classes.empty()) {
    return classes.empty() ? matched : Doubles::Zero(1, matched.cols());
  }

  const Doubles known = with_a_row_per_class(matched, classes.size());
  Doubles by_class = Doubles::Zero(std::ssize(schema.classes), matched.cols());
  intercept_of(by_class) = intercept_of(known).minCoeff();
  for (Eigen::Index at = 0; const auto& position : match_classes(schema)) {
    if (position) {
      by_class.row(at) = known.row(*position);
    }
    ++at;
  }
  return by_class.rows() == 2 ? Doubles(by_class.row(1) - by_class.row(0)) : by_class;
}

}  // namespace hearsay::internal
