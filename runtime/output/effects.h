#pragma once

#include <optional>
#include <string>
#include <vector>

#include "algorithms/model/model.h"

namespace hearsay::internal {

/// One parameter of a model, by name.
struct WeightEffect {
  struct Test {
    double error = 0;
    double low = 0;  ///< Of the 95% confidence interval.
    double high = 0;
    double p_value = 0;  ///< Two-sided, for a true weight of zero.
  };

  std::string column;
  std::optional<std::string> category{};
  std::string reference{};   ///< The category that this one is compared with, if any.
  std::string class_name{};  ///< Empty unless the model has more than two classes.
  double weight = 0;
  /// The change in the score for one standard deviation of the feature, if the model records that.
  std::optional<double> standardised{};
  std::optional<Test> test{};
  bool is_held = false;  ///< At zero, as a reference level or a dependent column.

  /// For example, "age" or "rank=2".
  [[nodiscard]] std::string name() const { return category ? column + "=" + *category : column; }
};

struct WeightEffects {
  std::vector<WeightEffect> largest;  ///< Descending by standardised effect, or else by weight.
  std::vector<WeightEffect> intercepts;
  std::size_t left_out = 0;
};

/// Leaves out the features that no training row had, and all but the `max_listed` largest.
WeightEffects effects_of(const LinearModel& model, std::size_t max_listed);

/// Says what the weights add up to: for example, "the log-odds of 'yes'".
std::string meaning_of_score(const LinearModel& model);

}  // namespace hearsay::internal
