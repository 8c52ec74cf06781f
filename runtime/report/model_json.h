#pragma once

#include <string_view>

#include "runtime/formats/json_file.h"
#include "runtime/output/score_text.h"

namespace hearsay::internal {

/// The types of the fields of model_json(), in the notation of a report's shape.
inline constexpr std::string_view model_shape = R"({
  "rows": "", "is_regression": false, "tables": [{"caption": "", "rows": [[""]]}], "roc": [[0]],
  "calibration": [[0]], "score": "", "effects": [{"name": "", "effect": 0, "text": ""}],
  "penalty": "", "chosen": 0, "path": [[0]]
})";

/// The part of a report that says how good the model is, and what it has learned.
Json model_json(const ScoreSheet& sheet);

}  // namespace hearsay::internal
