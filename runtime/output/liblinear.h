#pragma once

#include <optional>
#include <string>

#include "algorithms/model/model.h"

namespace hearsay::internal {

/// The text of a LIBLINEAR model that predicts the same. Its features count from 1.
/// Throws InputError for a loss that has no scores.
std::string to_liblinear(const LinearModel& model);

/// LIBLINEAR's labels are whole numbers. If the model's are not, it is given their positions.
bool keeps_labels_in_liblinear(const LinearModel& model);

/// Rows as that model needs them, in LIBSVM format.
std::string to_liblinear_rows(const LinearModel& model, const Dataset& rows);

}  // namespace hearsay::internal
