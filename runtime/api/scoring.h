#pragma once

#include "algorithms/model/model.h"
#include "hearsay/model.h"

// Applies a model to one row at a time.
namespace hearsay::internal {

double score_row(const LinearModel& model, Eigen::Index output, Row row);

/// Turns a row's scores into a prediction. score_of(output) returns the score of one output.
Prediction to_prediction(const LinearModel& model, auto score_of) {
  std::size_t best = 0;
  double highest = score_of(0);
  for (Eigen::Index output = 1; output < model.parameters.rows(); ++output) {
    if (const double score = score_of(output); score > highest) {
      best = static_cast<std::size_t>(output);
      highest = score;
    }
  }
  if (model.classes.size() == 2) {
    best = highest > 0 ? 1 : 0;
  }
  return {model.classes.empty() ? decide(model.loss, {&highest, 1}) : model.classes[best], best,
          highest};
}

inline Prediction predict_row(const LinearModel& model, Row row) {
  return to_prediction(model, [&](Eigen::Index output) { return score_row(model, output, row); });
}

}  // namespace hearsay::internal
