#pragma once

#include <cmath>
#include <limits>
#include <span>
#include <vector>

#include "algorithms/model/loss.h"
#include "algorithms/model/model.h"
#include "data/row_values.h"
#include "hearsay/model.h"

// Applies a model to one row at a time.

namespace hearsay::internal {

inline constexpr double no_value = std::numeric_limits<double>::quiet_NaN();
inline constexpr Prediction invalid_prediction{no_value, 0, no_value};

/// Turns a row's scores into a prediction. score_of(output) returns the score of one output.
Prediction to_prediction(const LinearModel& model, auto score_of) {
  const bool has_odds = model.loss == Loss::logistic;
  std::size_t best = 0;
  double highest = score_of(0);
  double odds_against = 0;  // The sum of exp(score - highest) over the other classes.
  for (Eigen::Index output = 1; output < model.parameters.rows(); ++output) {
    const double score = score_of(output);
    const double ratio = has_odds ? std::exp(-std::abs(score - highest)) : 0;
    odds_against = score > highest ? (odds_against + 1) * ratio : odds_against + ratio;
    if (score > highest) {
      best = static_cast<std::size_t>(output);
      highest = score;
    }
  }
  if (!std::isfinite(highest)) {
    return invalid_prediction;
  }
  if (model.classes.empty()) {
    return {decide(model.loss, {&highest, 1}), 0, highest};
  }
  if (model.classes.size() == 2) {
    best = highest > 0 ? 1 : 0;
    return {model.classes[best], best, highest, has_odds ? highest : no_value};
  }
  return {model.classes[best], best, highest, has_odds ? -std::log(odds_against) : no_value};
}

/// A row that does not fit the model gives an invalid prediction.
Prediction predict_row(const LinearModel& model, const Row& row);

/// One for each output. Throws InputError for a row that does not fit a table.
std::vector<double> scores_of(const LinearModel& model, const Row& row);

/// The same for a row that is already encoded. Features past the model's width are ignored.
std::vector<double> scores_of(const LinearModel& model, const RowValues& values, double offset);

/// Replaces a row's scores with the probability of each class.
void to_probabilities(std::vector<double>& scores);

}  // namespace hearsay::internal
