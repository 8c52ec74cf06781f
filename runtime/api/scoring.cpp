#include "runtime/api/scoring.h"

#include <algorithm>
#include <array>

#include "data/record.h"
#include "runtime/api/row_encoding.h"

namespace hearsay::internal {
namespace {

// Keeps four partial sums, so that each addition need not wait for the previous one.
template <class Weight>
Weight sparse_dot(std::span<const Weight> weights, std::span<const Feature> features) {
  const auto term = [weights](Feature feature) {
    return feature.index < weights.size() ? weights[feature.index] * feature.value : 0;
  };
  std::array<Weight, 4> sums{};
  std::size_t at = 0;
  for (; at + sums.size() <= features.size(); at += sums.size()) {
    for (std::size_t lane = 0; lane < sums.size(); ++lane) {
      sums[lane] += term(features[at + lane]);
    }
  }
  for (; at < features.size(); ++at) {
    sums[0] += term(features[at]);
  }
  return (sums[0] + sums[1]) + (sums[2] + sums[3]);
}

template <class Weight>
double dense_dot(std::span<const Weight> weights, auto values) {
  using Value = typename decltype(values)::value_type;
  using Sum = std::common_type_t<Weight, Value>;
  const auto size = static_cast<Eigen::Index>(std::min(weights.size(), values.size()));
  return size == 0 ? 0
                   : Eigen::VectorX<Weight>::Map(weights.data(), size)
                         .template cast<Sum>()
                         .dot(Eigen::VectorX<Value>::Map(values.data(), size).template cast<Sum>());
}

/// A record's names are hashed.
template <class Weight>
double dot_with_row(std::span<const Weight> weights, const Row& row) {
  if (!row.sparse().empty()) {
    return sparse_dot(weights, row.sparse());
  }
  double dot = dense_dot(weights, row.dense()) + dense_dot(weights, row.precise());
  for (const Field& field : row.fields()) {
    const auto [feature, value] = hash_field(field, static_cast<std::uint32_t>(weights.size()));
    dot += weights[feature] * value;
  }
  return dot;
}

double square_distance(std::span<const float> point, const Row& row) {
  const auto square_norm = [&](auto values) {
    return dense_dot(values.first(std::min(point.size(), values.size())), values);
  };
  double sum = square_norm(point) + square_norm(row.dense()) + square_norm(row.precise());
  for (const Feature feature : row.sparse()) {
    sum += feature.index < point.size() ? feature.value * feature.value : 0;
  }
  return std::max(sum - 2 * dot_with_row(point, row), 0.0);
}

double score_row(const LinearModel& model, Eigen::Index output, const Row& row) {
  const std::span weights(&model.parameters(output, 0), model.width());
  if (model.loss == Loss::distance) {
    return square_distance(weights, row);
  }
  return model.is_precise()
             ? dot_with_row(std::span(&model.precise(output, 0), model.width()), row) +
                   intercept_of(model.precise)[output]
             : dot_with_row(weights, row) + intercept_of(model.parameters)[output];
}

bool needs_encoding(const LinearModel& model, const Row& row) {
  return row.is_record() && model.encoding->hashed_features == 0;
}

std::vector<double> scores_of_record(const LinearModel& model, std::span<const Field> fields) {
  RowValues values;
  const double offset = encode_record(*model.encoding, fields, values);
  return scores_of(model, values, offset);
}

}  // namespace

std::vector<double> scores_of(const LinearModel& model, const RowValues& values, double offset) {
  if (!has_scores(model.loss)) {
    throw InputError("a model with this loss cannot score a record or a batch");
  }
  std::vector<double> scores(static_cast<std::size_t>(model.parameters.rows()), offset);
  const auto add_products = [&, width = model.width()](const auto& parameters) {
    for (Eigen::Index output = 0; double& score : scores) {
      const auto* const weights = &parameters(output++, 0);
      for (const auto [feature, value] : values) {
        score += feature < width ? value * weights[feature] : 0;
      }
      score += weights[width];
    }
  };
  model.is_precise() ? add_products(model.precise) : add_products(model.parameters);
  return scores;
}

Prediction predict_row(const LinearModel& model, const Row& row) {
  if (needs_encoding(model, row)) {
    try {
      const std::vector<double> scores = scores_of_record(model, row.fields());
      return to_prediction(
          model, [&](Eigen::Index output) { return scores[static_cast<std::size_t>(output)]; });
    } catch (const std::exception&) {
      return invalid_prediction;
    }
  }
  if (lacks_table_features(row, *model.encoding, model.width())) {
    return invalid_prediction;
  }
  return to_prediction(model, [&](Eigen::Index output) { return score_row(model, output, row); });
}

std::vector<double> scores_of(const LinearModel& model, const Row& row) {
  if (needs_encoding(model, row)) {
    return scores_of_record(model, row.fields());
  }
  check_table_features(row, *model.encoding, model.width());
  std::vector<double> scores;
  for (Eigen::Index output = 0; output < model.parameters.rows(); ++output) {
    scores.push_back(score_row(model, output, row));
  }
  return scores;
}

void to_probabilities(std::vector<double>& scores) {
  if (scores.size() == 1) {
    scores.insert(scores.begin(), 0.0);
  }
  Eigen::Map<Eigen::ArrayXd> all(scores.data(), std::ssize(scores));
  all = (all - all.maxCoeff()).exp();
  all /= all.sum();
}

}  // namespace hearsay::internal
