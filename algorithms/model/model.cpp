#include "algorithms/model/model.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <span>

#include "algorithms/model/loss.h"
#include "algorithms/model/objective.h"

namespace hearsay::internal {
namespace {

constexpr std::size_t rows_per_batch = 1024;

double decide(const LinearModel& model, const Matrix& scores, Eigen::Index example) {
  if (model.classes.empty()) {
    return scores(0, example);
  }
  Eigen::Index best = scores(0, example) > 0 ? 1 : 0;
  if (scores.rows() > 1) {
    scores.col(example).maxCoeff(&best);
  }
  return model.classes[static_cast<std::size_t>(best)];
}

/// Sums losses over batches, leaving out rows whose class the model has never seen.
class LossSum {
 public:
  explicit LossSum(const LinearModel& model) : model_(model) {}

  void add(const Matrix& scores, std::span<const double> labels) {
    std::vector<float> targets;
    std::vector<Eigen::Index> known;
    for (Eigen::Index example = 0; const double label : labels) {
      const auto found = std::ranges::lower_bound(model_.classes, label);
      if (model_.classes.empty() ? !std::isnan(label)
                                 : (found != model_.classes.end() && *found == label)) {
        targets.push_back(model_.classes.empty()
                              ? static_cast<float>(label)
                              : static_cast<float>(found - model_.classes.begin()));
        known.push_back(example);
      }
      ++example;
    }
    if (!known.empty()) {
      Matrix known_scores = scores(Eigen::all, known);
      total_ += replace_scores_with_derivatives(model_.loss, targets, known_scores);
      rows_ += known.size();
    }
  }

  [[nodiscard]] std::size_t rows() const { return rows_; }
  [[nodiscard]] double mean() const { return total_ / std::max(1.0, static_cast<double>(rows_)); }

 private:
  const LinearModel& model_;
  double total_ = 0;
  std::size_t rows_ = 0;
};

Score compare(const LinearModel& model, std::span<const double> values,
              std::span<const double> labels, const LossSum& loss_sum) {
  double correct = 0;
  double square_error = 0;
  std::size_t labelled = 0;
  for (std::size_t row = 0; row < labels.size(); ++row) {
    if (!std::isnan(labels[row])) {
      ++labelled;
      correct += values[row] == labels[row] ? 1 : 0;
      square_error += (values[row] - labels[row]) * (values[row] - labels[row]);
    }
  }
  const auto rows = static_cast<double>(labelled);
  Score score{labelled, labelled - loss_sum.rows(), loss_sum.mean(), {}, {}};
  if (traits_of(model.loss).input == LossInput::distance) {
    score.rmse = std::sqrt(score.mean_loss);
  } else if (model.classes.empty()) {
    score.rmse = std::sqrt(square_error / rows);
  } else {
    score.accuracy = correct / rows;
  }
  return score;
}

}  // namespace

std::optional<Dataset> refitted_to(const LinearModel& model, const Dataset& data) {
  if (data.width() <= model.width() && !differs_from(model.first_index, model.encoding, data)) {
    return std::nullopt;
  }
  Dataset refitted = data;
  conform(model.first_index, model.encoding, refitted);
  std::vector<FeatureIndex> known(model.width());
  std::iota(known.begin(), known.end(), 0);
  keep_features(refitted.rows, known);
  return refitted;
}

LinearModel make_model(const Matrix& parameters, const Schema& schema, Loss loss) {
  LinearModel model{
      loss, {}, Matrix::Zero(parameters.rows(), static_cast<Eigen::Index>(schema.width) + 1)};
  model.first_index = schema.first_index.value_or(1);
  model.encoding = schema.encoding;
  for (const ClassCount& count : schema.classes) {
    model.classes.push_back(count.label);
  }
  for (Eigen::Index column = 0; const FeatureIndex feature : schema.features) {
    model.parameters.col(feature) = parameters.col(column++);
  }
  intercept_of(model.parameters) = intercept_of(parameters);
  return model;
}

Predictions predict(const LinearModel& model, const Dataset& data,
                    const std::function<void(const Matrix&)>& on_scores) {
  if (const std::optional<Dataset> refitted = refitted_to(model, data)) {
    return predict(model, *refitted, on_scores);
  }
  Predictions predictions;
  LossSum loss_sum(model);
  std::vector<RowIndex> batch;
  Matrix scores;
  for (std::size_t first = 0; first < data.size(); first += rows_per_batch) {
    batch.resize(std::min(rows_per_batch, data.size() - first));
    std::iota(batch.begin(), batch.end(), static_cast<RowIndex>(first));
    score_rows(model.loss, model.parameters, data.rows, batch, scores);
    if (on_scores) {
      on_scores(scores);
    }
    for (Eigen::Index example = 0; example < scores.cols(); ++example) {
      predictions.values.push_back(decide(model, scores, example));
    }
    if (!data.labels.empty()) {
      loss_sum.add(scores, std::span(data.labels).subspan(first, batch.size()));
    }
  }
  if (!data.labels.empty()) {
    predictions.score = compare(model, predictions.values, data.labels, loss_sum);
  }
  return predictions;
}

}  // namespace hearsay::internal
