#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "algorithms/model/model.h"
#include "runtime/system/output_directory.h"

namespace hearsay::internal {

/// Quotes text as one CSV cell. Text that a spreadsheet would evaluate gets a leading apostrophe.
std::string csv_cell(std::string_view text);

/// A predicted number, with the digits that the model has.
std::string prediction_text(double value, bool is_precise);

/// Writes predictions.csv if the test rows have no labels.
void write_predictions(const LinearModel& model, const std::optional<Dataset>& test,
                       const OutputDirectory& out);

}  // namespace hearsay::internal
