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

double decide(const LinearModel& model, const Doubles& scores, Eigen::Index example) {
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

  void add(const Doubles& scores, std::span<const double> labels) {
    const auto evaluate = traits_of(model_.loss).evaluate_precisely;
    std::vector<double> own(static_cast<std::size_t>(scores.rows()));
    for (Eigen::Index example = 0; const double label : labels) {
      std::ranges::copy(scores.col(example++), own.begin());
      if (const auto target = target_of(label)) {
        total_ += evaluate != nullptr ? evaluate(*target, own, 1).value : own.front();
        ++rows_;
      }
    }
  }

  [[nodiscard]] std::size_t rows() const { return rows_; }
  [[nodiscard]] double mean() const { return total_ / std::max(1.0, static_cast<double>(rows_)); }

 private:
  [[nodiscard]] std::optional<double> target_of(double label) const {
    if (model_.classes.empty()) {
      return std::isnan(label) ? std::nullopt : std::optional(label);
    }
    const auto found = std::ranges::lower_bound(model_.classes, label);
    const auto position = static_cast<double>(found - model_.classes.begin());
    return found != model_.classes.end() && *found == label ? std::optional(position)
                                                            : std::nullopt;
  }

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

/// Sets `scores` to each output's score for each row in the batch, in the model's own precision.
void score_batch(const LinearModel& model, const Rows& rows, std::span<const RowIndex> batch,
                 Doubles& scores) {
  if (!model.is_precise() || !has_scores(model.loss)) {
    Matrix rounded;
    score_rows(model.loss, model.parameters, rows, batch, rounded);
    scores = rounded.cast<double>();
    return;
  }
  scores = intercept_of(model.precise).replicate(1, std::ssize(batch));
  for (Eigen::Index example = 0; example < scores.cols(); ++example) {
    const auto add = [&](FeatureIndex feature, double value) {
      scores.col(example) += value * model.precise.col(feature);
    };
    const RowIndex index = batch[static_cast<std::size_t>(example)];
    std::visit([&](const auto& stored) { stored.for_each_precisely(index, add); }, rows);
  }
}

/// Spreads parameters over the schema's features to all features, with zeros for the rest.
template <class Parameters>
Parameters to_full_width(const Parameters& parameters, const Schema& schema) {
  Parameters all = Parameters::Zero(parameters.rows(), static_cast<Eigen::Index>(schema.width) + 1);
  for (Eigen::Index column = 0; const FeatureIndex feature : schema.features) {
    all.col(feature) = parameters.col(column++);
  }
  intercept_of(all) = intercept_of(parameters);
  return all;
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
  LinearModel model{loss, {}, to_full_width(parameters, schema)};
  model.first_index = schema.first_index.value_or(1);
  model.encoding = schema.encoding;
  for (const ClassCount& count : schema.classes) {
    model.classes.push_back(count.label);
  }
  return model;
}

LinearModel make_precise_model(const Doubles& parameters, const Schema& schema, Loss loss) {
  const Matrix rounded = parameters.cast<float>();
  LinearModel model = make_model(rounded, schema, loss);
  if ((rounded.cast<double>() != parameters).any()) {
    model.precise = to_full_width(parameters, schema);
  }
  return model;
}

Predictions predict(const LinearModel& model, const Dataset& data,
                    const std::function<void(const Doubles&)>& on_scores) {
  if (const std::optional<Dataset> refitted = refitted_to(model, data)) {
    return predict(model, *refitted, on_scores);
  }
  Predictions predictions;
  LossSum loss_sum(model);
  std::vector<RowIndex> batch;
  Doubles scores;
  for (std::size_t first = 0; first < data.size(); first += rows_per_batch) {
    batch.resize(std::min(rows_per_batch, data.size() - first));
    std::iota(batch.begin(), batch.end(), static_cast<RowIndex>(first));
    score_batch(model, data.rows, batch, scores);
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
