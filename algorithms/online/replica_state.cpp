#include "algorithms/online/replica_state.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <stdexcept>
#include <utility>

namespace hearsay::internal {
namespace {

/// All that a checkpoint held before format 5.
struct ListedFields {
  ReplicaState& state;

  void serialize(ListReader& archive) const {
    archive(state.weights, state.squares, state.feature_scale, state.rows, state.square_norm,
            state.label_mean, state.label_variance);
  }
};

struct SavedRow {
  double label = 0;
  double weight = 0;
  std::vector<std::pair<FeatureIndex, double>> values;

  void serialize(auto& archive) { archive(label, weight, values); }
};

bool fits(const Centres& centres, Eigen::Index columns) {
  const std::vector<FeatureIndex>& features = centres.features;
  return features.size() == centres.values.size() &&
         (features.empty() || features.back() < columns - 1) &&
         std::ranges::adjacent_find(features, std::greater_equal{}) == features.end();
}

/// Of two scales that are far apart, both replicas take the one with more evidence. A scale that an
/// outlier set gathers none, since ordinary values are almost 0 in its units.
void resolve_conflicting_scales(ReplicaState& one, ReplicaState& other) {
  for (Eigen::Index column = 0; column < one.feature_scale.cols(); ++column) {
    const bool is_larger = one.feature_scale(column) > other.feature_scale(column);
    ReplicaState& larger = is_larger ? one : other;
    ReplicaState& smaller = is_larger ? other : one;
    float& high = larger.feature_scale(column);
    const float low = smaller.feature_scale(column);
    if (low > 0 && high >= wrong_scale_ratio * low &&
        smaller.squares.col(column).sum() >= larger.squares.col(column).sum()) {
      high = low;
    }
  }
}

}  // namespace

ReplicaState ReplicaState::zeros(Eigen::Index outputs, Eigen::Index columns) {
  return {Matrix::Zero(outputs, columns), Matrix::Zero(outputs, columns), Matrix::Zero(1, columns)};
}

bool ReplicaState::is_valid_beside(const ReplicaState& own) const {
  const auto is_alike = [](const Matrix& one, const Matrix& other) {
    return one.rows() == other.rows() && one.cols() == other.cols();
  };
  return is_alike(weights, own.weights) && is_alike(squares, own.squares) &&
         is_alike(feature_scale, own.feature_scale) && squares.minCoeff() >= 0 &&
         feature_scale.minCoeff() >= 0 && std::min({rows, label_variance, square_norm}) >= 0 &&
         fits(centres, weights.cols()) &&
         (initial.size() == 0 ||
          (initial.rows() == weights.rows() && initial.cols() == weights.cols()));
}

void ReplicaState::recentre(const Centres& next) {
  if (next != centres) {
    intercept_of(weights) +=
        (intercept_shift(next, weights) - intercept_shift(centres, weights)).cast<float>();
    centres = next;
  }
}

RawModel ReplicaState::to_raw(double score_unit) const {
  // Beyond this, 32 bits leave a score with an error of more than a ten-thousandth of its unit.
  constexpr double max_offset_in_units = 1000;
  const Eigen::ArrayXd intercepts =
      intercept_of(weights).cast<double>() - intercept_shift(centres, weights);
  double offset = std::abs(centres.label);
  for (std::size_t at = 0; at < centres.features.size(); ++at) {
    offset += std::abs(centres.values[at]) * weights.col(centres.features[at]).abs().maxCoeff();
  }
  RawModel raw{weights};
  intercept_of(raw.parameters) = intercepts.cast<float>();
  if (offset > max_offset_in_units * score_unit) {
    raw.precise = weights.cast<double>();
    intercept_of(raw.precise) = intercepts;
  }
  return raw;
}

void ReplicaState::blend(ReplicaState theirs) {
  constexpr float no_evidence = 1e-30F;
  if (centres < theirs.centres) {
    recentre(theirs.centres);
  } else {
    theirs.recentre(centres);
  }
  resolve_conflicting_scales(*this, theirs);
  for (Eigen::Index output = 0; output < weights.rows(); ++output) {
    const auto our_confidence = squares.row(output).sqrt() * feature_scale.row(0) + no_evidence;
    const auto their_confidence =
        theirs.squares.row(output).sqrt() * theirs.feature_scale.row(0) + no_evidence;
    weights.row(output) += (theirs.weights.row(output) - weights.row(output)) /
                           (1 + our_confidence / their_confidence);
  }
  squares = (squares + theirs.squares) / 2;
  feature_scale = feature_scale.max(theirs.feature_scale);
  const double part = theirs.rows / std::max(rows + theirs.rows, 1e-9);
  const double gap = theirs.label_mean - label_mean;
  square_norm += part * (theirs.square_norm - square_norm);
  label_variance += part * (theirs.label_variance - label_variance + (1 - part) * gap * gap);
  label_mean += part * gap;
  rows = (rows + theirs.rows) / 2;
}

State ReplicaState::save(const Dataset& first_rows) const {
  std::vector<SavedRow> saved;
  for (std::size_t row = 0; row < first_rows.size(); ++row) {
    saved.push_back({first_rows.labels[row], first_rows.weights[row]});
    std::get<SparseRows>(first_rows.rows)
        .for_each_precisely(row, [&](FeatureIndex feature, double value) {
          saved.back().values.emplace_back(feature, value);
        });
  }
  return {.bytes = detail::to_bytes(std::tie(*this, saved))};
}

Dataset ReplicaState::load(const State& state) {
  std::vector<SavedRow> saved;
  if (state.lists.empty()) {
    auto fields = std::tie(*this, saved);
    load_bytes(state, fields);
  } else {
    const ListedFields fields{*this};
    ListReader::load(state.lists, fields);
  }
  if (!is_valid_beside(*this)) {
    throw state_of_another_shape();
  }
  Dataset first_rows;
  auto& sparse = std::get<SparseRows>(first_rows.rows);
  for (const SavedRow& row : saved) {
    first_rows.labels.push_back(row.label);
    first_rows.weights.push_back(row.weight);
    for (const auto& [feature, value] : row.values) {
      sparse.add_precisely(feature < weights.cols() - 1 ? feature : throw state_of_another_shape(),
                           value);
    }
    sparse.end_row();
  }
  return first_rows;
}

}  // namespace hearsay::internal
