#pragma once

#include <optional>
#include <string>

#include "algorithms/model/model.h"

namespace hearsay::internal {

/// Returns the text of a LIBLINEAR model that makes the same predictions, with features numbered
/// from 1. Throws InputError if the loss is not based on linear scores.
std::string to_liblinear(const LinearModel& model);

/// Whether the model's labels are all integers, as LIBLINEAR requires. If they are not, the export
/// uses each class's index as its label.
bool keeps_labels_in_liblinear(const LinearModel& model);

/// Returns the rows in LIBSVM format, with the features and labels that the exported model expects.
std::string to_liblinear_rows(const LinearModel& model, const Dataset& rows);

}  // namespace hearsay::internal
