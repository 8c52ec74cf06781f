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
         fits(centres, weights.cols());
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

void ReplicaState::persist(StateKeeper& keep) {
  const FixedFields fixed{*this};
  const auto save = [&](State& target) {
    target = StateKeeper::save(fixed);
    target.counts.assign(centres.features.begin(), centres.features.end());
    target.doubles.push_back(centres.label);
    target.doubles.insert(target.doubles.end(), centres.values.begin(), centres.values.end());
  };
  const auto load = [&](State source) {
    Centres saved;
    if (std::ssize(source.doubles) > fixed_doubles) {
      saved = {source.doubles[fixed_doubles],
               {source.counts.begin(), source.counts.end()},
               {source.doubles.begin() + fixed_doubles + 1, source.doubles.end()}};
      source.doubles.resize(fixed_doubles);
      source.counts.clear();
    }
    if (!fits(saved, weights.cols())) {
      throw std::invalid_argument("the saved state is of a model with other dimensions");
    }
    StateKeeper::load(fixed, source);
    centres = std::move(saved);
  };
  keep.whole_state(save, load);
}

}  // namespace hearsay::internal
