#pragma once

#include <optional>
#include <string>
#include <vector>

#include "runtime/results/summary.h"

namespace hearsay::internal {

/// All that is known of how good a model is.
struct ScoreSheet {
  const LinearModel& model;
  const ModelOptions& options;
  const Scores* test;  ///< May be null.
  const Assessment& assessment;

  struct Set {
    std::string_view name;  ///< "test", "holdout" or "training".
    const Scores* scores = nullptr;
  };

  /// The test rows and the held-out rows, or else the training rows. It may be empty.
  [[nodiscard]] std::vector<Set> sets() const;

  [[nodiscard]] std::string class_name(std::size_t position) const {
    return model.encoding->label_text(model.classes.at(position));
  }
};

/// `summary` must have a model.
ScoreSheet score_sheet_of(const RunResult& summary, const JobConfig& job);

/// Lines for a summary. `after_test` ends the line of the test scores.
std::string score_lines(const ScoreSheet& sheet, std::string_view after_test = "");

/// Warns if the model does not beat the baseline.
void add_score_warnings(const ScoreSheet& sheet, std::vector<std::string>& warnings);

/// For example, "97.5%", or "none" for a share of no rows.
std::string percent_text(std::optional<double> share);

}  // namespace hearsay::internal
