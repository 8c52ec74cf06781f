#pragma once

#include <cstddef>
#include <functional>
#include <optional>
#include <vector>

#include "algorithms/model/fit_details.h"
#include "algorithms/model/options.h"
#include "algorithms/model/scores.h"
#include "data/dataset.h"
#include "data/schema.h"

namespace hearsay::internal {

/// A trained linear model over raw feature values.
struct LinearModel {
  Loss loss = Loss::logistic;
  std::vector<double> classes;   ///< Ascending; empty for regression.
  Matrix parameters;             ///< With two classes, one row that scores the later class.
  FeatureIndex first_index = 1;  ///< What LIBSVM files call feature 0.
  SharedEncoding encoding;
  /// `parameters` before they were rounded to 32 bits. Empty unless the model was solved in 64.
  Doubles precise{};
  double power = 0;  ///< See LossShape.
  FitDetails details{};

  [[nodiscard]] bool is_precise() const { return precise.size() > 0; }
  [[nodiscard]] Doubles widened() const {
    return is_precise() ? precise : Doubles(parameters.cast<double>());
  }

  [[nodiscard]] std::size_t width() const {
    return static_cast<std::size_t>(parameters.cols() - 1);
  }

  void serialize(auto& archive) {
    archive(loss, classes, parameters, first_index, encoding, precise, power, details);
  }
};

/// The model for `parameters` over the schema's features; every other feature gets weight zero.
LinearModel make_model(const Matrix& parameters, const Schema& schema, const ModelOptions& options);

/// The same, but it keeps all 64 bits unless every parameter fits in 32.
LinearModel make_precise_model(const Doubles& parameters, const Schema& schema,
                               const ModelOptions& options);

/// Adds what the job and the schema say about a model that a node ends with. `inference` is over
/// the schema's features.
void add_details(const ModelOptions& options, const Schema& schema, std::vector<double> baseline,
                 Inference inference, LinearModel& model);

/// Converts the rows to the model's features and labels. Returns nothing if they already match.
std::optional<Dataset> refitted_to(const LinearModel& model, const Dataset& data);

struct Predictions {
  std::vector<double> values;    ///< A class's label, the regressed value or a square distance.
  std::optional<Scores> scores;  ///< Present if the data has labels.

  [[nodiscard]] std::optional<Score> score() const {
    return scores ? std::optional(scores->model) : std::nullopt;
  }
};

/// Features past the model's width are ignored, and rows with no label are not scored. `on_scores`,
/// if given, is called with each batch's scores, including the offsets.
Predictions predict(const LinearModel& model, const Dataset& data,
                    const std::function<void(const Doubles&)>& on_scores = {});

/// The sum of the rows' losses, each times its weight in the objective.
double sum_losses(const LinearModel& model, const Dataset& data, const Weighting& weighting);

}  // namespace hearsay::internal
