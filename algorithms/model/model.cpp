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

/// The position of a label's class, or the label itself for regression. Empty if the model has no
/// such class.
std::optional<double> target_of(const LinearModel& model, double label) {
  if (model.classes.empty()) {
    return label;
  }
  const auto found = std::ranges::lower_bound(model.classes, label);
  const auto position = static_cast<double>(found - model.classes.begin());
  return found != model.classes.end() && *found == label ? std::optional(position) : std::nullopt;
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
  scores.resize(model.precise.rows(), std::ssize(batch));
  for (Eigen::Index output = 0; output < scores.rows(); ++output) {
    const double* const weights = &model.precise(output, 0);
    for (Eigen::Index example = 0; const RowIndex index : batch) {
      double score = weights[model.width()];
      const auto add = [&](FeatureIndex feature, double value) {
        score += value * weights[feature];
      };
      std::visit([&](const auto& stored) { stored.for_each_precisely(index, add); }, rows);
      scores(output, example++) = score;
    }
  }
}

/// Calls visit(first_row, scores) for each batch of rows. The scores lack the offsets.
void for_each_batch(const LinearModel& model, const Dataset& data, auto visit) {
  std::vector<RowIndex> batch;
  Doubles scores;
  // Every job also scores its untrained model, which need not read the rows.
  const bool is_zero =
      has_scores(model.loss) && !model.is_precise() && (model.parameters == 0).all();
  for (std::size_t first = 0; first < data.size(); first += rows_per_batch) {
    batch.resize(std::min(rows_per_batch, data.size() - first));
    std::iota(batch.begin(), batch.end(), static_cast<RowIndex>(first));
    if (is_zero) {
      scores.setZero(model.parameters.rows(), std::ssize(batch));
    } else {
      score_batch(model, data.rows, batch, scores);
    }
    visit(first, scores);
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

LinearModel make_model(const Matrix& parameters, const Schema& schema,
                       const ModelOptions& options) {
  LinearModel model{options.loss, {}, to_full_width(parameters, schema)};
  model.power = options.loss_power();
  model.first_index = schema.first_index.value_or(1);
  model.encoding = schema.encoding;
  for (const ClassCount& count : schema.classes) {
    model.classes.push_back(count.label);
  }
  return model;
}

LinearModel make_precise_model(const Doubles& parameters, const Schema& schema,
                               const ModelOptions& options) {
  const Matrix rounded = parameters.cast<float>();
  LinearModel model = make_model(rounded, schema, options);
  if ((rounded.cast<double>() != parameters).any()) {
    model.precise = to_full_width(parameters, schema);
  }
  return model;
}

void add_details(const ModelOptions& options, const Schema& schema, std::vector<double> baseline,
                 Inference inference, LinearModel& model) {
  constexpr std::size_t max_width_with_deviations = std::size_t{1} << 18U;
  if (inference.errors.size() > 0) {
    inference.errors = to_full_width(inference.errors, schema);
  }
  model.details = {{}, std::move(baseline), std::move(inference), Weighting::of(options, schema)};
  if (!options.custom && (model.width() <= max_width_with_deviations || options.standardize)) {
    model.details.deviations.resize(model.width());
    for (std::size_t at = 0; const FeatureIndex feature : schema.features) {
      model.details.deviations[feature] =
          static_cast<float>(std::sqrt(schema.statistics[at++].variance));
    }
  }
}

Predictions predict(const LinearModel& model, const Dataset& data,
                    const std::function<void(const Doubles&)>& on_scores) {
  if (const std::optional<Dataset> refitted = refitted_to(model, data)) {
    return predict(model, *refitted, on_scores);
  }
  Predictions predictions;
  const ScoredModel scored{model.loss, model.power, model.classes.size(), model.details.baseline};
  Scorer scorer(scored);
  std::vector<double> own(static_cast<std::size_t>(model.parameters.rows()));
  for_each_batch(model, data, [&](std::size_t row, Doubles& scores) {
    for (auto column : scores.colwise()) {
      const double label = data.labels.empty() ? std::nan("") : data.labels[row];
      if (!std::isnan(label) && is_in_range(model.loss, label)) {
        std::ranges::copy(column, own.begin());
        scorer.add(own, data.offset_of(row), target_of(model, label), data.weight_of(row));
      }
      column += data.offset_of(row++);
      std::ranges::copy(column, own.begin());
      const double decision = decide(model.loss, own);
      predictions.values.push_back(
          model.classes.empty() ? decision : model.classes[static_cast<std::size_t>(decision)]);
    }
    if (on_scores) {
      on_scores(scores);
    }
  });
  predictions.scores = to_scores(scored, std::move(scorer).take());
  return predictions;
}

double sum_losses(const LinearModel& model, const Dataset& data, const Weighting& weighting) {
  if (const std::optional<Dataset> refitted = refitted_to(model, data)) {
    return sum_losses(model, *refitted, weighting);
  }
  const auto evaluate = traits_of(model.loss).evaluate_precisely;
  std::vector<double> own(static_cast<std::size_t>(model.parameters.rows()));
  double total = 0;
  for_each_batch(model, data, [&](std::size_t row, Doubles& scores) {
    for (auto column : scores.colwise()) {
      column += data.offset_of(row);
      std::ranges::copy(column, own.begin());
      if (const auto target = target_of(model, data.labels[row])) {
        total += weighting.of_row(data.weight_of(row), *target) *
                 (evaluate != nullptr ? evaluate(*target, own, {1, model.power}).value : own[0]);
      }
      ++row;
    }
  });
  return total;
}

}  // namespace hearsay::internal
