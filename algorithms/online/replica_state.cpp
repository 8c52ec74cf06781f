#include "algorithms/online/replica_state.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <stdexcept>
#include <utility>

namespace hearsay::internal {
namespace {

/// The part of a state whose size is fixed.
struct FixedFields {
  ReplicaState& state;

  void persist(StateKeeper& keep) const {
    keep(state.weights, state.squares, state.feature_scale, state.rows, state.square_norm,
         state.label_mean, state.label_variance);
  }
};
constexpr std::ptrdiff_t fixed_doubles = 4;

bool fits(const Centres& centres, Eigen::Index columns) {
  const std::vector<FeatureIndex>& features = centres.features;
  return features.size() == centres.values.size() &&
         (features.empty() || features.back() < columns - 1) &&
         std::ranges::adjacent_find(features, std::greater_equal{}) == features.end();
}

void append_list(const auto& list, std::vector<double>& target) {
  target.push_back(static_cast<double>(list.size()));
  for (const auto value : list) {
    target.push_back(static_cast<double>(value));
  }
}

std::invalid_argument other_shape() {
  return std::invalid_argument("the saved state is of a model with other dimensions");
}

std::span<const double> take_list(std::span<const double>& rest) {
  if (const bool has_list =
          !rest.empty() && rest[0] >= 0 && rest[0] < static_cast<double>(rest.size());
      !has_list) {
    throw other_shape();
  }
  const auto list = rest.subspan(1, static_cast<std::size_t>(rest[0]));
  rest = rest.subspan(1 + list.size());
  return list;
}

std::vector<FeatureIndex> take_features(std::span<const double>& rest, Eigen::Index columns) {
  std::vector<FeatureIndex> features;
  for (const double feature : take_list(rest)) {
    const bool is_feature = feature >= 0 && feature < static_cast<double>(columns - 1);
    features.push_back(is_feature ? static_cast<FeatureIndex>(feature) : throw other_shape());
  }
  return features;
}

void append_first_rows(const Dataset& data, std::vector<double>& target) {
  const auto& rows = std::get<SparseRows>(data.rows);
  for (std::size_t row = 0; row < rows.size(); ++row) {
    std::vector<FeatureIndex> features;
    std::vector values{data.labels[row], data.weights[row]};
    rows.for_each_precisely(row, [&](FeatureIndex feature, double value) {
      features.push_back(feature);
      values.push_back(value);
    });
    append_list(features, target);
    append_list(values, target);
  }
}

Dataset take_first_rows(std::span<const double> rest, Eigen::Index columns) {
  Dataset data;
  auto& rows = std::get<SparseRows>(data.rows);
  while (!rest.empty()) {
    const std::vector<FeatureIndex> features = take_features(rest, columns);
    const std::span values = take_list(rest);
    if (values.size() != features.size() + 2) {
      throw other_shape();
    }
    data.labels.push_back(values[0]);
    data.weights.push_back(values[1]);
    for (std::size_t at = 0; at < features.size(); ++at) {
      rows.add_precisely(features[at], values[at + 2]);
    }
    rows.end_row();
  }
  return data;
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

State ReplicaState::save(const Dataset& first_rows) {
  const FixedFields fixed{*this};
  State target = StateKeeper::save(fixed);
  target.doubles.push_back(centres.label);
  append_list(centres.features, target.doubles);
  append_list(centres.values, target.doubles);
  append_list(std::span(initial.data(), static_cast<std::size_t>(initial.size())), target.doubles);
  append_first_rows(first_rows, target.doubles);
  return target;
}

bool ReplicaState::load(State source, Dataset& first_rows) {
  const bool has_more = std::ssize(source.doubles) > fixed_doubles;
  Centres saved_centres;
  Doubles saved_initial;
  Dataset saved_rows;
  if (has_more) {
    auto rest = std::span<const double>(source.doubles).subspan(fixed_doubles + 1);
    saved_centres.label = source.doubles[fixed_doubles];
    saved_centres.features = take_features(rest, weights.cols());
    const std::span values = take_list(rest);
    saved_centres.values.assign(values.begin(), values.end());
    const std::span start = take_list(rest);
    if (!fits(saved_centres, weights.cols()) ||
        (!start.empty() && std::ssize(start) != weights.size())) {
      throw other_shape();
    }
    if (!start.empty()) {
      saved_initial = Doubles::Map(start.data(), weights.rows(), weights.cols());
    }
    saved_rows = take_first_rows(rest, weights.cols());
    source.doubles.resize(fixed_doubles);
  }
  const FixedFields fixed{*this};
  StateKeeper::load(fixed, source);
  centres = std::move(saved_centres);
  initial = std::move(saved_initial);
  first_rows = std::move(saved_rows);
  return has_more;
}

}  // namespace hearsay::internal
