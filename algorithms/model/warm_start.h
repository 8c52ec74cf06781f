#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "algorithms/model/model.h"

namespace hearsay::internal {

/// An earlier model to start from, with what is needed to match it to other data.
struct WarmStart {
  Doubles parameters;
  std::vector<double> classes;
  FeatureIndex first_index = 1;
  SharedEncoding encoding;
  std::uint64_t recency = 0;  ///< Where nodes have different ones, the highest is used.

  static WarmStart from(const LinearModel& model, std::uint64_t recency = 0) {
    return {model.widened(), model.classes, model.first_index, model.encoding, recency};
  }

  /// Call it on any that comes from a peer.
  [[nodiscard]] bool is_valid() const;

  /// For each of the schema's features, its column in `parameters` if it has one. A table's columns
  /// and categories are matched by name.
  [[nodiscard]] std::vector<std::optional<Eigen::Index>> match_features(const Schema& schema) const;

  /// For each of the schema's classes, its position in `classes` if it has one.
  [[nodiscard]] std::vector<std::optional<Eigen::Index>> match_classes(const Schema& schema) const;

  /// Over the schema's features and classes. A new feature has no weight, and a new class is as
  /// likely as the rarest one.
  [[nodiscard]] Doubles parameters_for(const Schema& schema) const;

  void serialize(auto& archive) { archive(parameters, classes, first_index, encoding, recency); }
};

}  // namespace hearsay::internal
